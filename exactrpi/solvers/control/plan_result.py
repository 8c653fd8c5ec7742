"""A control-invariant set that is given by plans: the states x of a polyhedron in (x, u, v)."""

from functools import cached_property
from typing import Any, NoReturn

from ...certificate.document import Certified, respelt
from ...core.errors import InputError
from ...geometry.given_set import polyhedron_from
from ...geometry.polyhedron import Polyhedron
from ...plots.scene import NotDrawable
from .safe_inputs import inputs_at

NO_ROWS = "a set that is given by plans has no rows in the states alone"


class PlannedSet(Certified):
    """The states that have a plan. They are proven to form a control-invariant set inside X.

    A plan is a vector (u, v) of an input and `later` further numbers. The input of each plan
    is allowed, and takes the state to one that has a plan again.
    """

    @property
    def later(self) -> int:
        """The number of entries in v."""
        return self.checked.claim["later"]

    @cached_property
    def plans(self) -> Polyhedron:
        """The vectors (x, u, v) of a state and one of its plans."""
        width = self.problem.n + self.problem.m + self.later
        return polyhedron_from(respelt(self.checked.claim["set"]), width)

    @cached_property
    def rows(self) -> int:
        return len(self.plans.h)

    def plans_at(self, state: Any) -> Polyhedron:
        """The plans (u, v) of a state. It is empty unless the state is in the set."""
        return inputs_at(self.plans, state, self.problem.n)

    def contains(self, state: Any) -> bool:
        """Whether the state has a plan. This is decided exactly."""
        return not self.plans_at(state).is_empty()

    def __contains__(self, state: Any) -> bool:
        return self.contains(state)

    def safe_inputs(self, state: Any) -> NoReturn:
        """Refused, because it would take a projection."""
        raise InputError(
            f"{NO_ROWS}, and so no list of safe inputs. Each point of plans_at(state) starts "
            "with a safe input"
        )

    @cached_property
    def flatness(self) -> list[str]:
        doubt = "The plans have no interior, so the set may be FLAT."
        return [] if self.plans.has_interior() else [doubt]

    def _primary_sets(self) -> NoReturn:
        raise InputError(f"{NO_ROWS}; use contains(state), plans_at(state) or plans")

    def scene(self) -> NoReturn:
        raise NotDrawable(f"{NO_ROWS}, so it cannot be drawn")
