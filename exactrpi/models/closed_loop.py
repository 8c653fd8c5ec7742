"""From a plant, a gain and constraints on states, inputs and outputs to a Problem."""

from fractions import Fraction
from typing import Any

from .. import rational
from ..errors import InputError, shown
from ..labels import labels, row_names
from ..problem import MAX_CONSTRAINTS, Problem
from ..rational import Matrix, Vector
from ..sets import disturbance, forms
from . import systems
from .expressions import Parameters
from .feedback import check_pairing, sign_of, together, vertices
from .uncertain import Family, read_family

# A key is refused without those that give it meaning, so that nothing given goes unused.
_NEEDS = {"K": "B", "feedback": "K", "U": "B", "C": "Y", "Y": "C", "D": "CB", "E": "W"}

_Row = tuple[Vector, Fraction, str]


def closed_loop(
    A: Any,
    B: Any = None,
    K: Any = None,
    *,
    feedback: str | None = None,
    X: Any = None,
    U: Any = None,
    C: Any = None,
    D: Any = None,
    Y: Any = None,
    E: Any = None,
    W: Any = None,
    pairing: str | None = None,
    parameters: Any = None,
    name: str | None = None,
    states: Any = None,
    units: Any = None,
    constraints: Any = None,
    inputs: Any = None,
    input_units: Any = None,
    outputs: Any = None,
    output_units: Any = None,
    binary: bool = False,
) -> Problem:
    """Close x⁺ = A x + B u + E w, y = C x + D u with u = ±K x, in exact arithmetic.

    Parameters
    ----------
    A, B, K, C, D : array_like or dict
        Each is a matrix, a list of vertex matrices or ``{"lower", "upper"}``. `A` may instead
        be a discrete-time state-space system of python-control or scipy.signal, or a list of
        them, which supplies B, C and D. Without B and K, A is the closed loop already.
    feedback : {"u = -Kx", "u = Kx"}
        Required with K.
    X, U, Y : set, optional
        Constraints on x, u and y, each written as X is in a Problem. At least one is needed.
    E : array_like, optional
        One fixed matrix; W then has one dimension for each of its columns.
    W : set, optional
    pairing : {"paired", "independent"}
        Required when several matrices are lists: whether vertex j of one goes with vertex j of
        the others, or every combination occurs.
    parameters : dict, optional
        ``[lower, upper]`` or a number for each name that the matrices' entries use.
    name, states, units, constraints, inputs, input_units, outputs, output_units : optional
        Labels. `constraints` names the rows of X.
    binary : bool
        Read floats as the exact values of their bits.

    Examples
    --------
    >>> U = {"lower": [-2], "upper": [2]}
    >>> closed_loop([[1]], [[1]], [[0.5]], feedback="u = -Kx", U=U, input_units=["N"]).constraints
    ('u1 <= 2 N', 'u1 >= -2 N')
    """
    given = {"A": A, "B": B, "K": K, "C": C, "D": D, "E": E, "feedback": feedback}
    given |= {"U": U, "Y": Y, "W": W, "states": states, "inputs": inputs, "outputs": outputs}
    given = _with_system({key: value for key, value in given.items() if value is not None})
    _check_complete(given, X)
    sign = sign_of(feedback) if "K" in given else 1
    box = Parameters({} if parameters is None else parameters, binary)
    model = _matrices(given, box)
    reading = check_pairing(list(model.values()), pairing)
    n, paired, gain = model["A"].rows, pairing == "paired", model.get("K")

    names, rows = given.get("states"), list[_Row]()
    if X is not None:
        rows += _rows(X, "X", n, (names, units), binary)
    if constraints is not None:
        chosen = labels(constraints, "constraints", len(rows))
        rows = [(a, b, label) for (a, b, _), label in zip(rows, chosen, strict=True)]
    if E is not None:
        W = disturbance.mapped(
            disturbance.read(W, model["E"].columns, binary=binary), model["E"].at(0, 0)
        )
    if "B" in model and gain is None:
        m, joint = model["B"].columns, list[_Row]()
        if U is not None:
            limits = _rows(U, "U", m, (given.get("inputs"), input_units), binary)
            joint += [((Fraction(0),) * n + a, b, label) for a, b, label in limits]
        if Y is not None:
            limits = _rows(Y, "Y", model["C"].rows, (given.get("outputs"), output_units), binary)
            zero = ((Fraction(0),) * m,) * model["C"].rows
            maps = [
                tuple(c + d for c, d in zip(pair[0], (*pair, zero)[1], strict=True))
                for pair in together([model[key] for key in "CD" if key in model], paired)
            ]
            joint += _on_states(limits, maps, "Y")
        As, Bs = zip(*together([model["A"], model["B"]], paired), strict=True)
        return Problem(
            As,
            {"H": [], "h": []} if X is None else X,
            W,
            B=Bs,
            XU={"H": [a for a, _, _ in joint], "h": [b for _, b, _ in joint]},
            inputs=given.get("inputs"),
            name=name,
            states=names,
            units=units,
            constraints=constraints,
            binary=binary,
        ).noting(reading)
    if U is not None:
        limits = _rows(U, "U", model["K"].rows, (given.get("inputs"), input_units), binary)
        rows += _on_states(limits, vertices(None, None, gain, sign, paired, box), "U")
    if Y is not None:
        limits = _rows(Y, "Y", model["C"].rows, (given.get("outputs"), output_units), binary)
        maps = vertices(
            model["C"], model.get("D"), gain if "D" in model else None, sign, paired, box
        )
        rows += _on_states(limits, maps, "Y")
    if U is not None or Y is not None:
        X = {"H": [a for a, _, _ in rows], "h": [b for _, b, _ in rows]}
        constraints = [label for _, _, label in rows]
    closed = vertices(model["A"], model.get("B"), gain, sign, paired, box)
    problem = Problem(
        closed, X, W, name=name, states=names, units=units, constraints=constraints, binary=binary
    )
    return problem.noting([*_sentences(given, model, sign, box), *reading])


def _with_system(given: dict[str, Any]) -> dict[str, Any]:
    """Replace a system by those of its matrices that the other arguments call for."""
    if not (found := systems.listed_systems(given.get("A"))):
        return given
    if "B" in given:
        raise InputError("B: the system has its own; give the gain by name, as K=...")
    parts = systems.parts(found)
    if "Y" not in given or "C" in given:
        del parts["C"], parts["D"]
        parts.pop("outputs", None)
    elif "D" in given:
        raise InputError("D: the system has its own; give C too, to replace both")
    return parts | {key: value for key, value in given.items() if key != "A"}


def _check_complete(given: dict[str, Any], X: Any) -> None:
    if "A" not in given:
        raise InputError("'A' is missing")
    for key, others in _NEEDS.items():
        for other in others:
            if key in given and other not in given:
                raise InputError(f"{key}: needs {other!r}, which is missing")
    if X is None and "U" not in given and "Y" not in given:
        raise InputError("'X' is missing; give at least one of the constraints X, U and Y")


def _matrices(given: dict[str, Any], box: Parameters) -> dict[str, Family]:
    model = {
        key: read_family(given[key], key, box, "column" if key in "BDE" else "row")
        for key in "ABKCDE"
        if key in given
    }
    n = model["A"].rows
    m = model["B"].columns if "B" in model else 0
    p = model["C"].rows if "C" in model else 0
    shapes = {
        "A": (n, n, "square"),
        "B": (n, m, "states by inputs"),
        "K": (m, n, "inputs by states"),
        "C": (p, n, "outputs by states"),
        "D": (p, m, "outputs by inputs"),
        "E": (n, model["E"].columns if "E" in model else 0, "states by disturbances"),
    }
    for key, family in model.items():
        family.require(*shapes[key])
    if "E" in model and (len(model["E"].members) > 1 or model["E"].mask()):
        raise InputError("E: must be one fixed matrix; choose a W that covers every E w instead")
    for name in box.known:
        if name not in box.used:
            raise InputError(f"parameters: no matrix uses {shown(name)}")
    return model


_SIGNALS = {
    "X": ("x", "states", "units", "constraint"),
    "U": ("u", "inputs", "input_units", "input constraint"),
    "Y": ("y", "outputs", "output_units", "output constraint"),
}


def _rows(value: Any, place: str, size: int, named: tuple[Any, Any], binary: bool) -> list[_Row]:
    """The constraints on one signal, each with its name."""
    (letter, names_key, units_key, kind), (names, units) = _SIGNALS[place], named
    names = [f"{letter}{k + 1}" for k in range(size)] if names is None else names
    units = [""] * size if units is None else units
    H, h = forms.rows_of(value, place, size, binary)
    found = row_names(H, h, labels(names, names_key, size), labels(units, units_key, size), kind)
    return list(zip(H, h, found, strict=True))


def _on_states(limits: list[_Row], maps: list[Matrix], place: str) -> list[_Row]:
    """Constraints on the signal M x as constraints on x, for each vertex M."""
    if len(limits) * len(maps) > MAX_CONSTRAINTS:
        raise InputError(f"{place}: gives more than {MAX_CONSTRAINTS} rows, which is the limit")
    rational.check_count(len(limits) * len(maps) * len(maps[0][0]), f"{place} at every vertex")
    transposes, rows = [rational.transposed(M) for M in maps], list[_Row]()
    for a, b, label in limits:
        normals = dict.fromkeys(rational.apply(M, a) for M in transposes)
        for j, normal in enumerate(normals, 1):
            rows.append((normal, b, f"{label} (case {j})" if len(normals) > 1 else label))
    return rows


def _sentences(
    given: dict[str, Any], model: dict[str, Family], sign: int, box: Parameters
) -> list[str]:
    """How the model became the problem, for the report."""
    plus, minus = ("+", "") if sign > 0 else ("-", "-")
    output = f"(C {plus} DK)x" if "D" in given else "Cx"
    about = {
        "K": f"The loop was closed exactly with u = {minus}Kx, which gives A {plus} BK.",
        "U": f"The input constraints were added to X as {minus}Kx in U.",
        "Y": f"The output constraints were added to X as {output} in Y.",
        "E": "The disturbance set is the image E W of the given one.",
    }
    sentences = [text for key, text in about.items() if key in given]
    for family in model.values():
        if len(family.members) > 1 and not family.listed:
            count = len(family.members)
            sentences.append(f"The interval matrix {family.name} gave {count} vertices.")
    for name, entry in box.known.items():
        ends = " to ".join(rational.brief(entry.at(corner), 17) for corner in entry.values)
        how = f"ranges from {ends}, and may change at every step" if entry.mask else f"is {ends}"
        sentences.append(f"The parameter {shown(name)} {how}.")
    return sentences
