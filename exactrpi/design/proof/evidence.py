"""The certificate's `design`, with the `reduction` that proves that it reduces to the problem."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from ... import checker
from ...core import rational
from ...core.arrays import Array, as_vector, exact, floats, identity, zeros
from ...core.deadline import Deadline, dispensable
from ...core.errors import InputError, Stopped, without_input_warnings
from ...geometry.disturbance import Ball, Disturbance, Hull
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Infeasible, Row
from ...problem.graph import Edge
from ...problem.problem import Problem
from .. import mismatch, series
from ..control_law import LoopStep, modes_of
from ..exponential import halvings_for
from ..reader import read_design
from ..rebuilding import design_of, reduced_to
from ..reduction import PlantEnclosure, Reduction
from ..vertices import Vertex
from .containment import Effect, proofs_within, spanned
from .statement import OutsideTheRule, StatedMode, corners_of, design_form, texts

_RATE = 1 / 8  # Of one short step. Longer ones lose the plant's signs, and shorter ones cost time.
# Under a time limit, a set matters more than this proof, whose check takes about as long again.
_SHARE_OF_TIME, _LEAST_SECONDS = 1 / 5, 3
_SPARE_BITS = 24  # The checker's own rounding must vanish beside the last digit of the radii.
_PLANNED_INPUT = (
    "the error of sampling is bounded for the inputs of the feedback law, and not for every "
    "planned one. Give each input a limit in U, and use --unknown-plant"
)
_KNOWN_PLANT = (
    "the tube's nominal system is not one model, since it follows the plant's unknown matrix. "
    "Use --unknown-plant"
)


def is_stated(form: Any, problem: Problem, tube: bool = False, unknown: Any = None) -> bool:
    """Whether a checked `design` is that of this problem, apart from its labels.

    For a `tube`, `unknown` records the uncertain design of which the problem is the middle model.
    """
    try:
        own = _Prover(_with_reduction(problem), tube, unknown).design
    except (OutsideTheRule, InputError, LookupError, TypeError):
        return False
    return bool(own | {"names": None} == form | {"names": None})


def design_parts(problem: Problem, tube: bool = False, unknown: Any = None) -> dict[str, Any]:
    """The keys `design` and `reduction` of a certificate. Raises OutsideTheRule."""
    problem = _with_reduction(problem)
    assert problem.reduction is not None
    known, key = problem.reduction.proofs, (problem.sha256, tube)
    if key not in known:
        parts: dict[str, Any] = {}
        seconds = max(_LEAST_SECONDS, _SHARE_OF_TIME * Deadline().left())
        with suppress(Stopped), dispensable(seconds):
            prover = _Prover(problem, tube, unknown)
            parts = {"design": prover.design, "reduction": prover.evidence()}
        known[key] = parts
    if not known[key]:
        raise OutsideTheRule("its proof would take too much of the time limit")
    return known[key]


def _with_reduction(problem: Problem) -> Problem:
    """A plain problem with a dwell time or a limit on misses is a design too."""
    if problem.reduction:
        return problem
    with suppress(InputError):
        if (design := design_of(problem)) and (rebuilt := reduced_to(design, problem)):
            return rebuilt
    raise OutsideTheRule("its switching rule could not be read as a design")


class _Prover:
    def __init__(self, problem: Problem, tube: bool, record: Any) -> None:
        assert problem.reduction is not None
        with without_input_warnings():
            unknown = read_design(record, False, is_record=True) if record else None
        self.problem, self.unknown = problem, unknown
        self.reduction: Reduction = problem.reduction
        own = self.reduction.design
        if self.reduction.is_partial:
            raise OutsideTheRule("the problem has only one of the design's modes")
        if tube and (len(problem.A) > 1 or own.varying("ABEf")):
            raise OutsideTheRule(_KNOWN_PLANT)
        pairs = modes_of(own)
        if unknown:
            pairs = [(unknown.plants[0], pairs[0][1])]
        self.modes = [
            StatedMode(plant, law, mismatch.enclosing_W(plant) if unknown else plant.W, tube)
            for plant, law in pairs
        ]
        self.corners = [corners_of(unknown or own, plant) for plant, _ in pairs]
        self.design = design_form(unknown or own, self.modes, self.corners)
        self.lines = [
            exact([(*a, b) for a, b in zip(X.H, X.h, strict=True)]).reshape(-1, problem.n + 1)
            for X in problem.graph.X
        ]
        if tube:
            self._add_nominal()
        elif XU := problem.XU:
            lifted = np.insert(self.lines[0], [problem.n] * problem.m, exact(0), axis=1)
            both = exact([(*a, b) for a, b in zip(XU.H, XU.h, strict=True)])
            self.lines = [np.vstack([lifted, both.reshape(-1, lifted.shape[1])])]

    def _add_nominal(self) -> None:
        """How the plan acts on the nominal system and on each line of X."""
        (mode,), (lines,), size = self.modes, self.lines, self.problem.n
        law, n, m = mode.laws[0], mode.n, mode.m
        response = law[:, size : size + m]
        enclosures = self.reduction.enclosures
        plant = enclosures[0].vertices[0] if enclosures else mode.law.middle
        B = np.vstack([plant.B[:, :m] @ response[:m], response[m:]])
        # Limits that differ only in the plan give equal lines, which X has in the same order.
        found: dict[tuple[Any, ...], list[Array]] = {}
        for limit in map(exact, mode.limits):
            form = limit[size : size + len(law)] @ law if len(law) else zeros(law.shape[1])
            key = tuple(limit[:size] + form[:size])
            found.setdefault(key, []).append(form[size : size + m])
        H = zeros(len(lines), m)
        for i, (line, origin) in enumerate(zip(lines, self.reduction.origins[0], strict=True)):
            if not origin.is_added and (waiting := found.get(tuple(line[:-1]))):
                H[i] = waiting.pop(0) if len(waiting) > 1 else waiting[0]
        self.design["nominal"] = {"B": texts(B.reshape(n + len(law) - m, m)), "H": texts(H)}
        self.lines = [np.hstack([lines[:, :-1], H, lines[:, -1:]])]

    def evidence(self) -> dict[str, Any]:
        enclosures: Sequence[PlantEnclosure | None] = self.reduction.enclosures
        if self.unknown:
            enclosures = [mismatch.enclosure_of(self.unknown)]
        enclosures = enclosures or [None] * len(self.modes)
        needed: list[Array] = []
        modes = []
        for number, (mode, enclosure) in enumerate(zip(self.modes, enclosures, strict=True)):
            center, magnitudes = _bounds(mode, enclosure)
            needed += _magnitude_lines(mode, center, magnitudes)
            is_sampled = enclosure is not None and self.design["sample_time"] is not None
            middle = np.hstack(mode.law.middle[:2])[:, : mode.n + mode.m] if self.unknown else None
            modes.append(
                {
                    "center": texts(center),
                    "magnitudes": [v if v is None else rational.text(v) for v in magnitudes],
                    "sampling": _sampling(mode, enclosure) if enclosure and is_sampled else None,
                    "middle": None if middle is None else texts(middle),
                    "cases": self._cases(number, mode, enclosure),
                }
            )
        distinct = dict(zip(self.problem.graph.X, self.lines, strict=True))
        derived = {X: _derived(lines, needed) for X, lines in distinct.items()}
        rule = self.reduction.design.rule
        return {
            "memories": _memories(
                self.design["rule"], len(self.modes), rule.edges if rule else [Edge(0, 0, 0)]
            ),
            "modes": modes,
            "derived": [derived[X] for X in self.problem.graph.X],
        }

    def _cases(self, number: int, mode: StatedMode, enclosure: PlantEnclosure | None) -> list[Any]:
        """For each point of the plant and each law, the problem's matrix and proofs for its W."""
        plants = enclosure.vertices if enclosure else self.corners[number]
        places = self.reduction.places(number)
        groups: dict[int, list[tuple[dict[str, Any], Effect]]] = {}
        cases = []
        for plant in plants:
            for gain in mode.gains:
                step = mode.law.step(mode.law.middle if self.unknown else plant, gain)
                group, matrix = (0, 0) if self.unknown else places[step]
                case: dict[str, Any] = {"matrix": matrix}
                cases.append(case)
                groups.setdefault(group, []).append(
                    (case, self._effect(mode, step, plant, enclosure))
                )
        is_round = isinstance(mode.W, Ball) and mode.W.p == 2
        round_count = len(spanned(mode.W)[1]) * is_round
        for group, members in groups.items():
            W: Disturbance = self.problem.graph.modes[group].W
            if "W" not in self.problem.to_dict():  # The checkers read that as one vertex.
                W = Hull(((Fraction(0),) * self.problem.n,))
            proofs = proofs_within(W, [effect for _, effect in members], round_count)
            for (case, _), proof in zip(members, proofs, strict=True):
                case["within"] = proof
        return cases

    def _effect(
        self, mode: StatedMode, step: LoopStep, plant: Vertex, enclosure: PlantEnclosure | None
    ) -> Effect:
        n, size, constant = mode.n, mode.size, exact(step.constant)[: mode.size]
        E, G = (
            exact(step.E)[:size],
            exact(step.G).reshape(len(step.G), -1 if any(step.G) else 0)[:size],
        )
        others = zeros(0, n)
        if self.unknown and enclosure:
            E, middle = np.vstack([plant.E, zeros(size - n, plant.E.shape[1])]), mode.law.middle
            difference = np.hstack([plant.A - middle.A, plant.B - middle.B])
            constant[:n] += difference @ enclosure.center + plant.f - middle.f
            others = (difference * enclosure.magnitudes[: difference.shape[1]]).T[: n + mode.m]
        errors = n * (self.design["sample_time"] is not None)
        if enclosure and errors:
            others = np.vstack([others, identity(n) * enclosure.radii])
        G = np.hstack([G, E[:, mode.measured]])
        E[:, mode.measured] *= 0
        copies = np.hsplit(E, E.shape[1] // mode.q) if mode.q else []
        (w_points, w_generators), (v_points, v_generators) = spanned(mode.W), spanned(mode.outside)
        generators = [_mapped(w_generators, M) for M in copies] + [_mapped(v_generators, G)]
        generators.append(np.hstack([others, zeros(len(others), size - n)]))
        pushes = sum((_mapped(w_points, M) for M in copies), zeros(len(w_points), size))
        points = [constant + push + v for push in pushes for v in _mapped(v_points, G)]
        return Effect(points, np.vstack(generators), errors)


def _mapped(vectors: Array, M: Array) -> Array:
    """M times each of the vectors, which are rows."""
    return np.asarray(vectors @ M.T) if vectors.size else zeros(len(vectors), len(M))


def _bounds(
    mode: StatedMode, enclosure: PlantEnclosure | None
) -> tuple[Array, list[Fraction | None]]:
    """The center of (x, u), and how far each entry may be from it where that matters."""
    count = mode.n + mode.m + len(mode.measured)
    if enclosure is None:
        return zeros(count), [None] * count
    center = np.append(enclosure.center[: mode.n + mode.m], zeros(len(mode.measured)))
    sizes, used = (
        mode.columns(v)[:count] for v in (enclosure.magnitudes, enclosure.inexact.astype(int))
    )
    return center, [
        rational.fraction(v) if need else None for v, need in zip(sizes, used, strict=True)
    ]


def _magnitude_lines(
    mode: StatedMode, center: Array, magnitudes: Sequence[Fraction | None]
) -> Iterator[Array]:
    """The lines on (x, c, free) that say that the magnitudes hold, whatever the outside signals."""
    width, (points, generators) = mode.size + mode.free, spanned(mode.outside)
    for law in mode.laws:
        forms = [*identity(law.shape[1])[: mode.n], *law]
        for form, middle, most in zip(forms, center, magnitudes, strict=False):
            for sign in () if most is None else (1, -1):
                direct = sign * form[None, width:-1]
                room = _mapped(points, direct).max() + abs(_mapped(generators, direct)).sum()
                yield np.append(
                    sign * form[:width], exact(most) + sign * (middle - form[-1]) - room
                )


def _derived(lines: Array, needed: Sequence[Array]) -> list[dict[str, Any]]:
    """Sums of the lines that give each needed one, unless it is among them."""
    least: dict[tuple[Any, ...], Any] = {}
    for *a, b in lines:
        least[tuple(a)] = min(b, least.get(tuple(a), b))
    missing = dict.fromkeys(
        (tuple(a), b)
        for *a, b in needed
        if any(a) and not (tuple(a) in least and least[tuple(a)] <= b)
    )
    if not missing:
        return []
    rows = [Row.of(as_vector(line[:-1]), rational.fraction(line[-1])) for line in lines]
    number, found = {id(row): i for i, row in enumerate(rows)}, []
    region = Region(rows, lines.shape[1] - 1, Effort())
    for a, b in missing:
        row = Row.of(as_vector(exact(a)), Fraction(0))
        try:
            optimum = region.maximize(row.a)
        except Infeasible:
            raise OutsideTheRule("no state meets the constraints") from None
        if optimum is None or optimum.point.value(row.a) > b * row.base:
            raise OutsideTheRule(
                _PLANNED_INPUT
            )  # Without a plan, the bounds came from these lines.
        _, scale, premises, weights, *_ = optimum.cover
        shares = [w * p.base / (scale * row.base) for w, p in zip(weights, premises, strict=True)]
        found.append({"from": [number[id(p)] for p in premises], "weights": texts(exact(shares))})
    return found


def _sampling(mode: StatedMode, enclosure: PlantEnclosure) -> dict[str, Any]:
    """How the checker is to repeat the sampling, so that its own error is negligible."""
    steps, top = len(enclosure.points), mode.columns(enclosure.corners[:, : mode.n])
    width = top.shape[-1]
    whole = np.vstack([abs(top).max(axis=0), zeros(width - mode.n, width)])
    rate = series.rate_of(whole)
    halvings = math.ceil(math.log2(max(rate / _RATE, 1)))
    if enclosure.between is not None:
        halvings = 0
    elif enclosure.pieces:  # The checker's excess falls by 4 with each halving, and ours by 2.
        halvings = max(halvings, (halvings_for(whole) + 1) // 2)
    N = whole / (steps << halvings)
    G, points = series.growth_bound(N), mode.columns(enclosure.points)
    reach = max(abs(points).max(), 1) ** 2 * enclosure.magnitudes.sum() * floats(G).max() * width
    least = min(filter(None, enclosure.radii), default=reach)
    bits = (
        max(int(gmpy2.log2(reach / least)), 0) + 2 * (halvings + steps.bit_length()) + _SPARE_BITS
    )
    if rate:
        order, unit = series.taylor_order(N, G, bits), 1 << bits + 8
    else:  # The series ends. In this unit nothing is rounded, so a state may need no bound.
        order = series.taylor_order(N, G, 10**6)
        d = gmpy2.lcm(
            1, *(v.denominator for v in exact(top / (steps << halvings)).flat)
        ) * math.prod(enclosure.pieces)
        unit = int(d) ** (order + 1) * math.factorial(order) << bits + 8
    return {
        "pieces": [*enclosure.pieces],
        "steps": steps,
        "halvings": halvings,
        "order": order,
        "unit": hex(unit),
        "growth": texts(G),
        "points": texts(points),
        "radii": texts(enclosure.radii),
        "between": None if enclosure.between is None else texts(enclosure.between),
    }


def _memories(form: dict[str, Any], modes: int, edges: Sequence[Edge]) -> list[list[Any]]:
    """The node of the graph for each memory of the rule."""
    if "edges" in form:
        return [[node, [node]] for node in sorted({edge.start for edge in edges})]
    rule, ends = checker.SwitchingRule(form, modes), {(e.start, e.mode): e.end for e in edges}
    dwell = form.get("dwell", 1)
    nodes = {memory: (j + 1) * dwell - 1 for j, memory in enumerate(rule.fresh)}
    for memory in (waiting := [*nodes]):
        for mode, after in rule.following(memory):
            if after not in nodes:
                nodes[after] = ends[nodes[memory], mode]
                waiting.append(after)
    return [[node, [*memory]] for memory, node in nodes.items()]
