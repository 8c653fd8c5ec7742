"""The sets that a result holds, one for each node, as export, plot and report need them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from ..core.errors import InputError, printable
from ..core.rational import Matrix
from ..geometry.enclosed_polyhedron import EnclosedPolyhedron, intersection_of
from ..geometry.number_formats import Numbers
from ..geometry.polyhedron import Polyhedron
from ..plots.scene import Layer, Role
from ..problem.problem import Problem

T = TypeVar("T")
_WHICHEVER = (
    "Each state of this set is safe whichever node the system starts in. The set itself is NOT "
    "proven invariant: the state may leave it, but stays in the set of its current node."
)
_NONE_IN_COMMON = "This set is EMPTY: no state lies in the sets of all nodes."


class HeldSet(NamedTuple):
    """One of the `sets` of a result.

    Attributes
    ----------
    name : str
        A short name that is unique in its result, such as "M". `export --set` takes it.
    label : str
        Its entry in the legend of a picture.
    set : Polyhedron or EnclosedPolyhedron
    role : str
        What is proven of it, which also decides how it is drawn. "maximal" and "safe" are for
        a set that is proven nonempty, inside X and invariant.
    warning : str
        What must be said wherever the set goes. Only a safe set may have none.
    primary : bool
        Whether the certificate is about this set, and does not merely rest on it.
    empty : bool
        Whether it is proven empty.
    numbers : str
        "double" or "single" if the proof also holds with its numbers rounded to that type.
    node : int or None
        The node of a switching graph that it belongs to.
    vertices : tuple
        Its vertices, if it was given by them.
    """

    name: str
    label: str
    set: Polyhedron | EnclosedPolyhedron
    role: Role
    warning: str = ""
    primary: bool = True
    empty: bool = False
    numbers: Numbers = "exact"
    node: int | None = None
    vertices: Matrix = ()

    @property
    def safe(self) -> bool:
        """Whether the set is proven nonempty, inside X and invariant."""
        return self.role in ("maximal", "safe") and not self.empty

    def layer(self, green: bool = True) -> Layer:
        """The set in a picture. Without `green`, a safe set is drawn in a neutral colour."""
        role = self.role if green or self.role not in ("maximal", "safe") else "plain"
        return Layer(role, self.label, None if self.empty else self.set.integer_rows, self.vertices)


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


def numbered(held: HeldSet, problem: Problem, node: int) -> HeldSet:
    """The set under its node's number, if there are several nodes."""
    several = len(problem.graph.names) > 1
    return held._replace(name=f"{held.name}{node}", node=node) if several else held


def by_node(problem: Problem, value: Any) -> list[Any]:
    """A checked value for each node. With switching, the certificate has a list of them."""
    if value is None:
        return [None] * len(problem.graph.names)
    return list(value) if problem.switching else [value]


def present(problem: Problem, evidence: Any) -> list[tuple[int, Any]]:
    """The nodes for which a checked proof has evidence, each with it."""
    return [(v, value) for v, value in enumerate(by_node(problem, evidence)) if value is not None]
