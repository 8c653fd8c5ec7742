"""What the results that are about one rational set have in common."""

from ..core.rational import Matrix, Vector
from ..geometry.polyhedron import Polyhedron
from .document import Certified


class CertifiedSet(Certified):
    """A result whose `set` is {x : H x <= h}. The subclass says what is proven of it."""

    @property
    def set(self) -> Polyhedron:
        raise NotImplementedError

    @property
    def H(self) -> Matrix:
        return self.set.H

    @property
    def h(self) -> Vector:
        return self.set.h
