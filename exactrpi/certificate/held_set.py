"""A set that a result holds, with all that export, plot and report must know about it."""

from typing import NamedTuple

from ..core.rational import Matrix
from ..geometry.enclosed_polyhedron import EnclosedPolyhedron
from ..geometry.number_formats import Numbers
from ..geometry.polyhedron import Polyhedron
from ..plots.scene import Layer, Role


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
