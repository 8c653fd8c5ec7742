"""Hypothesis strategies for small exact problems, to test any routine that computes such sets.

The numbers are short decimals, so that rows often touch without crossing. Those ties, and
the empty, flat and unbounded sets, are where a tolerance gives the wrong answer.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError(
        'exactrpi.strategies needs Hypothesis. In a clone, run: pip install ".[strategies]"'
    ) from error

from .core import rational
from .core.errors import InputError, shown
from .core.rational import Matrix
from .geometry.polyhedron import Polyhedron
from .problem.problem import Problem

__all__ = [
    "CONSTRAINTS",
    "POLYHEDRAL",
    "ROUND",
    "designs",
    "graphs",
    "points",
    "polyhedra",
    "problems",
    "switching_problems",
]

CONSTRAINTS = ("box", "polytope", "unbounded", "flat", "arbitrary")
POLYHEDRAL = ("box", "none", "vertices", "halfspaces", "zonotope", "diamond")
ROUND = ("ellipsoid", "p-ball")

Count = int | tuple[int, int]
Lines = list[list[Fraction]]


def _among(numbers: str) -> st.SearchStrategy[Fraction]:
    """One of these numbers. A failing example shrinks towards the first."""
    return st.sampled_from([Fraction(word) for word in numbers.split()])


_ENTRY = _among("0 0.5 -0.5 1 -1 0.2 -0.2 0.4 -0.8 0.8 0.25 -0.25")
_SLOPE = _among("0 1 -1 2 -2 0.5")
_REACH = _among("1 2 0.5 1.5 3")
_GAIN = _among("0.8 0.9 0.5 -0.75 0.95")
_NOISE = _among("0.05 0.1 0 0.02 0.25")
_SIGNED_NOISE = _among("0.05 -0.05 0 0.1 -0.1 0.02 -0.2")
_CENTER = _among("0 0 0 0.05 -0.1")
_TURNS = ("0.6 0.8", "0.8 -0.6", "0 1", "0.96 0.28", "-0.6 0.8", "1 0")  # Cosine and sine.


def _vectors(entry: st.SearchStrategy[Fraction], n: int) -> st.SearchStrategy[list[Fraction]]:
    return st.lists(entry, min_size=n, max_size=n)


def _lines(
    entry: st.SearchStrategy[Fraction], n: int, least: int, most: int
) -> st.SearchStrategy[Lines]:
    return st.lists(_vectors(entry, n), min_size=least, max_size=most)


def _counts(value: Count, place: str) -> st.SearchStrategy[int]:
    ends = tuple(value) if isinstance(value, tuple | list) else (value, value)
    if len(ends) != 2 or any(type(v) is not int for v in ends) or not 1 <= ends[0] <= ends[1]:
        raise InputError(f"{place}: expected a count or (least, most), found {shown(value)}")
    # Hypothesis favours the first choice, and one state or one matrix shows little.
    return st.sampled_from(sorted(range(ends[0], ends[1] + 1), key=lambda v: v == 1))


def _kinds(value: Collection[str], known: Sequence[str], place: str) -> st.SearchStrategy[str]:
    chosen = [value] if isinstance(value, str) else list(value)
    if not chosen or any(kind not in known for kind in chosen):
        raise InputError(f"{place}: choose among {', '.join(known)}; found {shown(value)}")
    return st.sampled_from(sorted(chosen, key=known.index))


def _axes(n: int) -> Lines:
    return [[sign * v for v in line] for sign in (1, -1) for line in rational.identity(n)]


def _matrix(draw: st.DrawFn, n: int, contracting: bool) -> Matrix:
    """If `contracting`, a matrix whose 2-norm is below 1."""
    kind = draw(st.sampled_from(["turn", "turn", "dense"]))
    if kind == "dense":
        lines = draw(_lines(_ENTRY, n, n, n))
        while contracting and sum(v * v for line in lines for v in line) >= 1:
            lines = [[v * Fraction(4, 5) for v in line] for line in lines]
        return rational.matrix(lines, "A")
    gain = draw(_GAIN if contracting else st.one_of(_GAIN, _GAIN, _among("1 -1 1.1")))
    A = tuple(tuple(gain * v for v in line) for line in rational.identity(n))
    for k in range(n - 1):
        cosine, sine = map(Fraction, draw(st.sampled_from(_TURNS)).split())
        turn = [list(line) for line in rational.identity(n)]
        turn[k][k : k + 2], turn[k + 1][k : k + 2] = (cosine, -sine), (sine, cosine)
        A = rational.product(A, rational.matrix(turn, "A"))
    return A


def _family(draw: st.DrawFn, n: int, s: int, stable: bool | None) -> list[Matrix]:
    contracting = draw(st.booleans()) if stable is None else stable
    family = [_matrix(draw, n, contracting) for _ in range(s)]
    if stable is False:  # This last row makes its diagonal entry an eigenvalue.
        last = (*[Fraction(0)] * (n - 1), draw(_among("1.25 1 -1 -2")))
        family[0] = (*family[0][:-1], last)
    if n == 1:
        return family
    # A common change of basis keeps the stability, and makes trajectories overshoot.
    shear, inverse = ([list(line) for line in rational.identity(n)] for _ in range(2))
    shear[0][1] = draw(_among("0 1 -0.5 2"))
    inverse[0][1] = -shear[0][1]
    left, right = rational.matrix(shear, "A"), rational.matrix(inverse, "A")
    return [rational.product(rational.product(left, A), right) for A in family]


def _constraints(draw: st.DrawFn, n: int, kind: str, symmetric: bool) -> dict[str, Any]:
    upper = draw(_vectors(_REACH, n))
    lower = [-v for v in (upper if symmetric else draw(_vectors(_REACH, n)))]
    if kind == "flat":
        upper[-1] = lower[-1] = Fraction(0)
    if kind in ("box", "flat"):
        return {"lower": lower, "upper": upper}
    if kind == "unbounded":
        top: list[Any] = [*upper[:-1], "inf"]
        return {"lower": [*lower[:-1], "-inf"] if symmetric else lower, "upper": top}
    H = draw(_lines(_SLOPE, n, 1, 2 if kind == "polytope" else n + 2))
    h = draw(_vectors(_REACH if kind == "polytope" else _among("1 2 0 0.5 -0.5"), len(H)))
    if symmetric:
        H, h = H + [[-v for v in a] for a in H], h + h
    if kind == "polytope":
        H, h = _axes(n) + H, upper + [-v for v in lower] + h
    return {"H": H, "h": h}


def _disturbance(draw: st.DrawFn, n: int, kind: str, symmetric: bool) -> dict[str, Any] | None:
    if kind == "none":
        return None
    if kind == "vertices":
        corners = draw(_lines(_SIGNED_NOISE, n, 1, 3))
        return {"vertices": corners + [[-v for v in w] for w in corners if symmetric]}
    center = [Fraction(0)] * n if symmetric else draw(_vectors(_CENTER, n))
    if kind == "box":
        sides = list(zip(center, draw(_vectors(_NOISE, n)), strict=True))
        return {"lower": [c - r for c, r in sides], "upper": [c + r for c, r in sides]}
    if kind == "halfspaces":
        H = _axes(n)[:n] + draw(_lines(_SLOPE, n, 0, 1))
        reach = draw(_vectors(_NOISE, len(H))) * 2
        H += [[-v for v in a] for a in H]
        return {"H": H, "h": [r + rational.inner(a, center) for a, r in zip(H, reach, strict=True)]}
    fixed = {"zonotope": "inf", "diamond": 1, "ellipsoid": 2}
    p = fixed[kind] if kind in fixed else draw(_among("3 1.5 4 7/3"))
    columns = draw(st.sampled_from([2, 3, 1]))
    return {"center": center, "generators": draw(_lines(_SIGNED_NOISE, columns, n, n)), "p": p}


def _in_units(table: dict[str, Any] | None, units: list[Fraction]) -> dict[str, Any] | None:
    """The set's image under x_k -> units[k] x_k."""

    def stretched(x: Sequence[Any]) -> list[Any]:
        return [v if isinstance(v, str) else v * u for v, u in zip(x, units, strict=True)]

    def changed(key: str, value: Any) -> Any:
        if key == "H":
            return [[v / u for v, u in zip(a, units, strict=True)] for a in value]
        if key == "generators":
            return [[v * u for v in line] for line, u in zip(value, units, strict=True)]
        if key == "vertices":
            return list(map(stretched, value))
        return value if key in ("h", "p") else stretched(value)

    return table and {key: changed(key, value) for key, value in table.items()}


def problems(
    *,
    dimension: Count = (1, 3),
    matrices: Count = (1, 3),
    constraints: Collection[str] = CONSTRAINTS,
    disturbances: Collection[str] = POLYHEDRAL,
    stable: bool | None = None,
    symmetric: bool = False,
    badly_scaled: bool = False,
) -> st.SearchStrategy[Problem]:
    """Small problems with exact data. Some are not finitely determined, so set a step limit.

    Parameters
    ----------
    dimension, matrices : int or (int, int)
        The number of states and of vertex matrices, or the least and the most.
    constraints : collection of str
        Kinds of X, among `CONSTRAINTS`. "box" and "polytope" are bounded with the origin in
        their interior; "arbitrary" half-spaces may miss the origin or have no common point.
    disturbances : collection of str
        Kinds of W, among `POLYHEDRAL` and `ROUND`. W may be flat or miss the origin.
    stable : bool, optional
        True gives families with a common quadratic Lyapunov function. False gives a matrix
        with an eigenvalue of size 1 or more. By default both occur.
    symmetric : bool
        Always have X = -X and W = -W. Otherwise only some problems do.
    badly_scaled : bool
        Measure each state in its own unit, between 1e-400 and 1e400.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(problems(dimension=2, stable=True))
    ... def test_two_states(problem):
    ...     assert problem.n == 2
    >>> test_two_states()
    """
    sizes = st.tuples(_counts(dimension, "dimension"), _counts(matrices, "matrices"))
    X_kinds = _kinds(constraints, CONSTRAINTS, "constraints")
    W_kinds = _kinds(disturbances, POLYHEDRAL + ROUND, "disturbances")

    @st.composite
    def problem(draw: st.DrawFn) -> Problem:
        (n, s), mirrored = draw(sizes), symmetric or draw(st.booleans())
        # Most flat and arbitrary sets give an empty M, so the earlier kinds get a larger share.
        X = _constraints(
            draw, n, min(draw(X_kinds), draw(X_kinds), key=CONSTRAINTS.index), mirrored
        )
        W = _disturbance(draw, n, draw(W_kinds), mirrored)
        family = _family(draw, n, s, stable)
        if not badly_scaled:
            return Problem(family, X, W)
        units = draw(_vectors(_among("1e-9 1e12 1 3e-30 7e40 1e-400 1e400"), n))
        scaled = [
            [[A[i][k] * units[i] / units[k] for k in range(n)] for i in range(n)] for A in family
        ]
        return Problem(scaled, _in_units(X, units), _in_units(W, units))

    return problem()


def graphs(nodes: Count = (1, 3), modes: Count = (1, 2)) -> st.SearchStrategy[list[list[int]]]:
    """Lists of edges [from, to, mode] in which every node has a way out.

    Some nodes have no way in, some edges are repeated, and some modes are on no edge.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(graphs(nodes=2))
    ... def test_no_node_is_stuck(edges):
    ...     assert {start for start, _, _ in edges} == {0, 1}
    >>> test_no_node_is_stuck()
    """
    sizes = st.tuples(_counts(nodes, "nodes"), _counts(modes, "modes"))

    @st.composite
    def graph(draw: st.DrawFn) -> list[list[int]]:
        counts = draw(sizes)
        node, mode = (st.sampled_from(range(count)) for count in counts)
        starts = [*range(counts[0]), *draw(st.lists(node, max_size=counts[0] + 1))]
        # Hypothesis favours 0. Without offsets, most edges would share their end and their mode.
        onward = draw(st.sampled_from([1, 0]))  # With 0, many nodes cannot reach each other.
        edges = [
            [start, (start + onward + draw(node)) % counts[0], (place + draw(mode)) % counts[1]]
            for place, start in enumerate(starts)
        ]
        return list(draw(st.permutations(edges)))

    return graph()


def switching_problems(
    *,
    dimension: Count = (1, 2),
    nodes: Count = (1, 3),
    modes: Count = (1, 2),
    matrices: Count = (1, 2),
    constraints: Collection[str] = CONSTRAINTS,
    disturbances: Collection[str] = POLYHEDRAL,
) -> st.SearchStrategy[Problem]:
    """Small problems whose modes follow one of `graphs`. Set a step limit, as for `problems`.

    `matrices` counts those of one mode. Some problems have an X for each node or a W for each
    mode, and some have unstable modes, so that nodes can be empty while others are not.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(switching_problems(nodes=2))
    ... def test_two_nodes(problem):
    ...     assert len(problem.graph.names) == 2
    >>> test_two_nodes()
    """
    sizes = st.tuples(
        _counts(dimension, "dimension"), _counts(nodes, "nodes"), _counts(modes, "modes")
    )
    vertices = _counts(matrices, "matrices")
    X_kinds = _kinds(constraints, CONSTRAINTS, "constraints")
    W_kinds = _kinds(disturbances, POLYHEDRAL + ROUND, "disturbances")

    @st.composite
    def problem(draw: st.DrawFn) -> Problem:
        (n, node_count, mode_count), mirrored = draw(sizes), draw(st.booleans())

        def X() -> dict[str, Any]:
            kind = min(draw(X_kinds), draw(X_kinds), key=CONSTRAINTS.index)
            return _constraints(draw, n, kind, mirrored)

        def W() -> dict[str, Any]:
            return _disturbance(draw, n, draw(W_kinds), mirrored) or {"vertices": [[0] * n]}

        stable = [True, *(draw(st.sampled_from([None, False])) for _ in range(mode_count - 1))]
        return Problem(
            [_family(draw, n, draw(vertices), each) for each in stable],
            [X() for _ in range(node_count)] if draw(st.booleans()) else X(),
            [W() for _ in range(mode_count)] if draw(st.booleans()) else W(),
            switching={"edges": draw(graphs(node_count, mode_count))},
        )

    return problem()


def designs(*, continuous: bool = False) -> st.SearchStrategy[dict[str, Any]]:
    """Arguments for `closed_loop`: small loops in which the keys of a design occur together.

    Each has one input, and a gain, an observer, a controller or a free input. Some have an
    uncertain parameter J in a divisor, noise, a reference, a delay, lost commands, or limits on an
    output and on the change of the input. The loops need not be stable.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(designs())
    ... def test_the_plant_comes_first(design):
    ...     assert closed_loop(**design).states[0] == "x1"
    >>> test_the_plant_comes_first()
    """

    @st.composite
    def design(draw: st.DrawFn) -> dict[str, Any]:
        def matrix(rows: int, columns: int) -> Lines:
            return draw(_lines(_ENTRY, columns, rows, rows))

        def interval(size: int) -> dict[str, Any] | None:
            return _disturbance(draw, size, "box", draw(st.booleans()))

        # In this form, the input can hold the first state at any value.
        slope, damping = draw(_ENTRY), draw(_ENTRY)
        A: list[list[Any]] = [[0 if continuous else 1, draw(_REACH)], [slope, damping]]
        found: dict[str, Any] = {"A": A, "B": [[0], [1]], "E": matrix(2, 2), "W": interval(2)}
        found |= {key: _constraints(draw, size, "box", False) for key, size in (("X", 2), ("U", 1))}
        if continuous:
            found |= {"time": "continuous", "sample_time": draw(_among("0.1 0.05 0.25"))}
        if draw(st.booleans()):
            A[1][1], found["B"] = f"({damping})/J", [[0], ["1/J"]]
            found["parameters"] = {"J": [1, 1 + draw(_among("0.25 0.1 1"))]}
        law = draw(st.sampled_from(["controller", "observer", "gain", "free"]))
        if law == "controller":
            found["controller"] = {key: matrix(1, 1) for key in "ABCD"} | {"input": "error"}
        elif law != "free":
            found |= {"K": matrix(1, 2), "feedback": draw(st.sampled_from(["u = -Kx", "u = Kx"]))}
        if law == "observer":
            found["observer"] = {"L": matrix(2, 1)}
        options: dict[str, Any] = {"delay": draw(st.sampled_from([1, 2])), "f": matrix(2, 1)}
        options["dU"] = _constraints(draw, 1, "box", False)
        if law == "free":
            options["measured"] = draw(st.sampled_from([[0], [1], [1, 0]]))
        else:
            sensor = {"C": [[1, 0]], "noise": interval(1)}
            found["sensor"] = {"noise": interval(2)} if law == "gain" else sensor
            changes = draw(st.sampled_from(["freely", "never"]))
            options["reference"] = {"lower": [Fraction(-1, 10)], "upper": [Fraction(1, 5)]}
            options["reference"] |= {"changes": changes} | ({"C": [[1, 0]]} if "K" in found else {})
            options["switching"] = {"burst": 1, "on_miss": draw(st.sampled_from(["hold", "zero"]))}
        if draw(st.booleans()):
            found |= {"C": matrix(1, 2), "D": matrix(1, 1), "F": matrix(1, 2)}
            found["Y"] = _constraints(draw, 1, "box", False)
        return found | {key: value for key, value in options.items() if draw(st.booleans())}

    return design()


def polyhedra(
    dimension: int, kinds: Collection[str] = CONSTRAINTS
) -> st.SearchStrategy[Polyhedron]:
    """Small polyhedra of the kinds that `problems` uses for X."""
    sizes, chosen = _counts(dimension, "dimension"), _kinds(kinds, CONSTRAINTS, "kinds")

    @st.composite
    def polyhedron(draw: st.DrawFn) -> Polyhedron:
        table = _constraints(draw, draw(sizes), draw(chosen), draw(st.booleans()))
        return Polyhedron(**table) if "H" in table else Polyhedron.box(**table)

    return polyhedron()


def points(dimension: int) -> st.SearchStrategy[tuple[Fraction, ...]]:
    """Points on a grid that meets the inside, the boundary and the outside of those sets."""
    entry = _among("0 0.5 -0.5 1 -1 0.25 -0.25 0.75 -0.75 0.1 -0.1 1.5 -1.5 2 -2")
    return _counts(dimension, "dimension").flatmap(lambda n: _vectors(entry, n)).map(tuple)
