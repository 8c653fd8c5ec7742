"""Reading the sets X, U, Y, XU and dU, as named rows in the space of their signals."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core import rational
from ..core.errors import InputError, check_keys
from ..core.labels import counted, labels, row_names
from ..geometry import forms
from ..problem.loop import Origin
from ..problem.switching import Rule
from .design import Constraint, Signal, signal_of
from .expressions import Parameters
from .inequalities import read_inequalities

_ROW_NAMES = {
    "X": "constraint",
    "U": "input constraint",
    "Y": "output constraint",
    "XU": "mixed constraint",
    "dU": "rate constraint",
    "range": "range of the reference",
    "initial": "row",
}


def tabled(value: Any) -> Any:
    """A set or a list of sets, with any inequalities in words as {"inequalities": [...]}."""
    if forms.is_list_of_sets(value):
        return [*map(tabled, rational.entries(value, ""))]
    if forms.is_inequalities(value) and not isinstance(value, Mapping):
        return {"inequalities": rational.flat_entries(value, "")}
    return value


def read_rows(
    key: str, value: Any, place: str, signal: Signal, box: Parameters, names: Sequence[str] = ()
) -> list[Constraint]:
    """The rows of one set. Inequalities in words use these `names`, or else the signal's."""
    texts: Sequence[str] = ()
    if forms.is_inequalities(value):
        check_keys(value, ["inequalities"], place)
        rows = list(read_inequalities(value["inequalities"], place, names or signal.names, box))
        H, h = tuple(a for a, _, _ in rows), tuple(b for _, b, _ in rows)
        texts = [text for *_, text in rows]
    else:
        H, h = forms.rows_of(value, place, len(signal.names), box.binary)
    named = row_names(H, h, *signal, _ROW_NAMES[key])
    for i, text in enumerate(texts):
        if sum(map(bool, H[i])) > 1:
            named[i] = f"change: {text}" if key == "dU" else text
    found = zip(H, h, named, strict=True)
    return [Constraint(a, b, name, Origin(key, a, b)) for a, b, name in found]


def joined(XU: Any, states: int, inputs: int, binary: bool) -> Any:
    """F x + G u <= h as half-spaces in (x, u). Any other form of XU stays as it is."""
    if not (isinstance(XU, Mapping) and XU.keys() & {"F", "G"}):
        return XU
    forms.form_of(XU, [("F", "G", "h")], "XU")
    F = forms.matrix(XU["F"], "XU.F", states, binary)
    G = forms.matrix(XU["G"], "XU.G", inputs, binary)
    if len(F) != len(G):
        raise InputError(f"XU.G: has {counted(len(G), 'row')}, expected {len(F)}, as F has")
    return {"H": [f + g for f, g in zip(F, G, strict=True)], "h": XU["h"]}


def read_limits(
    given: Mapping[str, Any], signals: tuple[Signal, Signal, Signal], box: Parameters
) -> tuple[Constraint, ...]:
    """The rows of U, Y, XU and dU, in this order."""
    x, u, _ = signals
    sets = {key: given[key] for key in ("U", "Y", "XU", "dU") if key in given}
    if "XU" in sets:
        sets["XU"] = joined(sets["XU"], len(x.names), len(u.names), box.binary)
    return tuple(
        row
        for key, S in sets.items()
        for row in read_rows(key, S, key, signal_of(key, *signals), box, u.names * (key == "dU"))
    )


def read_state_limits(
    given: Mapping[str, Any], states: Signal, rule: Rule | None, box: Parameters
) -> tuple[tuple[Constraint, ...], ...]:
    """The rows of X: one tuple for all nodes, or one for each."""
    X, names = given.get("X"), given.get("constraints")
    if not forms.is_list_of_sets(X):
        found = [[] if X is None else read_rows("X", X, "X", states, box)]
    elif rule is None:
        raise InputError("X: is a list of sets, which needs 'switching'")
    elif len(sets := rational.entries(X, "X")) != len(rule.names):
        raise InputError(
            f"X: lists {counted(len(sets), 'set')}, but there are {len(rule.names)} nodes; "
            "give one set, or one for each node"
        )
    else:
        found = [read_rows("X", S, f"X[{i}]", states, box) for i, S in enumerate(sets)]
    if names is not None:
        by_node = len(found) > 1 and rational.nesting(names) == 2 and len(names) == len(found)
        for i, rows in enumerate(found):
            chosen = labels(names[i] if by_node else names, "constraints", len(rows))
            found[i] = [row._replace(name=name) for row, name in zip(rows, chosen, strict=True)]
    return tuple(map(tuple, found))
