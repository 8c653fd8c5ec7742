"""From a checked model to the Problem that stands for it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..graph import Edge, Mode
from ..loop import Loop
from ..problem import Problem
from ..rational import Matrix, Vector
from ..sets import disturbance, forms
from . import lqr, sampling, wording
from .arrays import Array, as_matrix, as_vector, identity, zeros
from .constraints import Constraint, node_rows
from .control_law import Law, Vertex, center, joint_vertices, modes_of, vertex_of
from .covering import cover
from .model import Model, Plant
from .record import recorded
from .uncertain import read_family


class _Discrete(NamedTuple):
    """One of the user's modes in discrete time: its vertices with their gains, and the rest."""

    plant: Plant
    law: Law
    vertices: list[tuple[Vertex, Array | None]]
    remainder: Array


def assemble(model: Model) -> Problem:
    if "lqr" in model.given:
        _design_gains(model)
    laws = modes_of(model)
    nodes, names = node_rows(model, laws), _state_names(model, laws[0][1])
    if model.period is None:
        modes = [_discrete(model, plant, law) for plant, law in laws]
    else:
        sampled, added = sampling.sample(model, laws, nodes, names)
        modes = [_Discrete(S.plant, S.law, S.vertices(), remainder) for S, remainder in sampled]
        nodes = [rows + added for rows in nodes]
        model.notices += wording.sampling(model, [mode.remainder for mode in modes], added)
    model.notices += wording.setpoint(model, [law.hold for _, law in laws])
    arguments = {key: model.given.get(key) for key in ("name", "states", "units", "constraints")}
    if model.closed:
        arguments |= _constraints(model, nodes) | _dynamics(model, modes)
        if model.on_miss == "hold":
            arguments |= {"states": names[0], "units": names[1] if any(names[1]) else None}
    else:
        arguments |= _with_inputs(model, modes[0], nodes[0])
    problem = Problem(**arguments, binary=model.binary).noting(wording.reading(model))
    loop = _loop(model, modes[0], nodes[0]) if model.closed and model.rule is None else None
    design = recorded(model.given, model.binary)
    return problem.designed(design, model.notices, model.sizes.inputs, loop)


def _design_gains(model: Model) -> None:
    """Compute each mode's gain at the center of its plant, and go on as if it had been given."""
    n, m = model.sizes[:2]
    Q, R = lqr.weights(model.given["lqr"], n, m, model.binary)
    gains = []
    for plant in model.plants:
        A, B, _, _ = (center if model.period is None else sampling.sampled_center)(model, plant)
        gains.append(as_matrix(-model.sign * lqr.gain(A, B, Q, R)))
        plant.matrices["K"] = read_family(gains[-1], "K", model.box)
    gains = gains if len(set(gains)) > 1 else gains[:1]
    model.given |= {"lqr": {"Q": Q, "R": R}, "K": gains if len(gains) > 1 else gains[0]}
    model.notices += wording.gains(model, gains)


def _state_names(model: Model, law: Law) -> tuple[list[str], list[str]]:
    names, units = model.names("x")
    if not law.memory:
        return names, units
    inputs, input_units = model.names("u")
    return names + [
        f"last {name}" if model.closed else name for name in inputs
    ], units + input_units


def _discrete(model: Model, plant: Plant, law: Law) -> _Discrete:
    vertices = [(vertex_of(plant, v), v.get("K")) for v in joint_vertices(model, plant, "ABKEf")]
    return _Discrete(plant, law, vertices, zeros(len(law.center)))


def _halfspaces(rows: Sequence[Constraint], size: int | None = None) -> dict[str, Any]:
    return {"H": [row.normal[:size] for row in rows], "h": [row.offset for row in rows]}


def _constraints(model: Model, nodes: list[list[Constraint]]) -> dict[str, Any]:
    """X and the names of its rows. An X to which nothing was added stays as it was written."""
    added = model.given.keys() & {"U", "Y", "XU"} or model.on_miss == "hold"
    if "X" in model.given and not added and all(r.origin.kind == "X" for r in nodes[0]):
        return {"X": model.given["X"]}
    sets, names = list(map(_halfspaces, nodes)), [[row.name for row in rows] for rows in nodes]
    if len(nodes) == 1:
        return {"X": sets[0], "constraints": names[0]}
    return {"X": sets, "constraints": names}


def _split(model: Model, mode: _Discrete) -> list[Mode]:
    """The user's mode as modes of the problem: one for each disturbance set of its vertices."""
    groups: dict[tuple[Matrix, Vector], dict[Matrix, None]] = {}
    for vertex, gain in mode.vertices:
        A, E, constant = mode.law.step(vertex, gain)
        groups.setdefault((E, constant), {})[A] = None
    W, unit = mode.plant.W, as_matrix(identity(model.sizes.states))
    if W and "E" in mode.plant.matrices and [E for E, _ in groups] == [unit]:
        W = disturbance.mapped(W, unit)  # A given E always maps W; the fingerprint depends on it.
    if model.period is not None and len({constant for _, constant in groups}) == 1:
        # Sampling makes E vary a little. One set covers that, and the problem needs no graph.
        matrices = dict.fromkeys(A for group in groups.values() for A in group)
        return [Mode(tuple(matrices), cover(W, list(groups), mode.remainder))]
    return [Mode(tuple(group), cover(W, [key], mode.remainder)) for key, group in groups.items()]


def _dynamics(model: Model, given: list[_Discrete]) -> dict[str, Any]:
    """A, W and the graph."""
    parts = [_split(model, mode) for mode in given]
    modes = [mode for part in parts for mode in part]
    sets = [mode.W for mode in modes]
    alike = len(set(sets)) == 1 and not forms.is_list_of_sets(model.given.get("W"))
    found: dict[str, Any] = {"A": [A for mode in modes for A in mode.matrices]}
    found["W"] = sets[0] if alike else sets
    if alike and "W" not in model.given and sets[0] == disturbance.none(len(found["A"][0])):
        found["W"] = None
    if model.rule is None and len(modes) == 1:
        return found
    if len(modes) > len(given):
        model.notices.append(wording.split(model, [len(part) for part in parts]))
    names, edges = model.rule[:2] if model.rule else (("every step",), (Edge(0, 0, 0),))
    firsts = [sum(map(len, parts[:j])) for j in range(len(parts))]
    edges = tuple(
        edge._replace(mode=firsts[edge.mode] + k)
        for edge in edges
        for k in range(len(parts[edge.mode]))
    )
    sizes = [len(mode.matrices) for mode in modes]
    return found | {"switching": {"edges": edges, "modes": sizes, "names": names}}


def _with_inputs(model: Model, mode: _Discrete, rows: list[Constraint]) -> dict[str, Any]:
    """The arguments of a Problem with free inputs."""
    n, vertices = model.sizes.states, [vertex for vertex, _ in mode.vertices]
    pairs = dict.fromkeys((as_matrix(v.A), as_matrix(v.B)) for v in vertices)
    maps = list(dict.fromkeys((as_matrix(v.E), as_vector(v.f)) for v in vertices))
    if len(maps) > 1 and model.period is None:
        model.notices.append(wording.COVERED)
    disturbed = "W" in model.given or mode.remainder.any() or any(any(f) for _, f in maps)
    joint = [row for row in rows if row.origin.kind != "X"]
    return {
        "A": [A for A, _ in pairs],
        "B": [B for _, B in pairs],
        "X": model.given.get("X", _halfspaces([])),
        "XU": _halfspaces(joint),
        "W": cover(mode.plant.W, maps, mode.remainder[:n]) if disturbed else None,
        "inputs": model.given.get("inputs"),
    }


def _loop(model: Model, mode: _Discrete, rows: list[Constraint]) -> Loop:
    law, gained = mode.law, [(v, gain) for v, gain in mode.vertices if gain is not None]
    constants = {as_vector(v.f + v.B @ law.input(gain)[1]) for v, gain in mode.vertices}
    return Loop(
        gains=tuple(dict.fromkeys(as_matrix(gain) for _, gain in gained)),
        setpoint=as_vector(law.setpoint),
        hold=as_vector(law.hold)[: model.sizes.inputs],
        constant=constants.pop() if len(constants) == 1 else None,
        origins=tuple(row.origin for row in rows),
        opposite=tuple(dict.fromkeys(as_matrix(v.A - v.B @ gain) for v, gain in gained)),
    )
