"""What a picture shows, as plain data. Each set and each result builds its own scene."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

from ..core import rational
from ..core.errors import InputError, printable, shown
from ..core.rational import Matrix, Vector
from ..lp.rows import Row

Role = Literal["constraints", "iterate", "maximal", "bound", "safe", "unsafe", "plain", "start"]


class NotDrawable(InputError):
    """The result has no set that a picture could show."""


class Quadric(Protocol):
    """An ellipsoid (x − center)ᵀP(x − center) ≤ 1, with the inverse of P as an array."""

    P: Matrix
    center: Vector

    @property
    def inverse(self) -> Any: ...


class Layer(NamedTuple):
    """One set. `rows` is None for a set that is proven empty. Vertices speed up a projection.

    With switching it belongs to a `node`. With a `colour`, only its outline is drawn. The
    layers of a `series`, such as "Iterate", share one entry in the legend. An `ellipsoid` is
    drawn in place of the rows.
    """

    role: Role
    name: str
    rows: Sequence[Row] | None
    vertices: Matrix = ()
    node: int | None = None
    colour: str = ""
    series: str = ""
    ellipsoid: Quadric | None = None


class Escape(NamedTuple):
    """A trajectory that ends beyond a row, with this normal, of the set that it leaves."""

    states: Matrix
    normal: Vector
    leaves: str
    starts_in: str = "the set"


class TimeSeries(NamedTuple):
    name: str
    values: Vector


class Course(NamedTuple):
    """A run against time. `room` is the slack of the limit that it breaks, at each state.

    `pushes` and `settings` are the disturbances and the parameters, with a value for each step.
    """

    title: str
    room: Vector
    states: Sequence[TimeSeries]
    pushes: Sequence[TimeSeries]
    settings: Sequence[TimeSeries]
    period: Fraction | None = None


class Scene(NamedTuple):
    """The layers from back to front, the names of the axes, and points to mark.

    With several `nodes`, `common` is the part that their sets share, and the marked states
    start at `marked_node`.
    """

    layers: Sequence[Layer]
    states: Sequence[str]
    units: Sequence[str]
    escape: Escape | None = None
    left_out: Vector | None = None
    stuck: Vector | None = None
    nodes: Sequence[str] = ()
    common: Layer | None = None
    marked_node: int = 0
    heading: str = ""
    course: Course | None = None


@runtime_checkable
class Drawable(Protocol):
    def scene(self) -> Scene: ...


class Still:
    """A ready scene, for where something drawable is expected."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def scene(self) -> Scene:
        return self._scene


def scene_of(subject: object) -> Scene:
    if isinstance(subject, type) or not isinstance(subject, Drawable):
        raise InputError(f"plot: expected a Polyhedron or a certified result, not {shown(subject)}")
    return subject.scene()


def _position(state: Any, names: Sequence[str], place: str) -> int:
    if isinstance(state, Integral) and not isinstance(state, bool):
        if not 0 <= int(state) < len(names):
            raise InputError(f"{place}: {state} is not a position from 0 to {len(names) - 1}")
        return int(state)
    found = [
        k for k, name in enumerate(names) if isinstance(state, str) and name == printable(state)
    ]
    if len(found) > 1:
        raise InputError(f"{place}: several states are named {shown(state)}; give a position")
    if not found:
        raise InputError(f"{place}: {shown(state)} is not a state; they are {', '.join(names)}")
    return found[0]


def node_position(node: Any, names: Sequence[str]) -> int:
    """The number of the node with this name, or with this number, which may be text."""
    if isinstance(node, str):
        found = [i for i, name in enumerate(names) if printable(name) == printable(node)]
        if len(found) > 1:
            raise InputError(f"node: several are named {shown(node)}; give a number")
        found = found or [i for i in range(len(names)) if str(i) == node]
        if found:
            return found[0]
    elif isinstance(node, Integral) and not isinstance(node, bool) and 0 <= int(node) < len(names):
        return int(node)
    listed = ", ".join(map(shown, names[:8])) + ", ..." * (len(names) > 8)
    raise InputError(
        f"node: {shown(node)} is neither a number from 0 to {len(names) - 1} nor a name ({listed})"
    )


def chosen_axes(scene: Scene, states: Any) -> list[int]:
    """The positions of the states to draw. By default, those that show an escape best."""
    n = len(scene.states)
    if states is None:
        if scene.escape is None:
            return list(range(min(n, 2)))
        terms = zip(scene.escape.normal, scene.escape.states[-1], strict=True)
        shares = [abs(a * x) for a, x in terms]
        return sorted(sorted(range(n), key=lambda k: -shares[k])[:2])
    given = rational.flat_entries(states, "states", min(n, 2))
    axes = [_position(state, scene.states, "states") for state in given]
    if len(set(axes)) < len(axes):
        raise InputError("states: give two different states")
    return axes


def slice_point(scene: Scene, at: Any) -> Vector:
    n = len(scene.states)
    if not isinstance(at, Mapping):
        return rational.vector(at, "at", n)
    values = {
        _position(state, scene.states, "at"): rational.number(value, f"at[{shown(state)}]")
        for state, value in at.items()
    }
    return tuple(values.get(k, Fraction(0)) for k in range(n))
