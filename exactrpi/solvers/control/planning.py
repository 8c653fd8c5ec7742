"""The states from which a plan of some inputs leads into the safe set of a gain (obligation 30).

The input is u = gain · x + offset + v_0, where v_0 … v_(N-1) are further states that shift and end
in 0. A safe set of that loop needs no projection to show which x are safe.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from gmpy2 import mpq

from ...certificate import encode
from ...certificate.bracket import set_form
from ...certificate.claims import Claim, Derivation, Proof
from ...certificate.document import seal, serialise
from ...certificate.inclusion import NodeSets
from ...checker import MAX_STATES
from ...core import rational
from ...core.arrays import as_matrix, exact
from ...core.deadline import Deadline
from ...core.errors import InputError, NotDecided
from ...core.rational import Integer, Matrix, Ratio, Vector
from ...geometry.covering import Multiples
from ...geometry.disturbance import Ball, Box, Disturbance, Halfspaces, Hull, is_irrational
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.rows import Row, dot
from ...problem.problem import Problem
from ..maximal.certify import certify
from .control_system import ControlSystem
from .feedback import Feedback, candidates, loop_under
from .gain_set import safe_set_of
from .plan_result import PlannedSet

# Of the time that is left. Proving and checking the set for the plant takes as long again.
_SEARCH_SHARE, _MOST_SECONDS = 0.5, 60.0
_EXACT_SHARE = 0.7  # Of the search. If M takes longer, a set with a gap is seldom found either.
_ZERO = Fraction(0)


def planned_set(plant: ControlSystem, horizon: int) -> PlannedSet:
    """Raises NotDecided if no gain is found whose loop with plans has a safe set."""
    problem, entries = plant.problem, horizon * plant.problem.m
    if problem.initial is not None:
        raise InputError(
            "horizon: a set that is given by plans cannot judge a starting region. Leave out "
            "`initial`, and test single states with `contains`"
        )
    if plant.n + entries > MAX_STATES:
        most = (MAX_STATES - plant.n) // problem.m
        raise InputError(f"horizon: may be at most {most} for this plant, but is {horizon}")
    extended = _with_plan(problem, entries)
    search = plant.effort.portion(_SEARCH_SHARE, _MOST_SECONDS)
    for feedback in candidates(plant):
        pairs = zip(feedback.gain, rational.identity(entries), strict=False)
        following = feedback._replace(gain=tuple(line + first for line, first in pairs))
        S = _maximal_set(extended, following, search)
        if S is None:
            S = safe_set_of(extended, following, search)
        if S is not None:
            return _sealed(plant, _in_inputs(plant, S, feedback), feedback, entries)
    raise NotDecided(
        f"no safe set was found for plans of {horizon} inputs. A shorter horizon is quicker, and "
        "without any horizon the plant needs no stabilising gain"
    )


def _maximal_set(problem: Problem, feedback: Feedback, search: Deadline) -> Polyhedron | None:
    """With one matrix, the loop's M is quicker to find than a set with a gap."""
    if len(problem.A) > 1 or is_irrational(problem.W):
        return None
    with suppress(NotDecided, InputError):  # The loop's numbers may be beyond the limits.
        seconds = search.time_limit(_EXACT_SHARE)
        M = certify(loop_under(problem, feedback), time_limit=seconds, stop=search.stop)
        if M.status == "determined":
            return M.set.inner
    return None


def _with_plan(problem: Problem, entries: int) -> Problem:
    """The plant, with further states that move up by one input at each step."""
    n, m, zeros = problem.n, problem.m, (_ZERO,) * entries
    shift = [[int(k == n + m + i) for k in range(n + entries)] for i in range(entries)]

    def spread(S: Polyhedron, width: int) -> Polyhedron:
        return Polyhedron([a[:n] + zeros + a[n:] for a in S.H], S.h, dimension=width + entries)

    return Problem(
        [[*(line + zeros for line in A), *shift] for A in problem.A],
        spread(problem.X, n),
        _padded(problem.W, n, entries),
        B=[[*B, *[[0] * m] * entries] for B in problem.B],
        XU=spread(problem.XU, n + m) if problem.XU else None,
    )


def _padded(W: Disturbance, n: int, entries: int) -> Disturbance:
    zeros = (_ZERO,) * entries
    match W:
        case Box(lower, upper):
            return Box(lower + zeros, upper + zeros)
        case Hull(vertices):
            return Hull(tuple(vertex + zeros for vertex in vertices))
        case Halfspaces(H, h):
            axes = rational.identity(n + entries)[n:]
            opposite = as_matrix(-exact(axes))
            return Halfspaces((*(a + zeros for a in H), *axes, *opposite), h + 2 * zeros)
        case Ball(center, generators):
            unmoved = ((_ZERO,) * len(generators[0]),) * entries
            return replace(W, center=center + zeros, generators=generators + unmoved)


def _in_inputs(plant: ControlSystem, S: Polyhedron, feedback: Feedback) -> list[Row]:
    """The rows with u in the place of v_0, which is u - gain · x - offset."""
    n, rows = plant.n, []
    laws, d = rational.over_common_denominator([(c, *g) for g, c in zip(*feedback, strict=True)])
    for row in S.integer_rows:
        constant, *factors = (dot(row.a[n : plant.width], each) for each in zip(*laws, strict=True))
        normal = [d * u - v for u, v in zip_longest(row.a, factors, fillvalue=0)]
        rows.append(plant.canonical(normal, d * row.low + constant))
    return rows


def _next_plan(feedback: Feedback, n: int, entries: int) -> Matrix:
    """For each entry of the next plan: its constant, its factors on y, and those on (x, u, v)."""
    m, lines = len(feedback.gain), list[Vector]()
    for i in range(entries):
        own = (feedback.offset[i], *feedback.gain[i]) if i < m else (_ZERO,) * (1 + n)
        lines.append((*own, *(Fraction(k == n + m + i) for k in range(n + entries))))
    return tuple(lines)


def _sealed(plant: ControlSystem, rows: list[Row], feedback: Feedback, entries: int) -> PlannedSet:
    n, total = plant.n, plant.n + entries
    lines, d = rational.over_common_denominator(_next_plan(feedback, n, entries))
    pushes, shifted = _shifted(plant, rows, lines, d)
    plans = NodeSets(rows, plant.dynamics, plant.effort, n=total)
    limits = [lifted(row, total) for row in (*plant.X, *plant.XU)]
    claim: Claim = {"kind": "plans", "later": entries - plant.problem.m, "set": set_form(rows)}
    proof: Proof = {
        "nonempty": plans.nonempty([0]),
        "admissible": _inclusion(plans, limits),
        "next": {
            "divisor": encode.integers([d])[0],
            "lines": [*map(encode.integers, lines)],
            "pushes": [rational.text(rational.fraction(push)) for push in pushes],
        },
        "invariant": _inclusion(plans, shifted),
    }
    data = serialise(plant.problem, claim, proof, plant.dynamics.support, version=3)
    return PlannedSet(seal(data), plant.problem)


def _inclusion(plans: NodeSets, outer: Sequence[Row]) -> Derivation:
    """Most outer rows are rows of the set, and an LP in so many variables is slow to find that."""
    multiples = Multiples(plans.rows)
    known = {row: cover for row in outer if (cover := multiples.cover(row, plans.effort))}
    others = plans.covers([row for row in outer if row not in known])
    if isinstance(others, tuple) or len(known) + len(others) < len(outer):
        raise NotDecided("the set of the plans is too near to a limit to be proven invariant")
    return encode.derivation([*known.values(), *others], encode.by_position([*plans.rows, *outer]))


def _shifted(
    plant: ControlSystem, rows: Sequence[Row], lines: Sequence[Sequence[Integer]], d: Integer
) -> tuple[list[Ratio], list[Row]]:
    """What W can add to each row, and the rows that the next plan must meet, as in the checker."""
    n, D, columns = plant.n, plant.dynamics.denominator, [*zip(*lines, strict=True)]
    pushes, shifted = [], []
    for row in rows:
        plant.effort.poll()
        constant, *factors = (dot(row.a[n:], column) for column in columns)
        on_successor = [d * u + v for u, v in zip(row.a[:n], factors[:n], strict=True)]
        pushes.append(push := mpq(plant.dynamics.support(on_successor)[1]))
        for matrix in plant.dynamics.columns:
            normal = [D * v for v in factors[n:]]
            for k, column in enumerate(matrix):
                normal[k] += dot(on_successor, column)
            shifted.append(Row(normal, 0, 0).moved(D * (d * row.low - constant - push)))
    return pushes, shifted
