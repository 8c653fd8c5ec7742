"""All that a tube MPC needs, as arrays of doubles, with a note on what is proven of them."""

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificate.document import Certified
from ...core import files
from ...core.arrays import Array, as_vector, exact, floats, identity, zeros
from ...core.deadline import Deadline
from ...core.errors import InputError, NotDecided, printable
from ...core.labels import listing
from ...core.rational import Vector
from ...design import lqr
from ...design.control_law import modes_of
from ...design.design import Design
from ...design.vertices import discrete_center
from ...formats import matlab, npz, tables
from ...geometry.inward_rounding import rounded_inwards
from ...geometry.matlab_notation import expanded
from ...geometry.number_formats import Precision, nearest_floats
from ...geometry.polyhedron import Polyhedron
from ...problem.problem import Problem
from ..rounding.rounded_set import rounded_set
from .nominal import own_nominal_design
from .result import Tube

SUFFIXES = (".npz", ".mat", ".json")
_DOUBLINGS = 60  # As for the gain: 2^60 steps outlast any mode that doubles see decay.
_PLAN = (
    "Plan with z+ = A z + B v + f. Keep X_H z <= X_h, U_H v <= U_h and XU_H [z; v] <= XU_h at each "
    "step, and terminal_H z <= terminal_h at the last. There the law is v = v_ref - K_terminal "
    "(z - z_ref)."
)
_LAWS = {
    "state": "Apply u = v - K (x - z). The error e = x - z must start in the tube Z_H e <= Z_h.",
    "sensor": (
        "Apply u = v - K (s - sensor_C z), where s is the measurement. The error e = x - z must "
        "start in the tube Z_H e <= Z_h."
    ),
    "observer": (
        "Apply u = v - K (xhat - z), with xhat+ = A xhat + B u + f + L (s - sensor_C xhat) for the "
        "measurement s. The errors e = [x - z; xhat - z] must start in the tube Z_H e <= Z_h."
    ),
}
_PROVEN = (
    "PROVEN for exactly these doubles, under the design's exact model and gains: the tube is "
    "invariant, the limits leave room for it, and the terminal set is invariant within the "
    "certified limits."
)
_COST = (
    "NOT PROVEN: the cost. Each step costs (z - z_ref)' Q (z - z_ref) + (v - v_ref)' R "
    "(v - v_ref), and the last state (z - z_ref)' P (z - z_ref). P is the terminal law's cost, "
    "computed in floats. Convergence rests on it, but the limits do not."
)
_RUN_TIME = (
    "NOT PROVEN: the controller's own round-off and its solver's tolerance. Leave room for them in "
    "W, and plan a little inside the limits."
)
_BEYOND = (
    "NOT PROVEN: that the terminal set lies inside the limits of this file. They were rounded "
    "inwards, so a plan may become infeasible by that rounding."
)


def check_suffix(path: files.PathLike) -> None:
    if tables.suffix_of(path) not in SUFFIXES:
        name = printable(files.name_of(path))
        raise InputError(f"{name}: the data of a tube MPC is written as {', '.join(SUFFIXES)}")


def planning_design(problem: Problem) -> Design:
    """The problem's design, if it has one nominal model and a gain. Raises InputError."""
    design = problem.reduction.design if problem.reduction else None
    if design and (keys := sorted(design.keys & {"controller", "delay", "dU", "reference"})):
        raise InputError(
            f"{keys[0]}: the data of a tube MPC is for a plant under a gain, with or without an "
            "observer. Write this part into A, B and K, or `export` each set on its own"
        )
    if design is None or not design.plants[0].K:
        raise InputError("B: the data of a tube MPC needs the plant and its gain; give A, B and K")
    if varying := design.varying("ABfKCD"):
        raise InputError(
            f"{varying[0]}: is uncertain, so this tube has no one nominal model to export. It "
            "holds only if the controller knows the plant at each step; use --unknown-plant"
        )
    return design


def cost_weights(design: Design, weights: Any) -> tuple[Array, Array]:
    """Q and R: those given, or else the terminal gain's, the gain's, or the identity."""
    written = design.written
    if weights is None:
        weights = written.get("terminal", {}).get("lqr") or written.get("lqr") or {"Q": 1, "R": 1}
    n, m, *_ = design.sizes
    Q, R = lqr.weights(expanded(weights, "weights"), n, m, False, "weights")
    for name, M in (("Q", Q), ("R", R)):
        lqr.check_weight(floats(M), f"weights.{name}", definite=False)
    return exact(Q), exact(R)


def mpc_data(
    tube: Tube, terminal: Certified | None, weights: Any, precision: Precision, deadline: Deadline
) -> dict[str, Array]:
    """The arrays by name. Raises NotDecided unless the tube and the terminal set can be used."""
    design = planning_design(tube.model)
    Q, R = cost_weights(design, weights)
    _require_usable(tube, terminal)
    model, limits = _model(tube, design), dict(_limits(tube, design, precision))
    data = {key: _doubles(value) for key, value in (model | {"Q": Q, "R": R}).items()}
    data["P"] = _terminal_cost(data)
    last = Polyhedron([], [], dimension=design.sizes.states)
    if terminal:
        rounded = rounded_set(
            terminal, precision, time_limit=deadline.time_limit(), stop=deadline.stop
        )
        last = Polyhedron(*(exact(part.astype(float)) for part in rounded.to_arrays()))
    for name, S in {"Z": tube.set, **limits, "terminal": last}.items():
        data[f"{name}_H"] = nearest_floats(S.H, "double").reshape(-1, S.dimension)
        data[f"{name}_h"] = nearest_floats([S.h], "double")[0]
    kind = "observer" if design.observer else "sensor" if "sensor" in design.keys else "state"
    lines = [_PLAN, _LAWS[kind], _PROVEN, *tube.cautions]
    if inexact := [key for key, value in model.items() if (exact(data[key]) != value).any()]:
        lines.append(f"NOT PROVEN: the rounding of {listing(inexact, 20)} to the nearest doubles.")
    if not _is_within(last, limits, model):
        lines.append(_BEYOND)
    return data | {
        "note": np.array("\n".join([*lines, _COST, _RUN_TIME])),
        "problem_sha256": np.array(tube.checked.verdict.problem_sha256),
    }


def encode(data: dict[str, Array], path: files.PathLike) -> bytes:
    """The file that this name asks for. JSON has the shortest text that gives each double back."""
    if (suffix := tables.suffix_of(path)) != ".json":
        return matlab.encode(data) if suffix == ".mat" else npz.encode(data)
    fields = (f'  "{key}": {json.dumps(value.tolist())}' for key, value in data.items())
    return ("{\n" + ",\n".join(fields) + "\n}\n").encode()


def _require_usable(tube: Tube, terminal: Certified | None) -> None:
    if not tube.fits:
        raise NotDecided("the tube leaves the nominal system no room")
    if tube.outcome != "PROVEN":
        raise NotDecided("the tube is not proven for the plant")
    if tube.numbers == "exact":
        raise NotDecided("the tube's numbers are outside the range of doubles")
    if tube.tightened and not (terminal and any(S.primary and S.safe for S in terminal.sets)):
        raise NotDecided("no terminal set is proven")


def _doubles(values: Array) -> Array:
    return nearest_floats([list(values.flat)], "double").reshape(values.shape)


def _gain(design: Design) -> Array:
    """The K of u = -K x, whichever sign the design has."""
    assert design.plants[0].K is not None
    return -design.sign * exact(design.plants[0].K.at(0, 0))


def _model(tube: Tube, design: Design) -> dict[str, Array]:
    """The exact numbers of the nominal model and of the laws."""
    ((plant, law),) = modes_of(design)
    A, B, _, f = discrete_center(design, plant, law.hold)
    K, C = _gain(design), exact(design.sensor.C)
    last = K if design.observer else K @ C
    if tube.tightened and own_nominal_design(tube.model):
        last = _gain(planning_design(tube.nominal))
    model = {"A": A, "B": B, "f": f, "K": K, "K_terminal": last}
    model |= {"z_ref": law.setpoint, "v_ref": law.hold}
    if design.keys & {"sensor", "observer"}:
        model["sensor_C"] = C
    return model | ({"L": exact(design.observer)} if design.observer else {})


def _limits(tube: Tube, design: Design, precision: Precision) -> Iterator[tuple[str, Polyhedron]]:
    """The tightened sets, rounded inwards. Limits on outputs become rows on (z, v)."""
    (n, m, p, *_), plant = design.sizes, design.plants[0]
    rows: dict[str, list[tuple[Vector, Fraction]]] = {"X": [], "U": [], "XU": []}
    for row in tube.tightened:
        if row.signal == "Y" and plant.C:
            D = exact(plant.D.at(0, 0)) if plant.D else zeros(p, m)
            normal = exact(row.normal) @ np.hstack([exact(plant.C.at(0, 0)), D])
            rows["XU"].append((as_vector(normal), row.offset))
        else:
            rows[row.signal].append((row.normal, row.offset))
    for name, size in (("X", n), ("U", m), ("XU", n + m)):
        S = Polyhedron([a for a, _ in rows[name]], [b for _, b in rows[name]], dimension=size)
        if (inner := rounded_inwards(S, precision) if S.h else S) is None:
            raise NotDecided(f"no rounding of the tightened {name} was found that lies inside it")
        yield name, inner


def _is_within(last: Polyhedron, limits: dict[str, Polyhedron], model: dict[str, Array]) -> bool:
    """Whether the terminal law keeps these limits on this set."""
    K, n = model["K_terminal"], last.dimension
    z = np.column_stack([identity(n), zeros(n)])  # Each signal is a matrix on (z, 1).
    v = np.column_stack([-K, model["v_ref"] + K @ model["z_ref"]])
    signals = {"X": z, "U": v, "XU": np.vstack([z, v])}
    lines = (
        (as_vector(exact(a) @ signals[name]), b)
        for name, S in limits.items()
        for a, b in zip(S.H, S.h, strict=True)
    )
    return all(last.support(line[:-1]) <= b - line[-1] for line, b in lines)


def _terminal_cost(data: dict[str, Array]) -> Array:
    """The P with P = Q + K'RK + (A - BK)'P(A - BK), summed by doubling."""
    K = data["K_terminal"]
    step, P = data["A"] - data["B"] @ K, data["Q"] + K.T @ data["R"] @ K
    with np.errstate(all="ignore"):
        for _ in range(_DOUBLINGS):
            step, P = step @ step, P + step.T @ P @ step
    if not (np.isfinite(P).all() and abs(step).max() < 1e-9):
        raise NotDecided("the terminal gain does not stabilise the plant, so its cost is infinite")
    return np.asarray((P + P.T) / 2)
