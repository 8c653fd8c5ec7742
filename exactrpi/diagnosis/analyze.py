"""Stability, nonemptiness and finite determination, each proven or left open."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

from .. import rational
from ..certificate.document import Certified, Checked, Outcome, respelt, seal, serialise
from ..certificate.held import HeldSet
from ..checker import MAX_DEPTH
from ..errors import NotDecided, check_count
from ..judging.candidate import Candidate
from ..judging.counterexample import runs
from ..lp.effort import Effort
from ..maximal.result import embedded_run, last_iterates
from ..problem import Problem, require_plain
from ..safe_sets.inner import inner_sets
from ..sets.dynamics import Dynamics
from ..stability.contraction import ellipsoid_in_X
from ..stability.growth import Growth
from ..stability.margins import Bounded, Margins, bounded_iterate, describe, margins
from ..stability.minimal import Enclosure, Reach
from ..stability.rates import Ellipsoid, stability
from ..tree.claim import run
from ..tree.search import DEFAULT_MAX_STEPS

DEFAULT_SECONDS = 45.0
_MOST_ROWS = 40_000


class Analysis(Certified):
    """Proven facts about a problem: each True, False, or None for not decided.

    The last three attributes are computed in exact arithmetic but are not in the certificate.
    They are None unless the family is proven stable.

    Attributes
    ----------
    margins : tuple of Enclosure or None
        b - h_R(a) for each row (a, b) of X.
    disturbance_margin : (lower, upper) or None
        Bounds on the largest α for which αW leaves M nonempty. Either may be infinite, and
        the lower one is None if no α is known to work.
    index_bound : int or None
        Theorem 5's a-priori bound on the determination index.
    """

    margins: tuple[Enclosure, ...] | None
    disturbance_margin: tuple[Fraction | float | None, Fraction | float] | None
    index_bound: int | None

    def __init__(
        self, checked: Checked, problem: Problem | None = None, found: Margins | None = None
    ) -> None:
        super().__init__(checked, problem)
        names = ("margins", "disturbance_margin", "index_bound")
        vars(self).update(zip(names, found or (None, None, None), strict=True))

    @property
    def stable(self) -> bool | None:
        """Whether the family is uniformly exponentially stable."""
        return self._verdict("stable")

    @property
    def nonempty(self) -> bool | None:
        return self._verdict("nonempty")

    @property
    def finitely_determined(self) -> bool | None:
        """Whether M = X_k for some k. An iterate that is empty counts."""
        return self._verdict("finitely_determined")

    @property
    def contains_origin(self) -> bool | None:
        return self._verdict("origin")

    @property
    def joint_spectral_radius(self) -> tuple[Fraction, Fraction | None]:
        """Proven bounds below and above. None if no upper bound was found."""
        lower, upper = (respelt(self.checked.claim[key]) for key in ("rate_lower", "rate_upper"))
        return rational.number(lower or 0, "rate"), upper and rational.number(upper, "rate")

    @property
    def outcome(self) -> Outcome:
        """An analysis passes if the family is stable, and M nonempty and finitely determined."""
        outcomes: dict[int, Outcome] = {0: "PROVEN", 1: "REFUTED"}
        return outcomes.get(self.exit_status, "NOT DECIDED")

    @cached_property
    def sets(self) -> tuple[HeldSet, ...]:
        if (embedded := embedded_run(self.checked)) is None:
            return ()
        return tuple(
            held._replace(primary=False) for held in last_iterates(self.problem, *embedded)
        )


def product_name(growth: Growth) -> str:
    if len(growth.word) == 1:
        return f"A{growth.word[0] + 1}"
    return (
        "the product of "
        + runs([f"A{j + 1}" for j in growth.word], 24)
        + " (applied in this order)"
    )


def analyze(
    problem: Problem,
    *,
    max_steps: int | None = None,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> Analysis:
    """Decide stability, nonemptiness and finite determination (the paper's section 3.4).

    `time_limit` is in seconds, 45 by default. What is open by then is "not decided". Without
    `max_steps` the iteration gets 1000 steps, and more if R shows that it will end empty.

    Examples
    --------
    >>> family = [[[0, 2], [0, 0]], [[0, 0], [2, 0]]]  # Each vertex alone is stable.
    >>> analyze(Problem(family, {"lower": [-1, -1], "upper": [1, 1]})).stable
    False
    """
    require_plain(problem, "analyze")
    steps = DEFAULT_MAX_STEPS if max_steps is None else max_steps
    check_count(steps, "max_steps")
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    effort = Effort(False, seconds, stop)
    found = _analyze(problem, steps, seconds, effort)
    doomed = any(margin.upper < 0 for margin in found.margins or ())
    if doomed and found.nonempty is None and max_steps is None:
        again = _analyze(problem, MAX_DEPTH, seconds, effort)
        return again if again.stable and again.nonempty is False else found
    return found


def _analyze(problem: Problem, max_steps: int, seconds: float, effort: Effort) -> Analysis:
    with effort.limited(seconds / 3):
        found = run(problem, effort, max_steps, _MOST_ROWS, facets=False)
    dynamics, status = found.search.dynamics, found.claim["status"]
    with effort.limited(seconds / 3):
        growth, L = rates = stability(dynamics, effort)
    claim: dict[str, Any] = {
        "kind": "analysis",
        "stable": rates.stable,
        "nonempty": {"determined": True, "empty": False}.get(status),
        "finitely_determined": status != "undetermined" or None,
        "origin": None,
        "rate_lower": growth and rational.text(growth.rate),
        "rate_upper": L and rational.text(L.rate),
    }
    proof: dict[str, Any] = ({"growth": growth.word} if growth else {}) | (L.proof() if L else {})
    if status == "empty" or any(row.high < 0 for row in found.search.kept):
        claim["origin"] = False
    elif status == "determined" and all(row.low >= 0 for row in found.search.kept):
        claim["origin"] = True
    if status != "undetermined" or claim["origin"] is False:
        proof["run"] = found.embedded()
    notes = [f"The lower bound comes from {product_name(growth)}."] if growth else []
    if L:
        kind = "quadratic Lyapunov function" if isinstance(L, Ellipsoid) else "contractive polytope"
        notes.append(f"The upper bound comes from a {kind}.")
    if status == "undetermined":
        notes.append(f"The iteration was cut short, because {found.reason}.")
    else:
        notes.append(f"The iteration ends at step {found.search.steps}.")
    measured = None
    try:
        reach = Reach(dynamics, L, effort) if L and rates.stable else None
        bounded = bounded_iterate(problem, dynamics, effort) if reach else None
        if reach and (ellipsoid := ellipsoid_in_X(problem, reach)):
            proof["ellipsoid"] = ellipsoid
            notes.append("Corollary 7 holds with the Lyapunov function's ellipsoid.")
        if status == "undetermined":
            _apply_theorems(problem, dynamics, reach, bounded, claim, proof, effort)
        if reach:
            measured = margins(problem, reach, bounded, claim["nonempty"])
            notes += [
                "Computed exactly, but not part of the certificate:",
                *describe(problem, measured),
            ]
    except NotDecided as why:
        notes.append(f"The analysis is incomplete, because {why}.")
    data = serialise(problem, claim, proof, dynamics.support, {"measured": notes})
    return Analysis(seal(data), problem, measured)


def _apply_theorems(
    problem: Problem,
    dynamics: Dynamics,
    reach: Reach | None,
    bounded: Bounded | None,
    claim: dict[str, Any],
    proof: dict[str, Any],
    effort: Effort,
) -> None:
    """If the iteration did not end: an invariant set inside X shows that R is (Theorems 4, 5)."""
    interior = "ellipsoid" in proof
    if interior:
        claim["nonempty"] = claim["origin"] = True
    else:
        with suppress(NotDecided), effort.limited(DEFAULT_SECONDS / 4):
            for table in inner_sets(problem, reach, effort):
                S = Candidate(table, dynamics, effort)
                if (
                    S.nonempty()
                    and (inside := S.admissible(problem.X)).holds
                    and S.invariant().holds
                ):
                    proof["inner"], interior = S.proof | {"set": S.form}, inside.strict
                    claim["nonempty"] = True
                    claim["origin"] = all(row.low >= 0 for row in S.rows) or claim["origin"]
                    break
    if interior and bounded:
        proof["bounded"], claim["finitely_determined"] = bounded.proof, True
