"""A control-invariant set that is given by plans: the states x of a polyhedron in (x, u, v)."""

from contextlib import suppress
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ...certificate.checked import Checked, respelt
from ...certificate.held_set import HeldSet
from ...certificate.runtime import Operable
from ...core.deadline import dispensable
from ...core.errors import InputError, NotDecided
from ...core.labels import counted
from ...geometry.given_set import polyhedron_from
from ...geometry.number_formats import Numbers, nearest_floats, number_type
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.effort import Effort
from ...lp.region import has_interior
from ...lp.rows import Row
from ...plots.scene import Scene
from ...problem.problem import Problem
from .control_system import ControlSystem
from .open_loop import OpenLoop, Shares, shares_of
from .plan_update import PlanUpdate
from .safe_inputs import first_entries, inputs_at

NO_ROWS = "a set that is given by plans has no rows in the states alone"
_MEASURING_SECONDS = 10.0  # The shares are an aside, so the verdict waits no longer for them.


class PlannedSet(Operable):
    """The states that have a plan. They are proven to form a control-invariant set inside X.

    A plan is a vector (u, v) of an input and `later` further numbers. The input of each plan
    is allowed, and takes the state to one that has a plan again.

    Attributes
    ----------
    horizon : int or None
        The horizon that was reached. None for a set that was rounded or read from a file.
    reason : str or None
        Why that is shorter than the one asked for, if it is.
    """

    horizon: int | None
    reason: str | None

    def __init__(
        self,
        checked: Checked,
        problem: Problem | None = None,
        horizon: int | None = None,
        reason: str | None = None,
    ) -> None:
        super().__init__(checked, problem)
        vars(self).update(horizon=horizon, reason=reason)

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

    @cached_property
    def numbers(self) -> Numbers:
        """The shortest type that holds every number of `plans`: "single", "double" or "exact"."""
        return number_type([self.plans])

    def to_arrays(self) -> tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]:
        """H and h of `plans` as floats. Raises NotDecided unless floats hold them exactly."""
        if self.numbers == "exact":
            raise NotDecided("doubles cannot hold these plans; use `plans`, or rounded_set")
        lines = [(*a, b) for a, b in zip(self.plans.H, self.plans.h, strict=True)]
        table = nearest_floats(lines, self.numbers)
        return table[:, :-1], table[:, -1]

    def plans_at(self, state: Any) -> Polyhedron:
        """The plans (u, v) of a state. It is empty unless the state is in the set."""
        return inputs_at(self.plans, state, self.problem.n)

    def contains(self, state: Any) -> bool:
        """Whether the state has a plan. This is decided exactly."""
        return not self.plans_at(state).is_empty()

    def __contains__(self, state: Any) -> bool:
        return self.contains(state)

    def safe_inputs(self, state: Any) -> Polyhedron:
        """Inputs that start a plan of this state. Each is allowed, and keeps the state in the set.

        It is empty exactly if the state is outside the set. With one input it holds the inputs of
        all plans, and with several it may be a part of them. Other inputs may be safe as well.
        """
        return first_entries(self.plans_at(state), self.problem.m)

    @cached_property
    def shares(self) -> Shares | None:
        """How near the set comes to an outer bound on C. It is measured, and NOT proven."""
        with suppress(NotDecided, np.linalg.LinAlgError), dispensable(), np.errstate(all="ignore"):
            plant = ControlSystem(self.problem, Effort(time_limit=_MEASURING_SECONDS))
            loop = OpenLoop(plant, self._update.feedback(plant), 1 + self.later // self.problem.m)
            return shares_of(self.plans, loop)
        return None

    def remarks(self) -> list[str]:
        if not self.checked.own or self.horizon is None:
            return super().remarks()
        shortened = f"The horizon is only {self.horizon}, because {self.reason}."
        return [shortened] * bool(self.reason) + [str(self.shares)] * bool(self.shares)

    @cached_property
    def _update(self) -> PlanUpdate:
        return PlanUpdate.read(self.checked.proof["next"])

    def closed_loop(self) -> Problem:
        """The loop in (x, u, v) that always takes the next plan. `plans` is a safe set of it."""
        plant, width = ControlSystem(self.problem, Effort()), self.plans.dimension
        limits = [lifted(row, width) for row in (*plant.X, *plant.XU)]
        return self._update.loop(plant, Polyhedron.from_integer_rows(limits, width))

    @cached_property
    def flatness(self) -> list[str]:
        """The states at which the gain alone is a plan lie in the set, and are quick to test."""
        n, effort = self.problem.n, Effort()
        parts = [self._update.substituted(row, n) for row in self.plans.integer_rows]
        own = [Row(on_state, offset, offset) for on_state, _, offset in parts]
        if has_interior(own, n, effort) or self.plans.has_interior():
            return []
        return ["The plans have no interior, so the set may be FLAT."]

    @cached_property
    def sets(self) -> tuple[HeldSet, ...]:
        """The polyhedron P of the plans. It is no set of states, so it has not the role of one."""
        problem = self.problem
        note = (
            "This set and its test take a whole vector (x, u, v), NOT a state alone: "
            f"{counted(problem.n, 'state')}, {counted(problem.m, 'input')} and "
            f"{counted(self.later, 'further number')}. A state is in the safe set if SOME u and v "
            "meet all rows, and that u is then a safe input."
        )
        if self.numbers == "exact":
            note += " That is proven for these exact numbers, NOT for the nearest doubles."
        warning = " ".join([*self.flatness, note])
        label = "S, the states that have a plan"
        return (HeldSet("plans", label, self.plans, "plain", warning, numbers=self.numbers),)

    def _primary_sets(self) -> NoReturn:
        raise InputError(f"{NO_ROWS}; use contains(state), safe_inputs(state) or plans")

    def scene(self) -> Scene:
        scene = super().scene()
        *others, plans = scene.layers
        return scene._replace(layers=[*others, plans._replace(role="safe")])
