"""The claim "this set is inside X and invariant" for an SMT solver, from the data alone."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpz

from ..errors import InputError
from ..problem import Problem, require_plain
from ..rational import Matrix, Vector
from ..sets import disturbance, forms
from ..sets.disturbance import Box, Disturbance, Halfspaces, Hull
from .text import comment_lines


def smtlib(problem: Problem, S: Any, *, note: str = "") -> str:
    """SMT-LIB text that is unsatisfiable exactly if the half-spaces S are inside X and invariant.

    It asks for a state of S that is outside X, or that a vertex matrix and a disturbance take
    out of S. It uses no part of any proof. W must be polyhedral. `note` becomes a comment.
    """
    require_plain(problem, "the SMT-LIB export")
    if disturbance.is_irrational(problem.W):
        raise InputError("W: is round, which linear real arithmetic cannot express")
    H, h = forms.rows_of(S, "set", problem.n, False)
    x, w, y = (_names(letter, problem.n) for letter in "xwy")
    extra, in_W = _membership(problem.W, w)
    steps = (
        _all(f"(= {y[i]} (+ {_sum(line, x)} {w[i]}))" for i, line in enumerate(A))
        for A in problem.A
    )
    return "\n".join(
        [
            "; unsat: the set is inside X and invariant. sat: the model is a counterexample.",
            *(f"; {line}" for line in comment_lines(note)),
            "(set-logic QF_LRA)",
            *(f"(declare-const {name} Real)" for name in (*x, *w, *y, *extra)),
            "; x is in the set",
            f"(assert {_rows(H, h, x)})",
            "; w is in W",
            f"(assert {in_W})",
            "; y is a successor of x. The set is convex, so the vertex matrices suffice.",
            f"(assert (or false {' '.join(steps)}))",
            "; x is outside X, or y is outside the set",
            f"(assert (not {_all([_rows(problem.X.H, problem.X.h, x), _rows(H, h, y)])}))",
            "(check-sat)",
            "",
        ]
    )


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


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
        u = _names("u", len(W.vertices))
        mixed = [f"(= {name} {_sum((v[k] for v in W.vertices), u)})" for k, name in enumerate(w)]
        return u, _all([*mixed, *(f"(>= {name} 0.0)" for name in u), f"(= {_total(u)} 1.0)"])
    u, sizes = (_names(letter, len(W.generators[0])) for letter in "ut")
    shifted = zip(w, W.center, W.generators, strict=True)
    mixed = [f"(= {name} (+ {_number(c)} {_sum(line, u)}))" for name, c, line in shifted]
    bounded = [f"(<= (- {t}) {name} {t})" for name, t in zip(u, sizes, strict=True)]
    limits = [f"(<= {t} 1.0)" for t in (sizes if W.p is None else [_total(sizes)])]
    return u + sizes, _all(mixed + bounded + limits)
