"""From a problem to a claim about M and its proof."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...certificate import encode
from ...core.errors import NotDecided
from ...geometry.support import precisions_for
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Point
from ...problem.problem import Problem, dynamics_of, require_closed
from .facets import Facets, prove_facets
from .tree_search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS, Progress, Search, Tie
from .trim import trim_entry


class Run(NamedTuple):
    """A finished search. `reason` says why the claim is less than a full answer, if it is."""

    search: Search
    claim: dict[str, Any]
    proof: dict[str, Any]
    reason: str

    def embedded(self) -> dict[str, Any]:
        return {"claim": self.claim, "proof": self.proof}


def run(
    problem: Problem,
    effort: Effort,
    max_steps: int = DEFAULT_MAX_STEPS,
    max_rows: int = DEFAULT_MAX_ROWS,
    progress: Progress | None = None,
    facets: bool = True,
    trim: bool = False,
) -> Run:
    """Search, and start again with tighter enclosures whenever an irrational tie is met.

    It ends early enough for the proof to be written and checked within the time limit. With
    `trim`, a deep tree gets `proof.trim`, which needs a certificate of version 2.
    """
    require_closed(problem)
    graph = problem.graph
    *coarse, finest = max((precisions_for(mode.W) for mode in graph.modes), key=len)

    def attempt(bits: int, settle_ties: bool) -> Run:
        dynamics = dynamics_of(problem, effort, bits)
        search = Search(dynamics, dynamics.roots(graph.X), effort, settle_ties)
        search.ledger.may_trim, search.ledger.reserving = trim, True
        reserve = effort.reserve
        try:
            return _conclude(search.run(max_steps, max_rows, progress), facets, progress)
        finally:
            effort.reserve = reserve

    for bits in coarse:
        try:
            return attempt(bits, True)
        except Tie:
            continue
    return attempt(finest, False)


def _conclude(search: Search, wants_facets: bool, progress: Progress | None) -> Run:
    k, reason, proof, facets = search.steps, search.reason, search.closure(), None
    claim = {"kind": "mrpi", "status": search.status, "index": None, "facets": None, "steps": k}
    if empty := search.empty:
        covers = {v: encode.combination(cover, search.tree.number) for v, cover in empty.items()}
        proof["empty"] = _at_nodes(search, covers)
    if search.status == "determined":
        points = {v: encode.point(node.point) for v, node in enumerate(search.nodes) if node.point}
        proof["nonempty"] = _at_nodes(search, points)
    if search.status != "undetermined":
        if k and search.witness:
            node, witness = search.witness
            proof["index"] = _at_nodes(search, {node: encode.point(witness.point())})
        if k == 0 or search.witness:
            claim["index"] = k
        else:
            reason = "an irrational tie leaves open whether an earlier iterate is the same set"
    if search.status == "determined" and wants_facets:
        try:
            if facets := prove_facets(search, progress):
                proof["facets"] = facets.proof(search.tree)
                claim["facets"] = len(proof["facets"]["rows"])
            else:
                reason = reason or "an irrational tie leaves open whether a row is redundant"
        except NotDecided as why:
            reason = f"{why} before the redundant rows were removed"
    common = None
    if search.dynamics.switching:
        common = _common(search, facets, proof)
        shared = False if empty else None if common is None else isinstance(common, Point)
        claim |= _node_verdicts(search, facets) | {"common": shared}
    if search.ledger.needs_trim and (entry := trim_entry(search, facets, common)):
        proof["trim"] = entry
    return Run(search, claim, proof, reason)


def _at_nodes(search: Search, values: Mapping[int, Any]) -> Any:
    """With switching, a list with a value or None for each node. Otherwise the one value."""
    spread = [values.get(node) for node in range(len(search.nodes))]
    return spread if search.dynamics.switching else spread[0]


def _node_verdicts(search: Search, facets: Facets | None) -> dict[str, Any]:
    nodes, empty = range(len(search.nodes)), search.empty
    alive = True if search.status == "determined" else None
    counts = Counter(row.node for row in facets.rows(search.tree)) if facets else Counter()
    return {
        "nonempty": [False if v in empty else alive for v in nodes],
        "node_facets": facets and [None if v in empty else counts[v] for v in nodes],
    }


def _common(search: Search, facets: Facets | None, proof: dict[str, Any]) -> Point | Cover | None:
    """A state in the sets of all nodes, or a contradiction among them. It goes into the proof."""
    if search.status != "determined" or search.empty:
        return None
    tree = search.tree
    rows = facets.rows(tree) if facets else sorted(search.all_kept(), key=tree.number)
    try:
        point = Region(rows, search.dynamics.n, search.effort).inside()
    except Infeasible as empty:
        proof["common"] = encode.combination(empty.cover, encode.by_position(rows))
        return empty.cover
    except NotDecided:
        return None
    if point:
        proof["common"] = encode.point(point)
    return point
