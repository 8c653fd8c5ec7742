"""Stability, nonemptiness and finite determination, each proven or left open."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from ..certificate.answer import Outcome
from ..certificate.checked import Checked, respelt, seal, serialise
from ..certificate.claims import Claim, Proof
from ..certificate.document import Certified
from ..certificate.held_set import HeldSet, by_node, node_title
from ..certificate.restating import Answers
from ..checker import MAX_DEPTH
from ..core import rational
from ..core.errors import NotDecided, check_count
from ..core.labels import listing
from ..lp.effort import Effort
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem, dynamics_of, require_closed
from ..solvers.maximal.claim import Run, run
from ..solvers.maximal.result import embedded_run, last_iterates
from ..solvers.maximal.tree_search import DEFAULT_MAX_STEPS
from ..solvers.stability.instability import product_name
from ..solvers.stability.margins import (
    Bounded,
    Margins,
    bounded_iterate,
    describe,
    for_the_design,
    margins,
)
from ..solvers.stability.ranges import SignalRange, signal_ranges
from ..solvers.stability.rates import (
    ContractedEllipsoid,
    Polytope,
    Stability,
    contractive_polytope,
    rate_above,
    rate_below,
    stability,
    tightened,
)
from ..solvers.stability.reachable_support import Interval, Reach
from .candidate import Candidate, table_for
from .contraction_test import ellipsoid_in_X
from .inner_set import SECONDS_IF_HOPELESS, equilibrium, safety_proof

DEFAULT_SECONDS = 45.0  # Three stages get a third each, and a user waits under a minute.
_MOST_ROWS = 40_000  # Beyond this, the theorems decide sooner than the iteration.
_ANY_GAP = Fraction(10**6)  # Any safe set shows that M is nonempty.

_Ranges = tuple[tuple[SignalRange, ...] | None, str]


class Analysis(Certified):
    """Proven facts about a problem: each True, False, or None for not decided.

    The last three attributes are computed in exact arithmetic but are not in the certificate.
    They are None unless the family is proven stable, and with switching.

    Attributes
    ----------
    margins : tuple of Interval or None
        b - h_R(a) for each row (a, b) of the problem's X. For an enclosure, only the lower
        ends hold for the plant. With one matrix the ends agree to about ten digits. With
        several and four states or more, they can stay 10% apart.
    disturbance_margin : (lower, upper) or None
        Bounds on the largest α for which the design has a safe state with αW, where W is the set
        as it was typed. Either may be infinite, and the lower one is None if no α is known to work.
    index_bound : int or None
        Theorem 5's a-priori bound on the determination index.
    """

    margins: tuple[Interval, ...] | None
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
        """Whether the family is uniformly exponentially stable, on the paths of its graph."""
        return self._verdict("stable")

    @property
    def nonempty(self) -> bool | None:
        """Whether M has a state; with switching, at one node at least."""
        return self._verdict("nonempty")

    @property
    def nonempty_nodes(self) -> tuple[bool | None, ...]:
        """For each node of the graph, whether M has a state there."""
        if not self.problem.switching:
            return (self.nonempty,)
        proof, unknown = self.checked.proof, by_node(self.problem, None)
        known = proof["run"]["claim"]["nonempty"] if proof.get("run") else unknown
        points = proof["inner"]["nonempty"] if "inner" in proof else unknown
        if self.exactness != "exact" and not self._is_empty_for_the_design:
            known = [v or None for v in known]
        return tuple(True if point else v for v, point in zip(known, points, strict=True))

    @property
    def finitely_determined(self) -> bool | None:
        """Whether M = X_k for some k. An iterate that is empty counts."""
        return self._verdict("finitely_determined")

    @property
    def ranges(self) -> tuple[SignalRange, ...] | None:
        """Bounds on each state, input and output of the design, in every run that starts at rest.

        They follow from the checked proof of stability in exact arithmetic, but the checker does
        NOT confirm them. They hold for a sampled plant too, at the samples. If there are none,
        `ranges_reason` says why.
        """
        return self._ranges[0]

    @property
    def ranges_reason(self) -> str:
        """Why there are no `ranges`. Otherwise it is empty."""
        return self._ranges[1]

    @cached_property
    def _ranges(self) -> _Ranges:
        return self._found_ranges(Effort(time_limit=DEFAULT_SECONDS / 3))

    def _found_ranges(self, effort: Effort) -> _Ranges:
        problem, rate = self.designed or self.problem, self._problem_rates[1]
        if problem.reduction is None and self.exactness != "exact":
            return None, "the problem only encloses a plant, and its design is not confirmed"
        if not self.stable or rate is None:
            return None, "the loop is not proven stable"
        try:
            L = _contracted_set(problem, self.checked.proof, rate, effort)
            if L is None:
                return None, "the polytope that proves stability was not found again in time"
            return signal_ranges(problem, L, all(self.nonempty_nodes), effort), ""
        except NotDecided as why:
            return None, str(why)

    def _range_lines(self) -> list[str]:
        if self.ranges is None:
            return [f"No ranges of the signals are given, because {self.ranges_reason}."]
        when = "at every sample of the plant" if self.is_sampled else "at every step"
        title = (
            f"Ranges {when}, from a start at rest (computed in exact arithmetic and rounded "
            "outwards, but not confirmed by the checker):"
        )
        return [title, *(f"  {entry}" for entry in self.ranges)]

    @property
    def contains_origin(self) -> bool | None:
        return self._verdict("origin")

    @property
    def joint_spectral_radius(self) -> tuple[Fraction, Fraction | None]:
        """Proven bounds below and above. None if no upper bound was found.

        With switching it is the constrained radius, of the products that the graph allows. For
        a sampled plant the bounds include the error of sampling.
        """
        return self._problem_rates if self.exactness == "exact" else self._plant_rates

    @cached_property
    def _plant_rates(self) -> tuple[Fraction, Fraction | None]:
        (lower, upper), effort = self._problem_rates, Effort(time_limit=DEFAULT_SECONDS)
        if (problem := self.designed) is None or problem.reduction is None:
            return Fraction(0), None
        proof, graph = self.checked.proof, problem.graph
        below, above = Fraction(0), None
        with suppress(NotDecided):
            if upper and (L := _contracted_set(problem, proof, upper, effort)):
                above = rate_above(problem.reduction, L)
            if lower:
                moves = [j for edge in graph.edges for j in graph.spans[edge.mode]]
                word = [moves[j] for j in proof["growth"]]
                below = rate_below(problem.reduction, word, lower, effort)
        return below, above

    @cached_property
    def _answers(self) -> Answers:
        (lower, upper), claim = self._plant_rates, self.checked.claim
        empty = claim["nonempty"] is False and self._is_empty_for_the_design
        return {
            "stable": False if lower >= 1 else (upper is not None and upper < 1) or None,
            "nonempty": False if empty else claim["nonempty"] or None,
            "origin": False if empty else claim["origin"] or None,
            "finitely_determined": None,
            "empty": empty,
        }

    def _design_lines(self) -> list[str]:
        lower, upper = self._plant_rates
        bounds = [f"at least {rational.brief(lower, 7, -1)}"] * bool(lower)
        bounds += [f"at most {rational.brief(upper, 12, 1)}"] if upper else []
        if not bounds:
            return []
        return [
            f"With the error of sampling, the plant's radius is {' and '.join(bounds)}. That step "
            "is exact, but is not the checker's."
        ]

    @property
    def _problem_rates(self) -> tuple[Fraction, Fraction | None]:
        lower, upper = (respelt(self.checked.claim[key]) for key in ("rate_lower", "rate_upper"))
        return rational.number(lower or 0, "rate"), upper and rational.number(upper, "rate")

    @property
    def outcome(self) -> Outcome:
        """An analysis passes if the family is stable, and M nonempty and finitely determined.

        With switching, M must be nonempty at every node.
        """
        if self.exit_status == 0 and not all(self.nonempty_nodes):
            return "REFUTED" if False in self.nonempty_nodes else "NOT DECIDED"
        outcomes: dict[int, Outcome] = {0: "PROVEN", 1: "REFUTED"}
        return outcomes.get(self.exit_status, "NOT DECIDED")

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        if (embedded := embedded_run(self.checked)) is None:
            return ()
        return tuple(
            held._replace(primary=False) for held in last_iterates(self.problem, *embedded)
        )

    def __str__(self) -> str:
        names, lines = self.problem.graph.names, [super().__str__()]
        for verdict, words in ((False, "EMPTY"), (None, "NOT proven nonempty")):
            nodes = [
                node_title(names, i) for i, v in enumerate(self.nonempty_nodes) if v is verdict
            ]
            if nodes and self.nonempty and self.has_modes:
                lines.append(f"M is {words} at {listing(nodes)}: do not start there.")
        if self.checked.own:  # Checking a file should not wait for more than the checker.
            lines += self._range_lines()
        return "\n".join(lines)


def _contracted_set(
    problem: Problem, proof: Proof, rate: Fraction, effort: Effort
) -> ContractedEllipsoid | Polytope | None:
    """The set of a checked proof of an upper bound. A polytope is found again."""
    if "quadratic" not in proof:
        return contractive_polytope(dynamics_of(problem, effort), rate, effort)
    forms = respelt(proof["quadratic"] if problem.switching else [proof["quadratic"]])
    return ContractedEllipsoid(
        [rational.matrix(P, "quadratic") for P in forms], rate, problem.switching
    )


def analyze(
    problem: Problem,
    *,
    max_steps: int | None = None,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> Analysis:
    """Decide stability, nonemptiness and finite determination, and bound the signals.

    The problem needs no constraints.

    Parameters
    ----------
    max_steps : int, optional
        For the iteration: 1000, and more if R shows that it will end empty.
    time_limit, stop
        As in `certify`, with 45 seconds by default. What is open then is not decided.

    Returns
    -------
    Analysis

    Raises
    ------
    InputError
        If an argument is malformed.

    References
    ----------
    Wang and Axehill, section 3.4.

    Examples
    --------
    >>> family = [[[0, 2], [0, 0]], [[0, 0], [2, 0]]]  # Each vertex alone is stable.
    >>> analyze(Problem(family, {"lower": [-1, -1], "upper": [1, 1]})).stable
    False
    """
    require_closed(problem)
    steps = DEFAULT_MAX_STEPS if max_steps is None else max_steps
    check_count(steps, "max_steps")
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    effort = Effort(False, seconds, stop)
    found = _best_analysis(problem, steps, max_steps is None, seconds, effort)
    with effort.limited(seconds / 3):
        vars(found)["_ranges"] = found._found_ranges(effort)  # noqa: SLF001
    return found


def _best_analysis(
    problem: Problem, steps: int, may_go_deeper: bool, seconds: float, effort: Effort
) -> Analysis:
    found = _analyze(problem, steps, seconds / 3, seconds, effort)
    undecided = found.checked.claim["nonempty"] is None
    if undecided and effort.elapsed() > seconds / 3 and effort.left() > 0.4 * seconds:
        # The iteration had a third of the time, and nothing else has needed the rest.
        again = _analyze(problem, steps, 0.8 * effort.left(), seconds, effort)
        if again.checked.claim["nonempty"] is not None:
            return again
    doomed = any(margin.upper < 0 for margin in found.margins or ())
    if doomed and undecided and may_go_deeper:
        again = _analyze(problem, MAX_DEPTH, seconds / 3, seconds, effort)
        claim = again.checked.claim
        return again if claim["stable"] and claim["nonempty"] is False else found
    return found


def _analyze(
    problem: Problem, max_steps: int, for_iteration: float, seconds: float, effort: Effort
) -> Analysis:
    with effort.limited(for_iteration):
        found = run(problem, effort, max_steps, _MOST_ROWS, facets=False)
    dynamics, rates = found.search.dynamics, _rates(found.search.dynamics, effort, seconds / 3)
    claim, proof = _first_claim(found, rates)
    notes, measured = _sources(problem, found, rates), None
    try:
        reach = bounded = None
        if not problem.switching and rates.contraction and rates.stable:
            reach = Reach(dynamics, rates.contraction, effort)
            bounded = bounded_iterate(problem, dynamics, effort)
        if reach and (ellipsoid := ellipsoid_in_X(problem, reach)):
            proof["ellipsoid"] = ellipsoid
            notes.append("Corollary 7 holds with the Lyapunov function's ellipsoid.")
        if found.claim["status"] == "undetermined":
            _apply_theorems(problem, dynamics, bounded, claim, proof, effort, seconds / 4)
        if reach:
            measured = margins(problem, reach, bounded, claim["nonempty"])
            measured = for_the_design(measured, problem, reach, claim["nonempty"])
            if described := describe(problem, measured):
                notes += ["Computed exactly, but not part of the certificate:", *described]
    except NotDecided as why:
        notes.append(f"The analysis is incomplete, because {why}.")
    data = serialise(problem, claim, proof, dynamics.supports, {"measured": notes})
    return Analysis(seal(data), problem, measured)


def _rates(dynamics: Dynamics, effort: Effort, seconds: float) -> Stability:
    """With switching the radius is all that is measured, so it is worth a tighter bound."""
    with effort.limited(seconds):
        found = stability(dynamics, effort)
        with effort.limited(seconds / 2):
            return tightened(found, dynamics, effort) if dynamics.switching else found


def _first_claim(found: Run, rates: Stability) -> tuple[Claim, Proof]:
    """What the iteration and the rates prove on their own, and that proof."""
    growth, L, status = rates.growth, rates.contraction, found.claim["status"]
    claim: Claim = {
        "kind": "analysis",
        "stable": rates.stable,
        "nonempty": {"determined": True, "empty": False}.get(status),
        "finitely_determined": status != "undetermined" or None,
        "origin": None,
        "rate_lower": growth and rational.text(growth.rate),
        "rate_upper": rational.text(L.rate) if L else None,
    }
    proof: Proof = {"growth": growth.moves} if growth else {}
    proof |= L.proof() if L else {}
    if status == "empty" or any(row.high < 0 for row in found.search.kept):
        claim["origin"] = False
    elif status == "determined" and all(row.low >= 0 for row in found.search.kept):
        claim["origin"] = True
    if status != "undetermined" or claim["origin"] is False:
        proof["run"] = found.embedded()
    return claim, proof


def _sources(problem: Problem, found: Run, rates: Stability) -> list[str]:
    """Where the answers come from, in words."""
    notes, status = [], found.claim["status"]
    if problem.has_modes:
        notes.append("The radius is the constrained one, of the products that the graph allows.")
    if rates.growth:
        notes.append(f"The lower bound comes from {product_name(rates.growth, problem)}.")
    if L := rates.contraction:
        kind = "contractive polytope" if isinstance(L, Polytope) else "quadratic Lyapunov function"
        notes.append(f"The upper bound comes from a {kind}{' for each node' * problem.has_modes}.")
    if status == "undetermined":
        notes.append(f"The iteration was cut short, because {found.reason}.")
    else:
        notes.append(f"The iteration ends at step {found.search.steps}.")
    return notes


def _apply_theorems(
    problem: Problem,
    dynamics: Dynamics,
    bounded: Bounded | None,
    claim: Claim,
    proof: Proof,
    effort: Effort,
    seconds: float,
) -> None:
    """If the iteration did not end: an invariant set inside X shows that R is (Theorems 4, 5)."""
    interior = "ellipsoid" in proof
    if interior:
        claim["nonempty"] = claim["origin"] = True
    else:
        with suppress(NotDecided), effort.limited(seconds):
            allowed = 0.8 * seconds if claim["stable"] is not False else SECONDS_IF_HOPELESS
            S = _safe_set(problem, dynamics, effort, allowed)
            if S and (inside := S.admissible(problem.graph.X)).holds:
                proof["inner"], interior = S.proof | {"set": S.form}, inside.strict
                claim["nonempty"] = True
                claim["origin"] = all(row.low >= 0 for row in S.rows) or claim["origin"]
    if interior and bounded:
        proof["bounded"], claim["finitely_determined"] = bounded.proof, True


def _safe_set(
    problem: Problem, dynamics: Dynamics, effort: Effort, seconds: float
) -> Candidate | None:
    """A set whose proof shows it nonempty and invariant."""
    with suppress(NotDecided):
        form, proof = safety_proof(problem, dynamics, effort, seconds, _ANY_GAP)
        S = Candidate(table_for(problem, form), dynamics, effort)
        S.proof |= proof
        return S
    if (table := equilibrium(problem, effort)) is None:
        return None
    S = Candidate(table, dynamics, effort)
    return S if S.nonempty() and S.invariant().holds else None
