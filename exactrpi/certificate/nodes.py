"""Choosing among the sets of a result that has one for each node of a switching graph."""

from collections.abc import Sequence
from typing import TypeVar

from ..core.errors import InputError, printable
from ..geometry.enclosed_polyhedron import intersection_of
from ..geometry.polyhedron import Polyhedron
from .held_set import HeldSet

T = TypeVar("T")
_WHICHEVER = (
    "Each state of this set is safe whichever node the system starts in. The set itself is NOT "
    "proven invariant: the state may leave it, but stays in the set of its current node."
)
_NONE_IN_COMMON = "This set is EMPTY: no state lies in the sets of all nodes."


def family_name(held: HeldSet) -> str:
    """The name that a node's set shares with those of the other nodes: M for M0, M1, ..."""
    return held.name if held.node is None else held.name.removesuffix(str(held.node))


def node_title(names: Sequence[str], node: int) -> str:
    """A node's number, and its name if that says more."""
    title = f"node {node}"
    return title if names[node] == title else f'{title} ("{printable(names[node])}")'


def at_node(held: HeldSet, names: Sequence[str]) -> HeldSet:
    """One node's set, with the warning that it needs once it is apart from the others."""
    if held.node is None or len(names) == 1:
        return held
    remark = f"This set is for {node_title(names, held.node)} only."
    if held.safe:
        remark += (
            " Its states are safe if the system starts at that node. The set alone is NOT proven "
            "invariant: a step leads into the set of the next node."
        )
    return held._replace(warning=f"{remark} {held.warning}".strip())


def in_common(family: Sequence[HeldSet], reduce: bool = True) -> HeldSet:
    """The states that lie in each of these sets. Emptiness is decided in exact arithmetic."""
    if len(family) == 1:
        return family[0]
    S = intersection_of([held.set for held in family])
    if any(held.empty for held in family) or S.outer.is_empty():
        nothing = Polyhedron([[0] * S.dimension], [-1])
        return HeldSet(
            "common", "In every node's set", nothing, "unsafe", _NONE_IN_COMMON, empty=True
        )
    safe = all(held.safe for held in family)
    first = _WHICHEVER if safe else "These are the states that lie in the sets of all nodes."
    warning = " ".join(dict.fromkeys(filter(None, [first, *(held.warning for held in family)])))
    return family[0]._replace(
        name="common",
        label="Safe at every node" if safe else "In every node's set, NOT proven safe",
        set=S.reduced() if reduce and isinstance(S, Polyhedron) else S,
        role="plain" if safe else next(held.role for held in family if not held.safe),
        warning=warning,
        node=None,
        vertices=(),
    )


def only_node(values: Sequence[T], name: str) -> T:
    if len(values) > 1:
        raise InputError(f"with switching each node has its own {name}: use node_{name}s")
    return values[0]
