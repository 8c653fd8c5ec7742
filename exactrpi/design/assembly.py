"""From a design to the Problem that stands for it."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain, takewhile
from typing import Any, NamedTuple

from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, zeros
from ..core.errors import InputError
from ..core.rational import Matrix, Vector
from ..geometry import disturbance
from ..geometry.disturbance import Disturbance
from ..problem.graph import Edge, Mode
from ..problem.loop import FOR_STEADY_STATE, Exactness, Loop
from ..problem.problem import Problem
from . import lqr, sampling, wording
from .between_rows import between_rows
from .combinations import Setting, settings
from .constraints import SIGNALS, added_state_rows, modes_leaving, named_rows, node_rows
from .control_law import Law, modes_of
from .design import Constraint, Design, Plant
from .disturbance_cover import cover_steps, is_exact_sum
from .expressions import Parameters
from .layout import loop_states
from .proof.statement import StatedMode
from .reduction import Case, PlantEnclosure, ReducedMode, Reduction
from .reference_margin import margin_rows
from .sampling import SamplingError
from .uncertain import read_family
from .vertices import Vertex, axes, discrete_center, joint_vertices, vertex_of

_MOST_SETTLED = 64  # Vertices whose steady states are tried. More add time, and seldom a row.


class _Discrete(NamedTuple):
    """One of the user's modes in discrete time: its vertices with their gains, and its error."""

    plant: Plant
    law: Law
    vertices: list[tuple[Vertex, Array | None]]
    settings: list[Setting | None]
    error: SamplingError
    W: Disturbance | None

    def cases(self) -> list[Case]:
        pairs = zip(self.vertices, self.settings, strict=True)
        return [Case(self.law.step(*vertex), at or (), at is not None) for vertex, at in pairs]

    def reduced(self, number: int, cases: Sequence[Case]) -> ReducedMode:
        return ReducedMode(
            number,
            self.W,
            tuple(self.law.design.outside),
            tuple(cases),
            self.error.whole,
            self.error.rounding,
            as_vector(self.error.rounding_within),
            as_vector(self.error.undisturbed),
        )


def assemble(design: Design, like: Problem | None = None) -> Problem:
    if design.weights and design.weights.confirmed:
        design = _with_lqr_gains(design)
    laws, written = modes_of(design), design.written
    nodes, law = node_rows(design, laws), laws[0][1]
    given = None if like is None else _added_in(like, design, law, nodes[0])
    added = _steady_state_margin(design, laws, nodes, given)
    nodes = [rows + added for rows in nodes]
    enclosures: tuple[PlantEnclosure, ...] = ()
    if design.period is None:
        modes = [_discrete(design, *mode) for mode in laws]
    else:
        sampled, bounds = sampling.sample(design, laws, nodes, given and given[len(added) :])
        modes = [
            _Discrete(S.plant, S.law, S.vertices(), S.settings(), S.error(sizes), S.W)
            for S, sizes in sampled
        ]
        enclosures = tuple(S.described(sizes) for S, sizes in sampled)
        nodes, added = [rows + bounds for rows in nodes], added + bounds
        if design.between:
            nodes = _with_rows_between(design, laws, enclosures, nodes)
            added += [row for rows in nodes for row in rows if row.origin.kind == "between"]
    arguments = {key: written.get(key) for key in ("name", "states", "units", "constraints")}
    if design.closed:
        parts = [_split(design, mode, number) for number, mode in enumerate(modes)]
        reduced = [mode for part in parts for mode in part]
        arguments |= _constraints(design, law, nodes)
        arguments |= _dynamics(design, written, reduced, [mode.error.remainder for mode in modes])
    else:
        reduced = [modes[0].reduced(0, modes[0].cases())]
        arguments |= _with_inputs(design, modes[0], reduced[0], nodes[0])
    if (size := law.layout.free.start) > design.sizes.states:
        names, units = (labels[:size] for labels in loop_states(design))
        arguments |= {"states": names, "units": units if any(units) else None}
    exactness = _exactness(reduced, added)
    loop = _loop(modes[0], reduced, nodes[0]) if design.closed and design.rule is None else None
    origins = tuple(tuple(row.origin for row in rows) for rows in nodes)
    rooms = tuple(tuple(row.room for row in rows) for rows in nodes)
    reduction = Reduction(
        design, tuple(reduced), origins, rooms, loop, as_vector(law.center), enclosures
    )
    problem = Problem(**arguments, binary=design.binary)
    problem = problem.noting(wording.reading(reduction, [mode.error.remainder for mode in modes]))
    notices = wording.notices(reduction, [law for _, law in laws], exactness, added)
    return problem.standing_for(exactness, notices, reduction)


def _state_rows(design: Design, law: Law) -> int:
    """With free inputs, how many of the first rows make up X. The others are those of XU."""
    return len(design.state_limits[0]) + len(added_state_rows(design, design.plants[0], law))


def _added_in(
    like: Problem, design: Design, law: Law, own: list[Constraint]
) -> list[tuple[Vector, Fraction]]:
    """The rows that another problem has after the design's own."""
    S = like.XU or like.graph.X[0]
    if S.dimension != law.layout.state.stop:
        raise InputError("the problem has another number of states than the design")
    first = len(own) - (0 if design.closed else _state_rows(design, law))
    rows = list(zip(S.H, S.h, strict=True))[first:]
    if not design.between:
        return rows
    # The rows for the time between the samples follow the bounds, and are not estimated.
    start = law.layout.reference.start
    margin = list(takewhile(lambda row: not any(row[0][:start]), rows))
    pairs = zip(rows[len(margin) :: 2], rows[len(margin) + 1 :: 2], strict=False)
    bounds = takewhile(lambda pair: _is_axis_and_mirror(pair[0][0], pair[1][0]), pairs)
    return [*margin, *chain(*bounds)]


def _is_axis_and_mirror(first: Vector, second: Vector) -> bool:
    return [*filter(None, first)] == [1] and second == tuple(-v for v in first)


def _with_rows_between(
    design: Design,
    laws: list[tuple[Plant, Law]],
    enclosures: Sequence[PlantEnclosure],
    nodes: list[list[Constraint]],
) -> list[list[Constraint]]:
    """Each node's rows, and after them those of each mode that may act there."""

    @cache
    def rows_of(mode: int, node: int) -> list[Constraint]:
        plant, law = laws[mode]
        return between_rows(StatedMode(plant, law, plant.W, node=node), enclosures[mode])

    found = [
        nodes[i % len(nodes)]
        + [row for j in sorted(chosen) for row in rows_of(j, i % len(design.state_limits))]
        for i, chosen in enumerate(modes_leaving(design))
    ]
    return found[:1] if all(rows == found[0] for rows in found) else found


def _steady_state_margin(
    design: Design,
    laws: list[tuple[Plant, Law]],
    nodes: list[list[Constraint]],
    given: list[tuple[Vector, Fraction]] | None,
) -> list[Constraint]:
    """For a reference that never changes: new rows, or the first given ones that bound it alone."""
    if not design.reference or design.reference.freely:
        return []
    if given is not None:
        start = laws[0][1].layout.reference.start
        rows = list(takewhile(lambda row: not any(row[0][:start]), given))
    else:
        steps = [
            (plant.W, law.step(*vertex))
            for plant, law in laws
            if law.kind == "gain"
            for vertex in _corners(design, plant, law)[:_MOST_SETTLED]
        ]
        rows = margin_rows(laws[0][1], steps, list(dict.fromkeys(chain(*nodes))))
    return named_rows(design, rows, "margin", "bound on the reference", FOR_STEADY_STATE)


def _corners(design: Design, plant: Plant, law: Law) -> list[tuple[Vertex, Array | None]]:
    if design.period is None:
        return _discrete(design, plant, law).vertices
    return sampling.Sampled(design, plant, law).vertices()


def _with_lqr_gains(design: Design) -> Design:
    """The design with each mode's gain, computed at the center of its plant."""
    assert design.weights is not None
    Q, R = exact(design.weights.Q), exact(design.weights.R)
    gains, plants = [], []
    for plant in design.plants:
        A, B, _, _ = discrete_center(design, plant, zeros(design.sizes.inputs))
        gains.append(as_matrix(-design.sign * lqr.gain(A, B, Q, R)))
        plants.append(plant._replace(K=read_family(gains[-1], "K", Parameters({}, False))))
    written = design.written | {"K": rational.texts(gains if len(set(gains)) > 1 else gains[0])}
    return replace(
        design, plants=tuple(plants), keys=design.keys | {"K"}, json_text=json.dumps(written)
    )


def _discrete(design: Design, plant: Plant, law: Law) -> _Discrete:
    vertices = [(vertex_of(plant, v), v.get("K")) for v in joint_vertices(design, plant, "ABKEf")]
    none = zeros(len(law.center))
    error = SamplingError(none, none, None, None, none)
    return _Discrete(plant, law, vertices, settings(axes(design, plant, "ABKEf")), error, plant.W)


def _effect(case: Case) -> tuple[Matrix, Matrix, Vector]:
    """All of a step that is not A."""
    return case.step[1:]


def _exactness(modes: Sequence[ReducedMode], added: Sequence[Constraint]) -> Exactness:
    if added:
        return "bounded"
    for mode in modes:
        if mode.error or len(set(map(_effect, mode.cases))) > 1:
            return "enclosed"
        if not (all(case.real for case in mode.cases) and is_exact_sum(mode.W, mode.outside_sets)):
            return "enclosed"
    return "exact"


def _halfspaces(rows: Sequence[Constraint]) -> dict[str, Any]:
    return {"H": [row.normal for row in rows], "h": [row.offset for row in rows]}


def _typed_X(design: Design, law: Law) -> Any:
    """X as it was written, if the problem can take it so."""
    X = design.written.get("X")
    in_words = any("inequalities" in S for S in (X if isinstance(X, list) else [X or {}]))
    return None if in_words or law.layout.free.start > design.sizes.states else X


def _constraints(design: Design, law: Law, nodes: list[list[Constraint]]) -> dict[str, Any]:
    """X and the names of its rows. An X to which nothing was added stays as it was written."""
    added = design.keys & set(SIGNALS) or any(row.origin.kind != "X" for row in nodes[0])
    if not added and (X := _typed_X(design, law)):
        return {"X": X}
    sets, names = list(map(_halfspaces, nodes)), [[row.name for row in rows] for rows in nodes]
    if len(nodes) == 1:
        return {"X": sets[0], "constraints": names[0]}
    return {"X": sets, "constraints": names}


def _split(design: Design, mode: _Discrete, number: int) -> list[ReducedMode]:
    """The user's mode as modes of the problem: one for each disturbance set of its vertices."""
    groups: dict[tuple[Matrix, Matrix, Vector], list[Case]] = {}
    for case in mode.cases():
        groups.setdefault(_effect(case), []).append(case)
    if design.period is not None and len({constant for *_, constant in groups}) == 1:
        # Sampling makes E vary a little. One set covers that, and the problem needs no graph.
        return [mode.reduced(number, [case for group in groups.values() for case in group])]
    return [mode.reduced(number, group) for group in groups.values()]


def _problem_modes(
    design: Design, reduced: Sequence[ReducedMode], remainders: Sequence[Array]
) -> list[Mode]:
    unit, modes = as_matrix(identity(design.sizes.states)), []
    parts = Counter(mode.number for mode in reduced)
    for mode in reduced:
        W, steps = mode.W, list({_effect(case): case.step for case in mode.cases}.values())
        if W and "E" in design.keys and parts[mode.number] == 1 and [s.E for s in steps] == [unit]:
            W = disturbance.mapped(W, unit)  # A given E always maps W, as the fingerprint assumes.
        matrices = dict.fromkeys(case.step.A for case in mode.cases)
        modes.append(
            Mode(tuple(matrices), cover_steps(W, mode.outside_sets, steps, remainders[mode.number]))
        )
    return modes


def _dynamics(
    design: Design,
    written: dict[str, Any],
    reduced: Sequence[ReducedMode],
    remainders: Sequence[Array],
) -> dict[str, Any]:
    """A, W and the graph."""
    modes = _problem_modes(design, reduced, remainders)
    sets = [mode.W for mode in modes]
    alike = len(set(sets)) == 1 and not isinstance(written.get("W"), list)
    found: dict[str, Any] = {"A": [A for mode in modes for A in mode.matrices]}
    found["W"] = sets[0] if alike else sets
    if alike and "W" not in written and sets[0] == disturbance.none(len(found["A"][0])):
        found["W"] = None
    if design.rule is None and len(modes) == 1:
        return found
    names, edges = design.rule[:2] if design.rule else (("every step",), (Edge(0, 0, 0),))
    parts: dict[int, list[int]] = {}
    for k, mode in enumerate(reduced):
        parts.setdefault(mode.number, []).append(k)
    edges = tuple(edge._replace(mode=k) for edge in edges for k in parts[edge.mode])
    sizes = [len(mode.matrices) for mode in modes]
    return found | {"switching": {"edges": edges, "modes": sizes, "names": names}}


def _with_inputs(
    design: Design, mode: _Discrete, reduced: ReducedMode, rows: list[Constraint]
) -> dict[str, Any]:
    """The arguments of a Problem with free inputs."""
    n, steps = mode.law.layout.free.start, [case.step for case in reduced.cases]
    pairs = dict.fromkeys(
        (tuple(line[:n] for line in step.A[:n]), tuple(line[n:] for line in step.A[:n]))
        for step in steps
    )
    steps = [step._replace(E=step.E[:n], constant=step.constant[:n]) for step in steps]
    remainder, count = mode.error.remainder[:n], _state_rows(design, mode.law)
    disturbed = reduced.W or remainder.any() or any(any(step.constant) for step in steps)
    found = {
        "A": [A for A, _ in pairs],
        "B": [B for _, B in pairs],
        "X": _typed_X(design, mode.law),
        "XU": _halfspaces(rows[count:]),
        "W": cover_steps(reduced.W, (), steps, remainder) if disturbed else None,
        "inputs": design.written.get("inputs"),
    }
    if found["X"] is None:
        found["X"] = _halfspaces([row._replace(normal=row.normal[:n]) for row in rows[:count]])
        found["constraints"] = [row.name for row in rows[:count]] or None
    return found


def _loop(mode: _Discrete, reduced: Sequence[ReducedMode], rows: list[Constraint]) -> Loop:
    law, gains = mode.law, [gain for _, gain in mode.vertices if gain is not None]
    constants = {case.step.constant for part in reduced for case in part.cases}
    return Loop(
        gains=tuple(dict.fromkeys(map(as_matrix, gains))),
        setpoint=as_vector(law.center),
        hold=as_vector(law.hold)[: law.design.sizes.inputs],
        constant=constants.pop() if len(constants) == 1 else None,
        origins=tuple(row.origin for row in rows),
    )
