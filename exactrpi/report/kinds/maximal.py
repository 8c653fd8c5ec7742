"""The report on a claim about M: its statement, the constraints that shape M, and its rows."""

from collections import defaultdict
from collections.abc import Sequence

from ...certificate.claims import Claim
from ...core.labels import counted
from ...lp.rows import Row
from ...problem.dynamics import ancestry
from ...problem.loop import FOR_BETWEEN
from ...solvers.maximal.result import Result
from ..description import INVARIANT, INVARIANT_ON_EDGES, WHATEVER, Description, Statement
from ..markup import long_table, paragraph, ranges
from ..number_text import Line, entries, node_name, number_table, quotient
from ..problem_data import between_rows_in_X, constraint_names, node_names, nodes_by_X

MOST_NUMBERS = 200_000  # Beyond this a browser is slow to open the file.


def describe(result: Result) -> Description:
    title = "The inequalities of M"
    if result.status == "undetermined":
        title = f"The outer bound X<sub>{result.steps}</sub>, which is NOT proven safe"
    appendices = [] if result.status == "empty" else [(title, _inequalities(result))]
    statement = _statement(result.checked.claim)
    if len(result.sets) == 1:
        return Description("Maximal safe set", statement, _shaping(result), appendices)
    details = _node_table(result) + _shaping(result)
    return Description("Maximal safe sets", _for_nodes(result, statement), details, appendices)


def _statement(claim: Claim) -> Statement:
    steps, last = counted(claim["steps"], "step"), f"X<sub>{claim['steps']}</sub>"
    index = "Not proven"
    if claim["index"] is not None:
        index = f"{claim['index']}: the least k with X<sub>k</sub> = M"
    facts = [("Determination index", index)]
    if claim["status"] == "undetermined":
        words = (
            f"The proof looks only {steps} ahead. All that is proven is that no state "
            f"outside the set {last} is safe. States inside {last} may be unsafe too, and there "
            f"may be no safe state at all. <strong>Do not use {last} as a safe set.</strong>"
        )
        symbols = [f"M ⊆ {last}", "nothing is proven about invariance"]
        facts.append(("Inequalities of M", "Not known"))
        return Statement("No safe set is established.", words, symbols, facts)
    soon = f"some allowed sequence of matrices and disturbances breaks a constraint within {steps}"
    if claim["status"] == "empty":
        words = f"Wherever the system starts, {soon}."
        if not claim["steps"]:
            words = "The constraints contradict each other: no state meets them all."
        facts.append(("Inequalities of M", "None: M is empty"))
        headline = "It is proven that no state is safe."
        return Statement(headline, words, [f"M = {last} = ∅"], facts)
    outside = soon if claim["steps"] else "a constraint is broken already"
    words = (
        "There are safe states, and the set M in this report holds exactly those. Started in M, "
        f"the system stays in M and meets every constraint at every step, {WHATEVER}. From any "
        f"state outside M, {outside}."
    )
    facets = "Not proven: some of the listed inequalities may be redundant"
    if claim["facets"] is not None:
        facets = f"An irredundant description with {counted(claim['facets'], 'row')}"
        facets += ": none of them can be left out"
    symbols = [f"M = {last} ≠ ∅", "M ⊆ X", INVARIANT.format("M")]
    facts.append(("Inequalities of M", facets))
    headline = "The set of safe states is known exactly, and is not empty."
    return Statement(headline, words, symbols, facts)


def _for_nodes(result: Result, plain: Statement) -> Statement:
    """The statement for a graph, which has a set at each node."""
    claim, problem = result.checked.claim, result.problem
    empty = [node for node, held in enumerate(result.sets) if held.empty]
    soon = "some allowed sequence of edges, matrices and disturbances breaks a constraint"
    if result.status == "empty":
        words = f"Whichever node and state the system starts in, {soon}."
        return plain._replace(words=words, symbols=["M = ∅ at every node"])
    nowhere = f" <strong>No state is safe at {node_names(problem, empty)}.</strong>" * bool(empty)
    if result.status == "undetermined":
        return plain._replace(words=plain.words + nowhere)
    headline = "The safe states are known exactly, and every node has some."
    if empty:
        headline = (
            f"No state is safe at {len(empty):,} of the {len(result.sets):,} nodes. The safe "
            "states of the others are known exactly."
        )
    words = (
        "This report gives the set M of each node. Started in the set of its node, the system is "
        f"in the set of every node that it visits, and meets every constraint, {WHATEVER} along "
        f"the graph. From any other state, {soon}.{nowhere}"
    )
    common = {
        True: "Some states are. They are those that meet the inequalities of all nodes",
        False: "<strong>No state is</strong>",
        None: "The states that meet the inequalities of all nodes; not proven to exist",
    }[False if empty else claim["common"]]
    symbols = [f"M = X<sub>{result.steps}</sub>", "M ⊆ X", INVARIANT_ON_EDGES.format("M")]
    facts = [*plain.facts, ("Safe whichever node the system starts in", common)]
    return Statement(headline, words, symbols, facts)


def _node_table(result: Result) -> str:
    proven = "Not empty" if result.status == "determined" else "Only an outer bound is proven"
    lines = [
        (node_name(result.problem, node), "<strong>EMPTY</strong>", "–")
        if held.empty
        else (node_name(result.problem, node), proven, f"{len(held.set.integer_rows):,}")
        for node, held in enumerate(result.sets)
    ]
    words = (
        "The states that lie in the sets of all nodes are safe whichever node the system starts "
        "in. That common set need not be invariant itself. <code>exactrpi export --common</code> "
        "writes it."
    )
    listing = long_table(["Node", "M", "Inequalities"], lines, "compact")
    return f"<h3>The set of each node</h3>{listing}" + paragraph(words) * result.set_passes


def _origins(result: Result, rows: Sequence[Row]) -> list[tuple[int, int]]:
    """For each row, the node and the number of the constraint that it descends from."""
    places = [(node, i) for node, X in enumerate(result.problem.graph.X) for i in range(len(X.h))]
    roots = dict(zip(result.tree.named, places, strict=False))
    return [roots[ancestry(row)[-1]] for row in rows]


def _listed(result: Result) -> list[Row]:
    """The rows of the sets that are not empty."""
    return [row for row in result.tree.listed if not result.sets[row.node].empty]


def _conflicting(result: Result) -> list[Row]:
    """The rows from which the proof of emptiness derives its contradictions."""
    proof = result.checked.proof["empty"]
    covers = proof if result.problem.switching else [proof]
    used = (pair for cover in covers for pair in zip(cover["from"], cover["weights"], strict=True))
    return [result.tree.named[i] for i, weight in used if weight]


def _shaping(result: Result) -> str:
    rows, name = _listed(result), "M" if result.status == "determined" else "the outer bound"
    title = f"Which constraints shape {name}"
    words = (
        f"Each inequality of {name} keeps one constraint from being broken a certain number of "
        "steps ahead; step 0 is the constraint itself. A constraint with none is met "
        "whenever the listed inequalities are."
    )
    if result.status == "empty":
        rows = _conflicting(result)
        title = "Which constraints cannot be kept"
        words = (
            "No state can keep these constraints at these numbers of steps ahead, against every "
            "matrix and disturbance. Other conflicts may exist as well."
        )
    groups, lines = nodes_by_X(result.problem), []
    group_of = {node: group for group, nodes in enumerate(groups) for node in nodes}
    depths = defaultdict(list)
    for (node, i), row in zip(_origins(result, rows), rows, strict=True):
        depths[group_of[node], i].append(row.depth)
    for group, nodes in enumerate(groups):
        where = f", at {node_names(result.problem, nodes)}" * (len(groups) > 1)
        names = constraint_names(result.problem, nodes[0])
        own = len(names) - between_rows_in_X(result.problem, nodes[0])
        uses = [(name, depths[group, i]) for i, name in enumerate(names[:own])]
        if own < len(names):
            steps = [step for i in range(own, len(names)) for step in depths[group, i]]
            uses.append((f"C{own + 1} to C{len(names)}{FOR_BETWEEN}", steps))
        for constraint, steps in uses:
            if steps or result.status != "empty":
                lines.append((constraint + where, f"{len(steps):,}", ranges(steps) or "–"))
    head = ["Constraint", "Inequalities", "Steps ahead"]
    return (
        f"<h3>{title}</h3>" + paragraph(words) + long_table(head, lines, "compact") if lines else ""
    )


def _inequalities(result: Result) -> str:
    problem, rows = result.problem, _listed(result)
    if not rows and len(result.sets) == 1:
        return paragraph("There is no inequality: the set is the whole state space.")
    pairs = sorted(
        zip(_origins(result, rows), rows, strict=True),
        key=lambda pair: (pair[1].node, pair[1].depth, pair[0]),
    )[: MOST_NUMBERS // (problem.n + 1)]
    one_X = len(nodes_by_X(problem)) == 1
    lines: dict[int, list[Line]] = defaultdict(list)
    for (node, origin), row in pairs:
        scale = max(map(abs, row.a)) or abs(row.low) or 1
        numbers = [quotient(v, scale) for v in row.a]
        numbers.append(quotient(row.low, scale, row.low == row.high))
        source = f"C{origin + 1}" + f" of node {node}" * (not one_X)
        lines[row.node].append(([str(len(lines[row.node]) + 1), source, str(row.depth)], numbers))
    words = (
        "A state is in the set if it meets every row: the sum of coefficient × state is at most "
        "the bound. Each row is scaled so that its largest coefficient is ±1, and names the "
        "constraint that it guards and how many steps ahead. <strong>Values marked ≈ are rounded "
        "to six digits, and the rounded rows are not proven to be anything.</strong> The "
        "certificate fixes the exact rows."
    )
    if result.status == "determined":
        words += " For numbers to put in a controller, use <code>exactrpi export --rounded</code>."
    if len(pairs) < len(rows):
        words += f" Only the first {len(pairs):,} of the {len(rows):,} rows are in this file."
    parts = [paragraph(words)]
    for node, held in enumerate(result.sets):
        if len(result.sets) > 1:
            parts.append(f"<h3>At node {node_name(problem, node)}</h3>")
        if lines[node]:
            head = ["No.", "From", "Step"]
            parts.append(number_table(head, entries(problem.states), lines[node], True))
        elif held.empty:
            parts.append(paragraph("The set is empty."))
        elif held.set.integer_rows:
            parts.append(paragraph("Its rows are not in this file."))
        else:
            parts.append(paragraph("There is no inequality: the set is the whole state space."))
    return "".join(parts)
