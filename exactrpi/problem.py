"""The validated problem: x⁺ = A x + w with x in X."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy, deepcopy
from typing import Any, Self

from . import rational
from .checker import MAX_DIGITS, Reader, Rejected, fingerprint
from .errors import InputError, printable, shown
from .lp.effort import Effort
from .rational import Matrix, Vector, texts
from .sets import disturbance, forms
from .sets.disturbance import Disturbance
from .sets.dynamics import Dynamics
from .sets.operations import family
from .sets.polyhedron import Immutable, Polyhedron
from .sets.support import PRECISIONS, Support

MAX_CONSTRAINTS, MAX_LABEL = 100_000, 1000


class Problem(Immutable):
    """A system x⁺ = A x + w with A among some matrices or in their hull, w in W and x in X.

    Parameters
    ----------
    A : array_like
        One n by n matrix, or a list of vertex matrices.
    X : dict or Polyhedron
        ``{"H", "h"}`` or ``{"lower", "upper"}``, or an object with ``.A`` and ``.b``.
    W : dict or Polyhedron, optional
        As X, or ``{"vertices"}``, or ``{"center", "generators", "p"}``. By default {0}.
    name : str, optional
    states, units, constraints : list of str, optional
        Labels for messages, plots and reports: one for each state, or for each row of X.
    binary : bool
        Read floats as the exact values of their bits, not as their shortest decimals.

    Examples
    --------
    >>> Problem([[0.5]], {"lower": [-1], "upper": [1]}, {"lower": [-0.1], "upper": [0.1]})
    <Problem 'unnamed': states 1, matrices 1, constraints 2>
    """

    A: tuple[Matrix, ...]
    X: Polyhedron
    W: Disturbance
    name: str | None
    states: tuple[str, ...]
    units: tuple[str, ...]
    constraints: tuple[str, ...]
    _form: dict[str, Any]
    reading: tuple[str, ...]  # How the user's model became these numbers, for the report.

    def __init__(
        self,
        A: Any,
        X: Any,
        W: Any = None,
        *,
        name: str | None = None,
        states: Any = None,
        units: Any = None,
        constraints: Any = None,
        binary: bool = False,
    ) -> None:
        matrices = family(A, binary=binary)
        n, table = len(matrices[0]), forms.as_table(X, "X", len(matrices[0]))
        H, h = forms.rows_of(table, "X", n, binary)
        if len(H) > MAX_CONSTRAINTS:
            raise InputError(f"X: has {len(H)} rows; the limit is {MAX_CONSTRAINTS}")
        form: dict[str, Any] = {} if name is None else {"name": _label(name, "name")}
        for key, given, count in (
            ("states", states, n),
            ("units", units, n),
            ("constraints", constraints, len(H)),
        ):
            if given is not None:
                form[key] = labels(given, key, count)
        form |= {"A": texts(matrices), "X": _form_of_X(table, H, h, n, binary)}
        checked = disturbance.read(W, n, binary=binary)
        if W is not None:
            form["W"] = disturbance.form(checked)
        names = tuple(form.get("states", (f"x{k + 1}" for k in range(n))))
        vars(self).update(
            A=matrices,
            X=Polyhedron(H, h, dimension=n),
            W=checked,
            name=form.get("name"),
            states=names,
            units=tuple(form.get("units", [""] * n)),
            _form=form,
            reading=("Doubles were read as the exact values of their bits.",) if binary else (),
        )
        rows = row_names(H, h, self.states, self.units, "constraint")
        vars(self)["constraints"] = tuple(form.get("constraints", rows))

    @property
    def n(self) -> int:
        """The number of states."""
        return len(self.A[0])

    @property
    def sha256(self) -> str:
        """The checker's fingerprint of A, X and W. Labels and spellings do not change it."""
        try:
            return fingerprint(Reader(self.n), self._form)
        except Rejected as error:
            raise InputError(
                f"the problem is beyond the limits ({MAX_DIGITS} digits): {error}"
            ) from None

    def noting(self, sentences: Iterable[str]) -> Self:
        """The same problem, with more sentences in `reading`."""
        noted = copy(self)
        vars(noted)["reading"] = (*self.reading, *sentences)
        return noted

    def to_dict(self) -> dict[str, Any]:
        """The problem as a problem file holds it, with every number as exact text."""
        return deepcopy(self._form)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._form == other._form

    def __hash__(self) -> int:
        return hash((self.A, self.X.h))

    def __repr__(self) -> str:
        sizes = f"states {self.n}, matrices {len(self.A)}, constraints {len(self.X.h)}"
        return f"<Problem '{printable(self.name or 'unnamed')}': {sizes}>"


def dynamics_of(problem: Problem, effort: Effort, bits: int = PRECISIONS[0]) -> Dynamics:
    """The problem's step, with irrational supports enclosed to this many bits."""
    return Dynamics(problem.A, Support(problem.W, effort, bits))


def row_names(
    H: Matrix, h: Vector, names: Sequence[str], units: Sequence[str], kind: str
) -> list[str]:
    """A bound on one variable is named by what it says, and another row by its number."""
    result = []
    for i, (a, b) in enumerate(zip(H, h, strict=True)):
        match [(k, v) for k, v in enumerate(a) if v]:
            case [(k, v)]:
                bound = rational.brief(rational.fraction(b, v))
                result.append(f"{names[k]} {'<=' if v > 0 else '>='} {bound} {units[k]}".rstrip())
            case _:
                result.append(f"{kind} {i + 1}")
    return result


def labels(value: Any, place: str, count: int) -> list[str]:
    items = rational.flat_entries(value, place, count)
    return [_label(item, f"{place}[{i}]") for i, item in enumerate(items)]


def _label(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, found {shown(value)}")
    if len(value) > MAX_LABEL:
        raise InputError(f"{place}: may have at most {MAX_LABEL} characters")
    if any("\ud800" <= c <= "\udfff" for c in value):  # No file or terminal could take it.
        raise InputError(f"{place}: {shown(value)} is not valid Unicode")
    return str(value)


def _form_of_X(table: Mapping[str, Any], H: Matrix, h: Any, n: int, binary: bool) -> dict[str, Any]:
    if "H" in table:
        return {"H": texts(H), "h": texts(h)}
    lower, upper = forms.box(table, "X", n, binary)
    return {
        "lower": ["-inf" if v is None else texts(v) for v in lower],
        "upper": ["inf" if v is None else texts(v) for v in upper],
    }
