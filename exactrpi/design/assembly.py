"""From a design to the Problem that stands for it."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, zeros
from ..core.rational import Matrix, Vector
from ..geometry import disturbance
from ..problem.graph import Edge, Mode
from ..problem.loop import Exactness, Loop
from ..problem.problem import Problem
from . import lqr, sampling, wording
from .combinations import Setting, settings
from .constraints import node_rows
from .control_law import Law, Vertex, axes, center, joint_vertices, modes_of, vertex_of
from .design import Constraint, Design, Plant, Signal
from .disturbance_cover import cover
from .expressions import Parameters
from .reduction import Case, ReducedMode, Reduction
from .sampling import SamplingError
from .uncertain import read_family


class _Discrete(NamedTuple):
    """One of the user's modes in discrete time: its vertices with their gains, and its error."""

    plant: Plant
    law: Law
    vertices: list[tuple[Vertex, Array | None]]
    settings: list[Setting]
    error: SamplingError

    def cases(self) -> list[Case]:
        pairs = zip(self.vertices, self.settings, strict=True)
        return [Case(self.law.step(*vertex), setting) for vertex, setting in pairs]

    def reduced(self, number: int, cases: Sequence[Case]) -> ReducedMode:
        _, undisturbed, whole, rounding = self.error
        return ReducedMode(
            number, self.plant.W, tuple(cases), whole, rounding, as_vector(undisturbed)
        )


def assemble(design: Design, like: Problem | None = None) -> Problem:
    if design.weights and design.weights.confirmed:
        design = _with_lqr_gains(design)
    laws, written = modes_of(design), design.written
    nodes, states = node_rows(design, laws), _loop_states(design, laws[0][1])
    added: list[Constraint] = []
    if design.period is None:
        modes = [_discrete(design, plant, law) for plant, law in laws]
    else:
        sampled, added = sampling.sample(design, laws, nodes, states, like)
        modes = [_Discrete(S.plant, S.law, S.vertices(), S.settings(), e) for S, e in sampled]
        nodes = [rows + added for rows in nodes]
    arguments = {key: written.get(key) for key in ("name", "states", "units", "constraints")}
    if design.closed:
        parts = [_split(design, mode, number) for number, mode in enumerate(modes)]
        reduced = [mode for part in parts for mode in part]
        arguments |= _constraints(design, written, nodes)
        arguments |= _dynamics(design, written, reduced, [mode.error.remainder for mode in modes])
        if laws[0][1].memory:
            arguments |= {
                "states": states.names,
                "units": states.units if any(states.units) else None,
            }
    else:
        reduced = [modes[0].reduced(0, modes[0].cases())]
        arguments |= _with_inputs(design, written, modes[0], nodes[0])
    exactness = _exactness(reduced, added)
    loop = _loop(design, modes[0], nodes[0]) if design.closed and design.rule is None else None
    origins = tuple(tuple(row.origin for row in rows) for rows in nodes)
    reduction = Reduction(design, tuple(reduced), origins, loop)
    problem = Problem(**arguments, binary=design.binary)
    problem = problem.noting(wording.reading(reduction, [mode.error.remainder for mode in modes]))
    notices = wording.notices(design, [law.hold for _, law in laws], exactness, added)
    return problem.standing_for(exactness, notices, reduction)


def _with_lqr_gains(design: Design) -> Design:
    """The design with each mode's gain, computed at the center of its plant."""
    assert design.weights is not None
    Q, R = exact(design.weights.Q), exact(design.weights.R)
    gains, plants = [], []
    for plant in design.plants:
        A, B, _, _ = (center if design.period is None else sampling.sampled_center)(design, plant)
        gains.append(as_matrix(-design.sign * lqr.gain(A, B, Q, R)))
        plants.append(plant._replace(K=read_family(gains[-1], "K", Parameters({}, False))))
    written = design.written | {"K": rational.texts(gains if len(set(gains)) > 1 else gains[0])}
    return replace(
        design, plants=tuple(plants), keys=design.keys | {"K"}, json_text=json.dumps(written)
    )


def _loop_states(design: Design, law: Law) -> Signal:
    if not law.memory:
        return design.states
    inputs = [f"last {name}" if design.closed else name for name in design.inputs.names]
    return Signal((*design.states.names, *inputs), design.states.units + design.inputs.units)


def _discrete(design: Design, plant: Plant, law: Law) -> _Discrete:
    vertices = [(vertex_of(plant, v), v.get("K")) for v in joint_vertices(design, plant, "ABKEf")]
    none = zeros(len(law.center))
    error = SamplingError(none, none, None, None)
    return _Discrete(plant, law, vertices, settings(axes(design, plant, "ABKEf")), error)


def _maps(cases: Sequence[Case]) -> list[tuple[Matrix, Vector]]:
    """The different pairs of E and the constant."""
    return list(dict.fromkeys((case.step.E, case.step.constant) for case in cases))


def _exactness(modes: Sequence[ReducedMode], added: Sequence[Constraint]) -> Exactness:
    if added:
        return "bounded"
    return "enclosed" if any(m.error or len(_maps(m.cases)) > 1 for m in modes) else "exact"


def _halfspaces(rows: Sequence[Constraint]) -> dict[str, Any]:
    return {"H": [row.normal for row in rows], "h": [row.offset for row in rows]}


def _constraints(
    design: Design, written: dict[str, Any], nodes: list[list[Constraint]]
) -> dict[str, Any]:
    """X and the names of its rows. An X to which nothing was added stays as it was written."""
    added = design.keys & {"U", "Y", "XU"} or design.on_miss == "hold"
    if "X" in written and not added and all(row.origin.kind == "X" for row in nodes[0]):
        return {"X": written["X"]}
    sets, names = list(map(_halfspaces, nodes)), [[row.name for row in rows] for rows in nodes]
    if len(nodes) == 1:
        return {"X": sets[0], "constraints": names[0]}
    return {"X": sets, "constraints": names}


def _split(design: Design, mode: _Discrete, number: int) -> list[ReducedMode]:
    """The user's mode as modes of the problem: one for each disturbance set of its vertices."""
    groups: dict[tuple[Matrix, Vector], list[Case]] = {}
    for case in mode.cases():
        groups.setdefault((case.step.E, case.step.constant), []).append(case)
    if design.period is not None and len({constant for _, constant in groups}) == 1:
        # Sampling makes E vary a little. One set covers that, and the problem needs no graph.
        return [mode.reduced(number, [case for group in groups.values() for case in group])]
    return [mode.reduced(number, group) for group in groups.values()]


def _problem_modes(
    design: Design, reduced: Sequence[ReducedMode], remainders: Sequence[Array]
) -> list[Mode]:
    unit, modes = as_matrix(identity(design.sizes.states)), []
    parts = Counter(mode.number for mode in reduced)
    for mode in reduced:
        W, maps = mode.W, _maps(mode.cases)
        if W and "E" in design.keys and parts[mode.number] == 1 and [E for E, _ in maps] == [unit]:
            W = disturbance.mapped(W, unit)  # A given E always maps W, as the fingerprint assumes.
        matrices = dict.fromkeys(case.step.A for case in mode.cases)
        modes.append(Mode(tuple(matrices), cover(W, maps, remainders[mode.number])))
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
    design: Design, written: dict[str, Any], mode: _Discrete, rows: list[Constraint]
) -> dict[str, Any]:
    """The arguments of a Problem with free inputs."""
    n, vertices = design.sizes.states, [vertex for vertex, _ in mode.vertices]
    pairs = dict.fromkeys((as_matrix(v.A), as_matrix(v.B)) for v in vertices)
    maps = list(dict.fromkeys((as_matrix(v.E), as_vector(v.f)) for v in vertices))
    remainder = mode.error.remainder[:n]
    disturbed = "W" in written or remainder.any() or any(any(f) for _, f in maps)
    return {
        "A": [A for A, _ in pairs],
        "B": [B for _, B in pairs],
        "X": written.get("X", _halfspaces([])),
        "XU": _halfspaces([row for row in rows if row.origin.kind != "X"]),
        "W": cover(mode.plant.W, maps, remainder) if disturbed else None,
        "inputs": written.get("inputs"),
    }


def _loop(design: Design, mode: _Discrete, rows: list[Constraint]) -> Loop:
    law, gained = mode.law, [(v, gain) for v, gain in mode.vertices if gain is not None]
    constants = {as_vector(v.f + v.B @ law.input(gain)[1]) for v, gain in mode.vertices}
    return Loop(
        gains=tuple(dict.fromkeys(as_matrix(gain) for _, gain in gained)),
        setpoint=as_vector(law.setpoint),
        hold=as_vector(law.hold)[: design.sizes.inputs],
        constant=constants.pop() if len(constants) == 1 else None,
        origins=tuple(row.origin for row in rows),
        opposite=tuple(dict.fromkeys(as_matrix(v.A - v.B @ gain) for v, gain in gained)),
    )
