"""The validated problem: x⁺ = A x + w with x in X, perhaps with switching or with inputs."""

from collections.abc import Iterable, Mapping
from copy import copy, deepcopy
from itertools import islice
from typing import TYPE_CHECKING, Any, Self

from ..checker import MAX_DIGITS, MAX_MATRICES, Reader, Rejected, fingerprint
from ..core import rational
from ..core.errors import InputError, printable, shown, within
from ..core.labels import counted, label, labels, numbered, row_names
from ..core.rational import Matrix, texts
from ..geometry import disturbance, forms, matlab_notation
from ..geometry.disturbance import Disturbance
from ..geometry.polyhedron import Immutable, Polyhedron
from ..geometry.support import PRECISIONS, Support
from ..lp.effort import Effort
from .dynamics import Dynamics
from .graph import Edge, Graph, Mode
from .loop import Exactness, Loop
from .operations import family, matrix_list, shape
from .switching import Rule, check_moves, mode_sizes, read_rule, rule_of, table_of

if TYPE_CHECKING:
    from ..design.reduction import Reduction

MAX_CONSTRAINTS = 100_000  # The default limit on the rows of a search.
_NO_SWITCHING = Rule(("node 0",), (Edge(0, 0, 0),))


class Problem(Immutable):
    """A system x⁺ = A x + w with A among some matrices or in their hull, w in W and x in X.

    Parameters
    ----------
    A : array_like
        One n by n matrix, or a list of vertex matrices. With `switching` it lists the modes,
        each of which is a matrix or a list of vertex matrices.
    X : dict or Polyhedron
        ``{"H", "h"}``, ``{"lower", "upper"}`` or ``{"vertices"}``, a pair ``(H, h)``, or an
        object with ``.A`` and ``.b``. With `switching` it may be a list, one for each node.
    W : dict or Polyhedron, optional
        As X, or ``{"center", "generators", "p"}``. By default {0}. With `switching` it may be a
        list, one for each mode.
    switching : dict, optional
        ``{"edges": [[from, to, mode], ...]}``, ``{"dwell": d}`` or ``{"misses": m, "window": k}``,
        or ``{"burst": b}``. If A is one flat list, ``"modes"`` has the number of matrices in each.
    B : array_like, optional
        For x⁺ = A x + B u + w with a free input u: one n by m matrix for each A, or one for all.
    XU : dict or Polyhedron, optional
        Constraints on (x, u), in n + m dimensions.
    initial : dict or Polyhedron, optional
        The starting region, in the forms of X. With `switching` it is the same at every node.
    name : str, optional
    states, units, inputs, constraints : list of str, optional
        Labels for messages, plots and reports: one for each state, input or row of X. A box has
        its upper bounds first, and no row for an infinite bound.
    binary : bool
        Read floats as the exact values of their bits, not as their shortest decimals.

    Attributes
    ----------
    graph : Graph
        The nodes, edges and modes. Without switching there is one of each.
    switching : bool
    initial : Polyhedron or None
    reading : tuple of str
        How the user's model became these numbers, for the report.
    notices : tuple of str
        What every run should tell the user about the model, such as a computed gain.
    design : dict or None
        What `closed_loop` was given, as JSON data.
    reduction : Reduction or None
        The way back from these numbers to that design.
    exactness : {"exact", "enclosed", "bounded"}
        Whether the problem has just the steps of the design, or encloses them, or also has
        bounds that were added. Only safe sets carry over from an enclosure to the design.
    loop : Loop or None
        The control law of a closed loop without switching, and the origin of each row of X.

    Examples
    --------
    >>> Problem([[0.5]], {"lower": [-1], "upper": [1]}, {"lower": [-0.1], "upper": [0.1]})
    <Problem 'unnamed': states 1, matrices 1, constraints 2>
    >>> Problem([[[0.5]], [[2]]], {"upper": [1]}, switching={"misses": 1, "window": 2}).graph.names
    ('no recent miss', 'missed 1 step ago')
    """

    graph: Graph
    switching: bool
    B: tuple[Matrix, ...]
    XU: Polyhedron | None
    initial: Polyhedron | None = None
    name: str | None
    states: tuple[str, ...]
    units: tuple[str, ...]
    inputs: tuple[str, ...]
    reading: tuple[str, ...]
    notices: tuple[str, ...] = ()
    reduction: "Reduction | None" = None
    exactness: Exactness = "exact"
    _form: dict[str, Any]
    _ruled: dict[str, Any] | None = None  # As a design, if a rule such as a dwell time was given.

    def __init__(
        self,
        A: Any,
        X: Any,
        W: Any = None,
        *,
        switching: Any = None,
        B: Any = None,
        XU: Any = None,
        initial: Any = None,
        name: str | None = None,
        states: Any = None,
        units: Any = None,
        inputs: Any = None,
        constraints: Any = None,
        binary: bool = False,
    ) -> None:
        if switching is not None and B is not None:
            raise InputError("switching: cannot be combined with free inputs; give a gain K")
        A, X, W, B, XU = map(matlab_notation.expanded, (A, X, W, B, XU), ("A", "X", "W", "B", "XU"))
        modes, rule = _modes(_unflattened(A, X), switching, binary)
        matrices = [matrix for mode in modes for matrix in mode]
        n, switches = len(matrices[0]), switching is not None

        form: dict[str, Any] = {} if name is None else {"name": label(name, "name")}
        for key, given in (("states", states), ("units", units)):
            if given is not None:
                form[key] = labels(given, key, n)
        vars(self).update(
            switching=switches,
            name=form.get("name"),
            states=tuple(form.get("states", numbered("x", n))),
            units=tuple(form.get("units", [""] * n)),
            reading=("Doubles were read as the exact values of their bits.",) * bool(binary)
            + rule.reading,
            _form=form,
        )
        nodes = len(rule.names)
        written, sets, row_labels = self._read_X(X, constraints, nodes, binary)
        form |= {"A": texts(matrices), "X": written}
        if initial is not None:
            self._read_initial(matlab_notation.expanded(initial, "initial"), binary)
        disturbances = self._read_W(W, len(modes), binary)
        vars(self)["graph"] = Graph(
            rule.names, rule.edges, tuple(map(Mode, modes, disturbances)), sets, row_labels
        )
        if switches:
            form["switching"] = {
                "edges": [list(edge) for edge in rule.edges],
                "modes": [len(mode) for mode in modes],
                "names": list(rule.names),
            }
            check_moves(rule.edges, form["switching"]["modes"])
            if stated := rule_of(switching):
                listed = [texts(mode if len(mode) > 1 else mode[0]) for mode in modes]
                vars(self)["_ruled"] = form | {"A": listed, "switching": stated}
        self._read_inputs(B, XU, inputs, binary)

    def _each(self, value: Any, place: str, count: int, kind: str) -> list[tuple[str, Any]] | None:
        """The places and items of a list with a set for each node or mode. None for one set."""
        if not forms.is_list_of_sets(value):
            return None
        if not self.switching:
            raise InputError(f"{place}: is a list of sets, which needs 'switching'")
        items = rational.entries(value, place)
        if len(items) != count:
            raise InputError(
                f"{place}: lists {counted(len(items), 'set')}, but there are {count} {kind}s; "
                f"give one set, or one for each {kind}"
            )
        return [(f"{place}[{i}]", item) for i, item in enumerate(items)]

    def _read_X(
        self, X: Any, constraints: Any, nodes: int, binary: bool
    ) -> tuple[Any, tuple[Polyhedron, ...], tuple[tuple[str, ...], ...]]:
        """X as a file holds it, and each node's set and the names of its rows."""
        each = self._each(X, "X", nodes, "node")
        read = [forms.written(item, place, self.n, binary) for place, item in each or [("X", X)]]
        sets = tuple(Polyhedron(H, h, dimension=self.n) for _, H, h in read)
        if (rows := sum(len(S.h) for S in sets)) > MAX_CONSTRAINTS:
            raise InputError(f"X: has {rows} rows; the limit is {MAX_CONSTRAINTS}")
        if constraints is None:
            names = [row_names(S.H, S.h, self.states, self.units, "constraint") for S in sets]
        else:
            names = _row_labels(constraints, sets, by_node=each is not None)
            self._form["constraints"] = names if each else names[0]
        if each:
            return [form for form, *_ in read], sets, tuple(map(tuple, names))
        return read[0][0], sets * nodes, (tuple(names[0]),) * nodes

    def _read_initial(self, initial: Any, binary: bool = False) -> None:
        written, H, h = forms.written(initial, "initial", self.n, binary)
        if len(h) > MAX_CONSTRAINTS:
            raise InputError(f"initial: has more than {MAX_CONSTRAINTS} rows, which is the limit")
        region = Polyhedron(H, h, dimension=self.n)
        if region.is_empty():
            raise InputError("initial: is empty, so there is no start to judge")
        vars(self)["initial"], self._form["initial"] = region, written

    def _read_W(self, W: Any, modes: int, binary: bool) -> list[Disturbance]:
        if (each := self._each(W, "W", modes, "mode")) is None:
            shared = disturbance.read(W, self.n, binary=binary)
            if W is not None:
                self._form["W"] = disturbance.form(shared)
            return [shared] * modes
        for place, item in each:
            if item is None:
                raise InputError(f"{place}: is null; for no disturbance, give a box of zeros")
        found = [disturbance.read(item, self.n, place, binary) for place, item in each]
        self._form["W"] = [disturbance.form(item) for item in found]
        return found

    def _read_inputs(self, B: Any, XU: Any, inputs: Any, binary: bool) -> None:
        if B is None:
            if XU is not None or inputs is not None:
                raise InputError(f"{'inputs' if XU is None else 'XU'}: needs 'B', which is missing")
            vars(self).update(B=(), XU=None, inputs=())
            return
        matrices, s = matrix_list(B, "B", binary), len(self.A)
        m = len(matrices[0][0])
        if len(matrices[0]) != self.n:
            raise InputError(
                f"B: is {shape(matrices[0])}, expected {self.n} by {m} (states by inputs)"
            )
        if len(matrices) not in (1, s):
            raise InputError(f"B: has {len(matrices)} matrices, expected one or {s}, as A has")
        H, h = ((), ()) if XU is None else forms.rows_of(XU, "XU", self.n + m, binary)
        if len(H) > MAX_CONSTRAINTS:
            raise InputError(f"XU: has {len(H)} rows; the limit is {MAX_CONSTRAINTS}")
        matrices *= s // len(matrices)
        self._form.update(B=texts(matrices), XU={"H": texts(H), "h": texts(h)})
        if inputs is not None:
            self._form["inputs"] = labels(inputs, "inputs", m)
        vars(self).update(
            B=matrices,
            XU=Polyhedron(H, h, dimension=self.n + m),
            inputs=tuple(self._form.get("inputs", numbered("u", m))),
        )

    @property
    def n(self) -> int:
        """The number of states."""
        return len(self.states)

    @property
    def m(self) -> int:
        """The number of free inputs, which is 0 for a closed loop."""
        return len(self.inputs)

    @property
    def A(self) -> tuple[Matrix, ...]:
        """All matrices, in mode order."""
        return self.graph.matrices

    @property
    def X(self) -> Polyhedron:
        """The constraints, if all nodes have the same."""
        first = self.graph.X[0]
        if any(S is not first and (S.H, S.h) != (first.H, first.h) for S in self.graph.X):
            raise InputError("X: differs from node to node, but one X is needed here")
        return first

    @property
    def W(self) -> Disturbance:
        """The disturbance set, if all modes have the same."""
        first = self.graph.modes[0].W
        if any(first != mode.W for mode in self.graph.modes):
            raise InputError("W: differs from mode to mode, but one W is needed here")
        return first

    @property
    def constraints(self) -> tuple[str, ...]:
        """The name of each row of X, if all nodes have the same X."""
        return self.graph.constraints[self.graph.X.index(self.X)]

    @property
    def design(self) -> dict[str, Any] | None:
        return self.reduction.design.written if self.reduction else deepcopy(self._ruled)

    @property
    def loop(self) -> Loop | None:
        return self.reduction.loop if self.reduction else None

    @property
    def model_inputs(self) -> int:
        """The number of the plant's inputs, whether they are free or set by a gain."""
        return self.reduction.design.sizes.inputs if self.reduction else self.m

    @property
    def has_modes(self) -> bool:
        """Whether the user gave modes. A plain design can need several, for a W at each vertex."""
        return self.reduction.design.rule is not None if self.reduction else self.switching

    @property
    def summary(self) -> tuple[str, ...]:
        """Lines that say what was read, so that a misread shape is noticed."""
        sizes = [counted(self.n, "state"), counted(self.model_inputs, "input")]
        sizes.append(counted(len(self.A), "vertex", "vertices"))
        if self.has_modes:
            sizes += [counted(len(self.graph.modes), "mode"), counted(len(self.graph.X), "node")]
        return (f"Read: {', '.join(sizes)}.", *self.notices)

    @property
    def opposite_loop(self) -> tuple[Matrix, ...] | None:
        """The vertices with the other sign of the gain, if the loop was closed here."""
        return self.reduction.opposite or None if self.reduction and self.loop else None

    @property
    def sha256(self) -> str:
        """The checker's fingerprint of the problem. Labels and spellings do not change it."""
        try:
            return fingerprint(Reader(self.n), self._form)
        except Rejected as error:
            raise InputError(
                f"the problem is beyond the limits ({MAX_DIGITS} digits): {error}"
            ) from None

    def noting(self, sentences: Iterable[str]) -> Self:
        """The same problem, with more sentences in `reading`."""
        noted = copy(self)
        vars(noted)["reading"] = tuple(dict.fromkeys((*self.reading, *sentences)))
        return noted

    def standing_for(
        self, exactness: Exactness, notices: Iterable[str], reduction: "Reduction | None" = None
    ) -> Self:
        """The same problem, as one that stands for a design. `reading` gets the notices too."""
        notices = tuple(notices)
        noted = self.noting(notices)
        vars(noted).update(exactness=exactness, notices=notices, reduction=reduction)
        if reduction and reduction.initial is not None:
            vars(noted)["_form"] = dict(self._form)
            noted._read_initial(reduction.initial)  # noqa: SLF001
        return noted

    def to_dict(self) -> dict[str, Any]:
        """The problem as a problem file holds it, with every number as exact text."""
        return deepcopy(self._form)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._form == other._form

    def __hash__(self) -> int:
        return hash((self.A, self.graph.X[0].h))

    def __repr__(self) -> str:
        sizes = f"states {self.n}, " + f"inputs {self.m}, " * bool(self.m)
        if self.has_modes:
            sizes += f"modes {len(self.graph.modes)}, nodes {len(self.graph.names)}"
        else:
            sizes += f"matrices {len(self.A)}, constraints {len(self.X.h)}"
        return f"<Problem '{printable(self.name or 'unnamed')}': {sizes}>"


def require_problem(value: Any) -> Problem:
    """The value, if it is a Problem."""
    if not isinstance(value, Problem):
        hint = "closed_loop() takes a system" if hasattr(value, "dt") else "load() reads a file"
        raise InputError(f"expected a Problem, found {shown(value)}; {hint}")
    return value


def require_closed(problem: Any) -> None:
    """Refuse anything but a Problem without free inputs."""
    if require_problem(problem).m:
        raise InputError(
            "B: needs 'K', which is missing. Give a gain, or use `exactrpi control-invariant` "
            "for the states that some input can keep safe"
        )


def require_plain(problem: Any, job: str) -> None:
    """Refuse anything but a Problem with neither free inputs nor switching."""
    require_closed(problem)
    if problem.switching and not problem.has_modes:
        raise InputError(
            f"{job} does not take a design whose setpoint, f or E gives each vertex its own "
            "disturbance"
        )
    if problem.switching:
        raise InputError(f"switching: {job} does not take a problem with a graph of modes")


def dynamics_of(problem: Problem, effort: Effort, bits: int = PRECISIONS[0]) -> Dynamics:
    """The problem's step, with irrational supports enclosed to this many bits."""
    require_closed(problem)
    if problem.switching:
        return Dynamics.of(problem.graph, effort, bits)
    return Dynamics(problem.A, Support(problem.W, effort, bits))


def _unflattened(A: Any, X: Any) -> Any:
    """With one state, A may be a number or a list of numbers, as MATLAB's jsonencode writes it."""
    items = A if isinstance(A, list | tuple) else [A]
    if any(hasattr(item, "dt") and not hasattr(item, "__array__") for item in items):
        raise InputError("A: is a system; closed_loop() takes one, or give Problem its matrix A")
    if isinstance(A, Mapping):
        raise InputError("A: is a table; closed_loop() takes an interval, and load() a file")
    if rational.nesting(A) < 2 and (forms.dimension(X) or len(items)) == 1:
        return [[[value]] for value in rational.flat_entries(A, "A")]
    return A


def _modes(A: Any, switching: Any, binary: bool) -> tuple[list[tuple[Matrix, ...]], Rule]:
    """The matrices of each mode, and the rule for switching among them."""
    if switching is None:
        return [family(A, binary=binary)], _NO_SWITCHING
    table = table_of(switching)
    if "on_miss" in table:
        raise InputError("switching.on_miss: needs a plant with B and a gain; see closed_loop()")
    if "modes" in table or rational.nesting(A) < 3:
        flat = family(A, binary=binary)
        sizes = mode_sizes(table, len(flat)) if "modes" in table else [1] * len(flat)
        remaining = iter(flat)
        modes = [tuple(islice(remaining, size)) for size in sizes]
    else:
        modes = []
        for j, item in enumerate(rational.entries(A, "A")):
            with within(f"mode {j}"):
                modes.append(family(item, len(modes[0][0]) if modes else None, binary))
            if sum(map(len, modes)) > MAX_MATRICES:
                raise InputError(f"A: has more than {MAX_MATRICES} matrices, which is the limit")
    return modes, read_rule(table, len(modes))


def _row_labels(given: Any, sets: tuple[Polyhedron, ...], by_node: bool) -> list[list[str]]:
    """The user's names for the rows of each set: one list for all, or a list for each."""
    if not by_node or rational.nesting(given) < 2:
        return [labels(given, "constraints", len(S.h)) for S in sets]
    lists = rational.entries(given, "constraints")
    if len(lists) != len(sets):
        raise InputError(f"constraints: has {len(lists)} lists, expected one for each node")
    return [labels(lists[i], f"constraints[{i}]", len(S.h)) for i, S in enumerate(sets)]
