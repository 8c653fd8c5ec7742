"""Which of a result's sets go into a file, and that file's bytes."""

import json
from collections.abc import Sequence
from typing import Any

from ..certificate.document import Certified
from ..certificate.held_set import HeldSet, family_name, node_title
from ..core.errors import InputError, shown
from ..core.labels import listing
from ..core.rational import texts
from ..geometry.inward_rounding import rounded_inwards
from ..geometry.number_formats import Precision
from ..geometry.polyhedron import Polyhedron
from .c_header import Addition, derived_from
from .c_runtime import function_of
from .set_encoding import encode_nodes, encode_set

# The names of the sets that do not hold states.
_OTHER_SIGNALS = ("U", "Y", "XU", "dU", "plans", "pairs")


def named_sets(source: Certified, name: str | None = None) -> list[HeldSet]:
    """The named set, or else the one that the result is about. With switching, one a node."""
    if name is None:
        found = [held for held in source.sets if held.primary]
    else:
        found = [held for held in source.sets if name in (held.name, family_name(held))]
    if found:
        return found
    names = ", ".join(dict.fromkeys(map(family_name, source.sets)))
    if name is not None:
        raise InputError(f"has no set named {shown(name)}; it holds {names or 'none'}")
    raise InputError(
        "is an analysis, which holds no set of its own; see `analyze --minimal-set`"
        + f", or give --set {names}" * bool(names)
    )


def warning_on(source: Certified, sets: Sequence[HeldSet]) -> str:
    """What must be said wherever these sets go. A warning about some nodes names them."""
    nodes_with: dict[str, list[int]] = {}
    for held in sets:
        nodes_with.setdefault(held.warning, []).append(held.node or 0)
    if len(nodes_with) == 1 and not (len(sets) > 1 and sets[0].empty):
        return sets[0].warning
    names, parts = source.problem.graph.names, []
    if empty := [held.node or 0 for held in sets if held.empty]:
        parts.append(f"The set is EMPTY at {_listed(names, empty)}.")
    for warning, nodes in nodes_with.items():
        if warning and (rest := sorted(set(nodes) - set(empty))):
            parts.append(f"At {_listed(names, rest)}: {warning}")
    return " ".join(parts)


def _listed(names: Sequence[str], nodes: Sequence[int]) -> str:
    return (
        "every node"
        if len(nodes) == len(names)
        else listing([node_title(names, v) for v in nodes], 8)
    )


def encode_held(
    source: Certified,
    sets: Sequence[HeldSet],
    suffix: str,
    prefix: str | None = None,
    addition: Addition | None = None,
) -> bytes:
    """The bytes of a set file with one of the result's sets, or with one for each node."""
    note = warning_on(source, sets)
    if not all(isinstance(held.set, Polyhedron) for held in sets):
        return _enclosed(source, sets, suffix, note)
    of_states = sets[0].name not in _OTHER_SIGNALS
    is_the_claim = sets[0].primary and of_states
    if suffix == ".h" and not is_the_claim:
        with_inputs = sets[0].name in ("plans", "pairs")
        origin = derived_from(
            source, "states" if of_states else "states and inputs" if with_inputs else None
        )
        note = f"{note}\n\n{origin}".strip()
    filled = [held for held in sets if not held.empty] or sets
    options: dict[str, Any] = {
        "numbers": filled[0].numbers,
        "note": note,
        "source": source if is_the_claim else None,
        "prefix": prefix,
        "addition": addition,
    }
    if len(sets) == 1:
        return encode_set(sets[0].set.H, sets[0].set.h, suffix, **options)
    pairs = [None if S is None else (S.H, S.h) for S in by_node(source, sets)]
    names = source.problem.graph.names
    return encode_nodes(pairs, suffix, dimension=source.problem.n, names=names, **options)


def addition_for(
    source: Certified, sets: Sequence[HeldSet], prefix: str | None, time_limit: float | None = None
) -> Addition | None:
    """The governor or the filter for a C header, if that holds the result's own set in floats."""
    numbers = next((held for held in sets if not held.empty), sets[0]).numbers
    if numbers == "exact" or not sets[0].primary:
        return None
    return function_of(source, numbers, prefix, time_limit)


def inwards_with_function(
    source: Certified, precision: Precision, prefix: str | None, time_limit: float | None = None
) -> tuple[HeldSet, Addition] | None:
    """A subset in floats and the governor or filter, for a C header. None without either."""
    addition = function_of(source, precision, prefix, time_limit)
    if addition is None or addition.name is None:
        return None
    (held,) = named_sets(source)
    if (inner := rounded_inwards(held.set.inner, precision)) is None:
        return None
    warning = (
        "These arrays are the certified set rounded inwards, in exact arithmetic but outside the "
        "checker. They are NOT proven invariant themselves, and have no certificate of their own."
    )
    if held.name in _OTHER_SIGNALS:
        warning = f"{held.warning} {warning}"
    return held._replace(set=inner, warning=warning, primary=False, numbers=precision), addition


def by_node(source: Certified, sets: Sequence[HeldSet]) -> list[Any]:
    """The set of each node, or None where it is empty or there is none."""
    found = {held.node or 0: held.set for held in sets if not held.empty}
    return [found.get(node) for node in range(len(source.problem.graph.names))]


def _enclosed(source: Certified, sets: Sequence[HeldSet], suffix: str, note: str) -> bytes:
    """Irrational offsets are written as a rational set on either side."""
    if suffix != ".json":
        raise InputError("the set's offsets are irrational: write it as .json, or use --rounded")

    def form(side: str) -> dict[str, Any]:
        def rows(S: Any) -> dict[str, Any]:
            return {"H": texts(getattr(S, side).H), "h": texts(getattr(S, side).h)}

        if len(sets) == 1:
            return rows(sets[0].set)
        return {"nodes": [S and rows(S) for S in by_node(source, sets)]}

    inner, outer = form("inner"), form("outer")
    table = {"note": note, "bound": "inner", **inner, "inner": inner, "outer": outer}
    return (json.dumps(table) + "\n").encode()
