"""The report on a claim about M: its statement, the constraints that shape M, and its rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from ...lp.rows import Row
from ...maximal.result import Result
from ...sets.dynamics import ancestry
from ..description import INVARIANT, WHATEVER, Claim, Description, Statement
from ..markup import counted, long_table, paragraph
from ..number_text import number_table, quotient, symbols
from ..problem_data import constraint_name

_MOST_NUMBERS = 200_000  # Beyond this a browser is slow to open the file.


def describe(result: Result) -> Description:
    title = "The inequalities of M"
    if result.status == "undetermined":
        title = f"The outer bound X<sub>{result.steps}</sub>, which is NOT proven safe"
    appendices = [] if result.status == "empty" else [(title, _inequalities(result))]
    statement = _statement(result.checked.claim)
    return Description("Maximal safe set", statement, _shaping(result), appendices)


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


def _ranges(numbers: Iterable[int]) -> str:
    ordered = enumerate(sorted(set(numbers)))
    runs = [[v for _, v in run] for _, run in groupby(ordered, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _origins(result: Result, rows: Sequence[Row]) -> list[int]:
    """For each row, the number of the constraint that it descends from."""
    roots = {row: i for i, row in enumerate(result.tree.named[: len(result.problem.X.h)])}
    return [roots[ancestry(row)[-1]] for row in rows]


def _shaping(result: Result) -> str:
    rows, name = result.tree.listed, "M" if result.status == "determined" else "the outer bound"
    title = f"Which constraints shape {name}"
    words = (
        f"Each inequality of {name} keeps one constraint from being broken a certain number of "
        "steps ahead; step 0 is the constraint itself. A constraint with none is met "
        "whenever the listed inequalities are."
    )
    if result.status == "empty":
        cover = result.checked.document["proof"]["empty"]
        used = zip(cover["from"], cover["weights"], strict=True)
        rows = [result.tree.named[i] for i, weight in used if weight]
        title = "Which constraints cannot be kept"
        words = (
            "No state can keep these constraints at these numbers of steps ahead, against every "
            "matrix and disturbance. Other conflicts may exist as well."
        )
    depths = defaultdict(list)
    for origin, row in zip(_origins(result, rows), rows, strict=True):
        depths[origin].append(row.depth)
    listed = sorted(depths) if result.status == "empty" else range(len(result.problem.X.h))
    lines = [
        (constraint_name(result.problem, i), f"{len(depths[i]):,}", _ranges(depths[i]) or "–")
        for i in listed
    ]
    head = ["Constraint", "Inequalities", "Steps ahead"]
    return (
        f"<h3>{title}</h3>" + paragraph(words) + long_table(head, lines, "compact") if lines else ""
    )


def _inequalities(result: Result) -> str:
    n, rows = result.problem.n, result.tree.listed
    if not rows:
        return paragraph("There is no inequality: the set is the whole state space.")
    pairs = sorted(zip(_origins(result, rows), rows, strict=True), key=lambda p: (p[1].depth, p[0]))
    lines = []
    for i, (origin, row) in enumerate(pairs[: _MOST_NUMBERS // (n + 1)]):
        scale = max(map(abs, row.a)) or abs(row.low) or 1
        numbers = [quotient(v, scale) for v in row.a]
        numbers.append(quotient(row.low, scale, row.low == row.high))
        lines.append(([str(i + 1), f"C{origin + 1}", str(row.depth)], numbers))
    words = (
        "A state is in the set if it meets every row: the sum of coefficient × state is at most "
        "the bound. Each row is scaled so that its largest coefficient is ±1, and names the "
        "constraint that it guards and how many steps ahead. <strong>Values marked ≈ are rounded "
        "to six digits, and the rounded rows are not proven to be anything.</strong> The "
        "certificate fixes the exact rows."
    )
    if result.status == "determined":
        words += " For numbers to put in a controller, use <code>exactrpi export --rounded</code>."
    if len(lines) < len(rows):
        words += f" Only the first {len(lines):,} of the {len(rows):,} rows are in this file."
    return paragraph(words) + number_table(["No.", "From", "Step"], symbols("x", n), lines, True)
