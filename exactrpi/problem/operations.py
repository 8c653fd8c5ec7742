"""The paper's set operations that involve the disturbance or the matrix family."""

from typing import Any

from ..checker import MAX_MATRICES, MAX_STATES
from ..core import rational
from ..core.errors import InputError
from ..core.rational import Matrix
from ..geometry import disturbance
from ..geometry.enclosed_polyhedron import EnclosedPolyhedron, polyhedron_of
from ..geometry.polyhedron import Polyhedron, rational_set
from ..geometry.support import Support
from ..lp import cddlib
from ..lp.effort import Effort
from ..lp.rows import Row
from .dynamics import Dynamics


def matrix_list(value: Any, place: str, binary: bool = False) -> tuple[Matrix, ...]:
    """One matrix or a list of matrices of one shape."""
    if rational.nesting(value) < 3:
        named = [(place, value)]
    else:
        named = [(f"{place}[{j}]", A) for j, A in enumerate(rational.entries(value, place))]
    if len(named) > MAX_MATRICES:
        raise InputError(f"{place}: has {len(named)} matrices; the limit is {MAX_MATRICES}")
    matrices: list[Matrix] = []
    for name, entry in named:
        if rational.is_sequence(entry) and len(rational.entries(entry, name)) > MAX_STATES:
            raise InputError(f"{name}: has more than {MAX_STATES} rows, the limit on states")
        A = rational.matrix(entry, name, None, binary)
        if not A or not A[0]:
            raise InputError(f"{name}: is empty")
        if matrices and shape(A) != shape(matrices[0]):
            raise InputError(f"{name}: is {shape(A)}, but {place}[0] is {shape(matrices[0])}")
        matrices.append(A)
    return tuple(matrices)


def shape(A: Matrix) -> str:
    return f"{len(A)} by {len(A[0]) if A else 0}"


def family(value: Any, n: int | None = None, binary: bool = False) -> tuple[Matrix, ...]:
    """The square vertex matrices A_1 ... A_s."""
    matrices = matrix_list(value, "A", binary)
    n = n or len(matrices[0])
    if shape(matrices[0]) != f"{n} by {n}":
        raise InputError(f"A: is {shape(matrices[0])}, expected a square matrix, {n} by {n}")
    return matrices


def predecessor(S: Polyhedron, A: Any, W: Any = None) -> Polyhedron | EnclosedPolyhedron:
    """{x : A_j x + w in S for every j and every w in W}.

    The paper's robust predecessor F⁻¹(S) is this set's intersection with X.

    Parameters
    ----------
    S, A, W
        A Polyhedron, and the matrices and the disturbance set as in a Problem.

    Returns
    -------
    Polyhedron, or EnclosedPolyhedron for a round W

    Raises
    ------
    InputError
        If an argument is malformed.

    References
    ----------
    Wang and Axehill, section 2.
    """
    n = rational_set(S, "S").dimension
    dynamics = Dynamics(family(A, n), Support(W := disturbance.read(W, n), Effort()))
    families = [dynamics.children(row) for row in dynamics.rows(S.H, S.h)]
    rows: list[Row] = [children[j] for j in range(dynamics.s) for children in families]
    return polyhedron_of(rows, n, W)


def pontryagin_difference(S: Polyhedron, W: Any) -> Polyhedron | EnclosedPolyhedron:
    """S - W = {x : x + w in S for every w in W}.

    Parameters
    ----------
    S, W
        A Polyhedron, and a disturbance set as in a Problem.

    Returns
    -------
    Polyhedron, or EnclosedPolyhedron for a round W

    Raises
    ------
    InputError
        If an argument is malformed.

    References
    ----------
    Wang and Axehill, section 2.
    """
    return predecessor(S, rational.identity(rational_set(S, "S").dimension), W)


def image(S: Polyhedron, A: Any, W: Any = None) -> Polyhedron:
    """The convex hull of F(S) = {A_j x + w : x in S, w in W}, for a polyhedral W.

    For one matrix this is F(S) itself. For several, F(S) need not be convex, but it lies in
    a convex set exactly when its hull does. The work goes through vertices.

    Parameters
    ----------
    S, A, W
        A Polyhedron, and the matrices and the disturbance set as in a Problem.

    Returns
    -------
    Polyhedron

    Raises
    ------
    InputError
        If the sizes differ, or W is round.

    References
    ----------
    Wang and Axehill, section 2.
    """
    matrices = family(A, rational_set(S, "S").dimension)
    shifts = disturbance.vertices(disturbance.read(W, S.dimension))
    vertices, rays = S.generators()
    if not vertices:
        return S
    centers = {rational.apply(M, v) for M in matrices for v in vertices}
    points = {tuple(map(sum, zip(c, w, strict=True))) for c in centers for w in shifts}
    directions = {r for M in matrices for ray in rays if any(r := rational.apply(M, ray))}
    H, h = cddlib.hull(rational.matrix(sorted(points), "image"), sorted(directions), Effort())
    return Polyhedron(H, h, dimension=S.dimension)
