"""The claim "this set is inside X and invariant" for an SMT solver, from the data alone."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpz

from ..core import rational
from ..core.errors import InputError
from ..core.labels import numbered
from ..core.rational import Matrix, Vector
from ..geometry import disturbance, forms
from ..geometry.disturbance import Box, Disturbance, Halfspaces, Hull
from ..geometry.given_set import has_nodes
from ..problem.problem import Problem, require_problem
from .text import comment_lines

Rows = tuple[Matrix, Vector]


def smtlib(problem: Problem, S: Any, *, note: str = "") -> str:
    """SMT-LIB text that is unsatisfiable exactly if the half-spaces S are inside X and invariant.

    It asks for a state of S that is outside X, or that a vertex matrix and a disturbance take
    out of S. It uses no part of any proof.

    With switching, S is ``{"nodes": [...]}`` with None for an empty set, or one set for all
    nodes. With free inputs, invariant means control-invariant, and the text has quantifiers.

    Parameters
    ----------
    note : str, optional
        It becomes a comment.

    Returns
    -------
    str

    Raises
    ------
    InputError
        If W is round, or S is not given by half-spaces.

    References
    ----------
    The SMT-LIB standard, version 2.
    """
    if any(disturbance.is_irrational(mode.W) for mode in require_problem(problem).graph.modes):
        raise InputError("W: is round, which linear real arithmetic cannot express")
    sets = _node_rows(problem, S)
    if problem.m:
        logic, invariant, body = "LRA", "control-invariant", _with_inputs(problem, sets[0])
    else:
        logic, invariant, body = "QF_LRA", "invariant", _closed_loop(problem, sets)
    return "\n".join(
        [
            f"; unsat: the set is inside X and {invariant}. sat: the model is a counterexample.",
            *(f"; {line}" for line in comment_lines(note)),
            f"(set-logic {logic})",
            *body,
            "(check-sat)",
            "",
        ]
    )


def _node_rows(problem: Problem, S: Any) -> list[Rows]:
    n, nodes = problem.n, len(problem.graph.names)
    if not has_nodes(S):
        return [forms.rows_of(S, "set", n, False)] * nodes
    given = rational.entries(S["nodes"], "nodes")
    if len(given) != nodes:
        raise InputError(f"nodes: lists {len(given)} sets, but the problem has {nodes} nodes")
    empty = ((Fraction(0),) * n,), (Fraction(-1),)
    return [
        empty if one is None else forms.rows_of(one, f"nodes[{i}]", n, False)
        for i, one in enumerate(given)
    ]


def _closed_loop(problem: Problem, sets: Sequence[Rows]) -> list[str]:
    """A plain problem has one node and one mode. The set is convex, so the vertices suffice."""
    graph, (x, w, y) = problem.graph, (numbered(letter, problem.n) for letter in "xwy")
    memberships = [_membership(mode.W, w) for mode in graph.modes]
    extra = dict.fromkeys(name for names, _ in memberships for name in names)
    lines = [*_declared([*x, *w, *y, *extra, "node", "mode"]), "; The set and the X of each node"]
    for i, (S, X) in enumerate(zip(sets, graph.X, strict=True)):
        lines.append(f"(define-fun S{i} ({_typed(x)}) Bool {_rows(*S, x)})")
        lines.append(f"(define-fun X{i} ({_typed(x)}) Bool {_rows(X.H, X.h, x)})")
    lines.append("; y is a successor of x in this mode, under a vertex matrix and a w in its W")
    for j, (mode, (_, in_W)) in enumerate(zip(graph.modes, memberships, strict=True)):
        step = _all([f"(= mode {j}.0)", in_W, _successor(mode.matrices, x, w, y)])
        lines.append(f"(define-fun step{j} () Bool {step})")
    at_x, at_y = " ".join(x), " ".join(y)
    failures = (
        f"\n  (and (= node {start}.0) (S{start} {at_x}) step{mode} "
        f"(not (and (X{start} {at_x}) (S{end} {at_y}))))"
        for start, end, mode in dict.fromkeys(graph.edges)
    )
    lines.append("; On some edge, x is in the set at its start, but x is outside that node's X or")
    lines.append("; y is outside the set at its end")
    return [*lines, f"(assert (or false{''.join(failures)}))"]


def _with_inputs(problem: Problem, S: Rows) -> list[str]:
    (x, w, y), u = (numbered(letter, problem.n) for letter in "xwy"), numbered("u", problem.m)
    extra, in_W = _membership(problem.W, w)
    joined = [
        tuple((*a, *b) for a, b in zip(A, B, strict=True))
        for A, B in zip(problem.A, problem.B, strict=True)
    ]
    allowed = "true" if problem.XU is None else _rows(problem.XU.H, problem.XU.h, [*x, *u])
    leaves = _all([in_W, _successor(joined, [*x, *u], w, y), f"(not {_rows(*S, y)})"])
    return [
        *_declared(x),
        "; x is in the set",
        f"(assert {_rows(*S, x)})",
        "; x is outside X, or each allowed input u has a successor y outside the set",
        f"(assert (or (not {_rows(problem.X.H, problem.X.h, x)})",
        f" (forall ({_typed(u)}) (=> {allowed}",
        f" (exists ({_typed([*w, *y, *extra])}) {leaves})))))",
    ]


def _declared(names: Iterable[str]) -> list[str]:
    return [f"(declare-const {name} Real)" for name in names]


def _typed(names: Iterable[str]) -> str:
    return " ".join(f"({name} Real)" for name in names)


def _successor(
    matrices: Iterable[Matrix], x: Sequence[str], w: Sequence[str], y: Sequence[str]
) -> str:
    steps = (
        _all(f"(= {y[i]} (+ {_sum(line, x)} {w[i]}))" for i, line in enumerate(A)) for A in matrices
    )
    return f"(or false {' '.join(steps)})"


def _number(value: Fraction) -> str:
    text = f"{mpz(abs(value.numerator)).digits()}.0"
    if value.denominator != 1:
        text = f"(/ {text} {mpz(value.denominator).digits()}.0)"
    return f"(- {text})" if value < 0 else text


def _sum(coefficients: Iterable[Fraction], names: Sequence[str]) -> str:
    terms = [f"(* {_number(c)} {name})" for c, name in zip(coefficients, names, strict=True) if c]
    return _total(terms)


def _total(terms: Sequence[str]) -> str:
    return f"(+ {' '.join(terms)})" if len(terms) > 1 else terms[0] if terms else "0.0"


def _all(conditions: Iterable[str]) -> str:
    listed = list(conditions)
    return "(and\n  " + "\n  ".join(listed) + ")" if len(listed) > 1 else "".join(listed) or "true"


def _rows(H: Matrix, h: Vector, names: Sequence[str]) -> str:
    return _all(f"(<= {_sum(a, names)} {_number(b)})" for a, b in zip(H, h, strict=True))


def _membership(W: Disturbance, w: Sequence[str]) -> tuple[list[str], str]:
    """Further variables, and the condition that w is in W."""
    if isinstance(W, Box):
        return [], _rows(*forms.box_rows(W.lower, W.upper), w)
    if isinstance(W, Halfspaces):
        return [], _rows(W.H, W.h, w)
    if isinstance(W, Hull):
        u = numbered("z", len(W.vertices))
        mixed = [f"(= {name} {_sum((v[k] for v in W.vertices), u)})" for k, name in enumerate(w)]
        return u, _all([*mixed, *(f"(>= {name} 0.0)" for name in u), f"(= {_total(u)} 1.0)"])
    u, sizes = (numbered(letter, len(W.generators[0])) for letter in "zt")
    shifted = zip(w, W.center, W.generators, strict=True)
    mixed = [f"(= {name} (+ {_number(c)} {_sum(line, u)}))" for name, c, line in shifted]
    bounded = [f"(<= (- {t}) {name} {t})" for name, t in zip(u, sizes, strict=True)]
    limits = [f"(<= {t} 1.0)" for t in (sizes if W.p is None else [_total(sizes)])]
    return u + sizes, _all(mixed + bounded + limits)
