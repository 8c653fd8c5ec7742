"""From a problem to a claim about M and its proof."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...certificate import encode
from ...certificate.claims import Claim, Embedded, Proof
from ...core.errors import NotDecided
from ...geometry.support import precisions_for
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Point, Row
from ...problem.problem import Problem, dynamics_of, require_closed
from .checker_cost import units_allow_trim
from .facets import Facets, prove_facets
from .tree_search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS, Progress, Tie, TreeSearch


class Run(NamedTuple):
    """A finished search. `reason` says why the claim is less than a full answer, if it is."""

    search: TreeSearch
    claim: Claim
    proof: Proof
    reason: str

    def embedded(self) -> Embedded:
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
    """TreeSearch, and start again with tighter enclosures whenever an irrational tie is met.

    It ends early enough for the proof to be written and checked within the time limit. With
    `trim`, a deep tree gets `proof.trim`, which needs a certificate of version 2.
    """
    require_closed(problem)
    graph = problem.graph
    *coarse, finest = max((precisions_for(mode.W) for mode in graph.modes), key=len)

    def attempt(bits: int, settle_ties: bool) -> Run:
        dynamics = dynamics_of(problem, effort, bits)
        search = TreeSearch(dynamics, dynamics.roots(graph.X), effort, settle_ties)
        search.checker_cost.may_trim, search.checker_cost.reserving = trim, True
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


def _conclude(search: TreeSearch, wants_facets: bool, progress: Progress | None) -> Run:
    k, reason, proof, facets = search.steps, search.reason, search.closure(), None
    claim: Claim = {
        "kind": "mrpi",
        "status": search.status,
        "index": None,
        "facets": None,
        "steps": k,
    }
    if empty := search.empty:
        covers = {v: encode.combination(cover, search.tree.number) for v, cover in empty.items()}
        proof["empty"] = encode.at_nodes(covers, search.dynamics)
    if search.status == "determined":
        points = {v: encode.point(node.point) for v, node in enumerate(search.nodes) if node.point}
        proof["nonempty"] = encode.at_nodes(points, search.dynamics)
    if search.status != "undetermined":
        if k and search.witness:
            node, witness = search.witness
            proof["index"] = encode.at_nodes({node: encode.point(witness.point())}, search.dynamics)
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
    if search.checker_cost.needs_trim and (entry := trim_entry(search, facets, common)):
        proof["trim"] = entry
    return Run(search, claim, proof, reason)


def _node_verdicts(search: TreeSearch, facets: Facets | None) -> Claim:
    nodes, empty = range(len(search.nodes)), search.empty
    alive = True if search.status == "determined" else None
    counts = Counter(row.node for row in facets.rows(search.tree)) if facets else Counter()
    return {
        "nonempty": [False if v in empty else alive for v in nodes],
        "node_facets": [None if v in empty else counts[v] for v in nodes] if facets else None,
    }


def _common(search: TreeSearch, facets: Facets | None, proof: Proof) -> Point | Cover | None:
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


def trim_entry(
    search: TreeSearch, facets: Facets | None, common: Point | Cover | None
) -> dict[str, Any] | None:
    """`proof.trim`, or None if the units are too far apart for it.

    `common` is the evidence on whether the nodes share a state.
    """
    covers = search.covers + (facets.covers if facets else [])
    covers += [*search.empty.values(), *([common] if isinstance(common, Cover) else [])]
    witnesses = [(r, w) for r, w in facets.witnesses.items() if w] if facets else []
    units = [box.exponents for box in {cover.box for cover in covers if cover.short} if box]
    units += [region.frame.exponents for region in search.regions]
    for node in {row.node for row, _ in witnesses}:
        units.append(_extents([w.point() for row, w in witnesses if row.node == node]))
    if not all(map(units_allow_trim, units)):
        return None
    whole = {row for cover in covers if not cover.short for row in (cover.row, *cover.premises)}
    # A point that floats confirmed has far more room than trimming takes. Others may have none.
    points = [(k, node.point) for k, node in enumerate(search.nodes) if node.point]
    points += [(k, common) for k in range(len(search.nodes)) if isinstance(common, Point)]
    for row, witness in witnesses:
        if isinstance(witness.place, Point):
            points.append((row.node, witness.place))
            whole.add(row)
    if search.witness and isinstance(place := search.witness[1].place, Point):
        points.append((search.witness[0], place))
    whole.update(_near(search, points))
    whole = {row for row in whole if row.depth}
    tree = search.tree
    numbers = {*map(tree.number, whole), *(tree.mirrored(row) for row in whole if tree.paired)}
    return {"whole": sorted(numbers | set(range(tree.roots)))}


def _extents(points: Sequence[Point]) -> list[int]:
    """For each state, about the exponent of the largest coordinate."""
    sizes = [[v.bit_length() - point.d.bit_length() for v in point.x] for point in points]
    return [int(max(column)) for column in zip(*sizes, strict=True)]


def _near(search: TreeSearch, points: Sequence[tuple[int, Point]]) -> Iterator[Row]:
    """The kept rows that floats cannot tell from passing through one of the points."""
    for node, region in enumerate(search.regions):
        # Every trimmed row tells exactly whether the origin satisfies it.
        if here := [point for at, point in points if at == node and any(point.x)]:
            rows = (row for row in search.kept if row.node == node)
            kept = Region(rows, region.n, search.effort, region.paired, region.frame)
            for point in here:
                yield from kept.near_rows(point)
