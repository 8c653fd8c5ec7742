"""What `certify` returns."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple, cast

from ...certificate.checked import Checked
from ...certificate.claims import Claim, Proof
from ...certificate.held_set import HeldSet, numbered
from ...certificate.runtime import Operable
from ...core.errors import InputError, NotDecided, check_count
from ...geometry.enclosed_polyhedron import EnclosedPolyhedron, SomePolyhedron, polyhedron_of
from ...geometry.polyhedron import Polyhedron
from ...lp.effort import LPCounts
from ...lp.rows import Row
from ...plots.scene import Layer, Scene, node_position
from ...problem.problem import Problem

Status = Literal["determined", "empty", "undetermined"]

_MOST_ITERATES = 6  # More outlines than this cannot be told apart in a picture.
_ROUND = (
    "The offsets are irrational. H and h are the inner set, which is contained in the true set; "
    "the outer set contains it. Neither is proven invariant: export --rounded gives a set that is."
)


class TreeRows(NamedTuple):
    """The rows of a checked claim about M: all of them, the kept ones, and the listed ones."""

    named: list[Row]
    kept: list[Row]
    listed: list[Row]

    @classmethod
    def of(cls, checked: Checked, claim: Claim, proof: Proof) -> "TreeRows":
        rows = checked.grow(proof["expanded"])
        covered = {cover["row"] for cover in proof["closure"]["covers"]}
        kept = [row for i, row in enumerate(rows) if i not in covered]
        if claim["facets"] is None:
            return cls(rows, kept, kept)
        return cls(rows, kept, [rows[i] for i in proof["facets"]["rows"]])


def iterate_name(k: int) -> str:
    return "X" + str(k).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def one_set(problem: Problem, rows: Sequence[Row]) -> SomePolyhedron:
    """The set of these rows. Rows of different nodes do not make one set."""
    if len(problem.graph.names) > 1:
        raise InputError(
            "the problem has a set for each node; use node_set(node), node_sets or common_set"
        )
    return _set_of(problem, rows)


def _set_of(problem: Problem, rows: Sequence[Row]) -> SomePolyhedron:
    acting = [mode.W for mode in problem.graph.modes for _ in mode.matrices]
    return polyhedron_of(rows, problem.n, acting if problem.switching else problem.W)


def last_iterates(problem: Problem, claim: Claim, tree: TreeRows) -> tuple[HeldSet, ...]:
    """For each node, what a checked claim holds: M, which may be empty, or an outer bound."""
    rows: list[list[Row]] = [[] for _ in problem.graph.names]
    for row in tree.listed:
        rows[row.node].append(row)
    held = (_last_iterate(problem, claim, own, node) for node, own in enumerate(rows))
    return tuple(numbered(one, problem, node) for node, one in enumerate(held))


def _last_iterate(problem: Problem, claim: Claim, rows: list[Row], node: int) -> HeldSet:
    name = iterate_name(claim["steps"])
    if claim["status"] == "empty" or (problem.switching and claim["nonempty"][node] is False):
        nothing = Polyhedron([[0] * problem.n], [-1])
        warning = "M is EMPTY: the one row says 0 <= -1."
        return HeldSet("M", f"M = {name}", nothing, "unsafe", warning, empty=True)
    S = _set_of(problem, rows)
    if claim["status"] == "undetermined":
        label = f"{name}: an outer bound, NOT proven invariant"
        warning = f"This is X_{claim['steps']}, an OUTER BOUND on M. It is not proven invariant."
        return HeldSet("outer", label, S.outer, "bound", warning)
    return HeldSet("M", f"M = {name}", S, "maximal", _ROUND * isinstance(S, EnclosedPolyhedron))


def embedded_run(checked: Checked) -> tuple[Claim, TreeRows] | None:
    """The claim about M in `proof.run`, and its rows. Only for kinds whose check reads it."""
    if (run := checked.proof.get("run")) is None:
        return None
    return run["claim"], TreeRows.of(checked, run["claim"], run["proof"])


class Result(Operable):
    """A proven claim about the maximal robust positively invariant set M.

    Attributes
    ----------
    reason : str
        Why the claim is less than a full answer. Empty for a full one.
    lp_counts : LPCounts
        How many linear programs each layer took.
    method_rows : int or None
        With a `method`: the size of the last iterate as that method holds it. `rows` is then this.
    """

    reason: str
    lp_counts: LPCounts
    method_rows: int | None

    def __init__(
        self,
        checked: Checked,
        problem: Problem | None = None,
        reason: str = "",
        lp_counts: LPCounts | None = None,
        rows: int | None = None,
    ) -> None:
        super().__init__(checked, problem)
        vars(self).update(reason=reason, lp_counts=lp_counts or LPCounts(0, 0, 0), method_rows=rows)

    @cached_property
    def rows(self) -> int:
        return super().rows if self.method_rows is None else self.method_rows

    @property
    def status(self) -> Status:
        """One of "determined", "empty" and "undetermined"."""
        return cast("Status", self.checked.claim["status"])

    @property
    def index(self) -> int | None:
        """The least k with X_k = M, or None if that is not proven."""
        index: int | None = self.checked.claim["index"]
        return index

    @property
    def facets(self) -> int | None:
        """The number of rows in an irredundant description of M, or None if that is not proven.

        They are M's facets unless M is flat, in which case other descriptions may have fewer.
        """
        facets: int | None = self.checked.claim["facets"]
        return facets

    @property
    def node_facets(self) -> tuple[int | None, ...] | None:
        """With switching, each node's share of `facets`: None for a node whose set is empty."""
        counts = self.checked.claim.get("node_facets")
        return None if counts is None else tuple(counts)

    @property
    def steps(self) -> int:
        """The k for which `set` is X_k."""
        return int(self.checked.claim["steps"])

    @cached_property
    def tree(self) -> TreeRows:
        return TreeRows.of(self.checked, self.checked.claim, self.checked.proof)

    @cached_property
    def set(self) -> SomePolyhedron:
        """M. If the status is "undetermined", only an outer bound, which need not be invariant."""
        return one_set(self.problem, self.tree.listed)

    @property
    def node_sets(self) -> tuple[SomePolyhedron, ...]:
        """As `set`, for each node in order. `node_set` takes a node's name."""
        return tuple(held.set for held in self.sets)

    def iterate(self, k: int, node: int | str | None = None) -> SomePolyhedron:
        """X_k: the states from which every trajectory stays in X for k steps.

        With switching, `node` is the name or the number of the node at which they start.
        """
        check_count(k, "k")
        if k > self.steps and self.status == "undetermined":
            raise NotDecided(f"the run ended at X_{self.steps}")
        if k < self.steps and self.status == "empty":
            expanded = {row.parent for row in self.tree.named}
            if any(row.depth < k and row not in expanded for row in self.tree.kept):
                raise NotDecided(f"the certificate does not describe X_{k}")
        rows = [row for row in self.tree.kept if row.depth <= k]
        if node is None:
            return one_set(self.problem, rows)
        position = node_position(node, self.problem.graph.names)
        return _set_of(self.problem, [row for row in rows if row.node == position])

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        return last_iterates(self.problem, self.checked.claim, self.tree)

    def scene(self) -> Scene:
        scene = super().scene()
        if len(self.sets) > 1:
            return scene
        X, *rest = scene.layers
        return scene._replace(layers=[X, *self._iterate_layers(), *rest])

    def _iterate_layers(self) -> list[Layer]:
        """Early iterates differ most, so a long run is sampled more densely at its start."""
        last, most = self.steps - 1, _MOST_ITERATES
        spread = {round(last ** (i / (most - 1))) for i in range(most)} if last > most else ()
        layers = []
        for k in sorted(spread or range(1, last + 1)):
            try:
                rows = self.iterate(k).integer_rows
            except NotDecided:  # A proof of emptiness need not describe the iterates.
                break
            layers.append(Layer("iterate", iterate_name(k), rows, series="Iterate"))
        return layers
