"""A safe set inside M, for when M itself is out of reach."""

from contextlib import suppress
from fractions import Fraction

from ..certificate.checked import seal, serialise
from ..certificate.claims import Claim, Proof, SetForm, safety_part
from ..core import rational
from ..core.errors import NotDecided
from ..geometry import forms
from ..geometry.given_set import SetTable
from ..lp import exact
from ..lp.effort import Effort
from ..lp.rows import Row
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem, dynamics_of
from ..solvers.approximate.rounds import quick_bracketing
from .crosscheck import certify_safe
from .result import CrossCheck

_GAP = Fraction(1, 20)  # A set this near to M is good enough to offer.
SECONDS_IF_HOPELESS = 1.0  # Where a set with an interior is unlikely to exist.


def safety_proof(
    problem: Problem, dynamics: Dynamics, effort: Effort, seconds: float, gap: Fraction
) -> tuple[SetForm, Proof]:
    """A set with an interior, as `approximate` finds it, and the proof that it is safe.

    Raises NotDecided.
    """
    claim, proof, *_ = quick_bracketing(problem, dynamics, seconds, effort.expired, gap)
    return claim["set"], safety_part(proof)


def inner_set(
    problem: Problem, effort: Effort, seconds: float, gap: Fraction = _GAP
) -> CrossCheck | None:
    """A proven safe set, if one is found in about so many seconds."""
    with suppress(NotDecided):
        dynamics = dynamics_of(problem, effort)
        form, proof = safety_proof(problem, dynamics, effort, seconds, gap)
        claim: Claim = {"kind": "set", "nonempty": True, "admissible": True, "invariant": True}
        claim |= {"maximal": None, "close": None, "set": form}
        return CrossCheck(seal(serialise(problem, claim, proof, dynamics.supports)), problem)
    return safe_equilibrium(problem, effort)


def safe_equilibrium(problem: Problem, effort: Effort) -> CrossCheck | None:
    """The proven safe set of one point, if there is one."""
    with suppress(NotDecided):
        if table := equilibrium(problem, effort):
            verdict = certify_safe(problem, table, effort)
            return verdict if verdict.passes else None
    return None


def equilibrium(problem: Problem, effort: Effort) -> SetTable | None:
    """If each W is one point: a set of one state of X that every matrix leaves in place."""
    graph, axes, rows = problem.graph, rational.identity(problem.n), []
    supports = dynamics_of(problem, effort).supports
    for mode in sorted({edge.mode for edge in graph.edges}):
        w = tuple(supports[mode].bounds(a)[1] for a in axes)
        if w != tuple(-supports[mode].bounds([-v for v in a])[1] for a in axes):
            return None
        rows += [
            Row.of([u - v for u, v in zip(axis, line, strict=True)], b)
            for A in graph.modes[mode].matrices
            for axis, line, b in zip(axes, A, w, strict=True)
        ]
    point = exact.corner(rows, problem.n, effort)
    if point is None or not all(X.contains(point.coordinates()) for X in graph.X):
        return None
    table = dict(zip("Hh", forms.box_rows(point.coordinates(), point.coordinates()), strict=True))
    return {"nodes": [table] * len(graph.X)} if problem.switching else table
