"""The sets in a report: which constraints shape them, their rows, and ways out of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from ..certificate.document import Certified
from ..judging.counterexample import Counterexample
from ..judging.result import CrossCheck
from ..lp.rows import Row
from ..maximal.result import Result
from ..rational import Vector
from ..sets.dynamics import ancestry
from .markup import counted, long_table, paragraph, text
from .number_text import number_table, quotient, symbols
from .problem_data import constraint_name

_MOST_NUMBERS = 200_000  # Beyond this a browser is slow to open the file.


def _rounded(x: Vector) -> list[str]:
    return [quotient(v.numerator, v.denominator) for v in x]


def _ranges(numbers: Iterable[int]) -> str:
    ordered = enumerate(sorted(set(numbers)))
    runs = [[v for _, v in run] for _, run in groupby(ordered, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _origins(result: Result, rows: Sequence[Row]) -> list[int]:
    """For each row, the number of the constraint that it descends from."""
    roots = {row: i for i, row in enumerate(result.tree.named[: len(result.problem.X.h)])}
    return [roots[ancestry(row)[-1]] for row in rows]


def shaping_section(result: Result) -> str:
    rows, name = result.tree.listed, "M" if result.status == "determined" else "the outer bound"
    title, noun = f"Which constraints shape {name}", "Facets" if result.facets else "Inequalities"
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
    head = ["Constraint", noun, "Steps ahead"]
    return (
        f"<h3>{title}</h3>" + paragraph(words) + long_table(head, lines, "compact") if lines else ""
    )


def _facets(result: Result) -> str:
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


def set_appendix(result: Certified) -> tuple[str, str] | None:
    """The title and the body of the appendix that lists a certificate's set, if it has one."""
    if isinstance(result, Result):
        if result.status == "empty":
            return None
        title = f"The {'facets' if result.facets else 'inequalities'} of M"
        if result.status == "undetermined":
            title = f"The outer bound X<sub>{result.steps}</sub>, which is NOT proven safe"
        return title, _facets(result)
    if (form := result.checked.claim.get("set")) is None:
        return None
    if "vertices" in form:
        lines, words = form["vertices"], "S is the convex hull of these points."
    elif "H" in form:
        lines = [[*a, b] for a, b in zip(form["H"], form["h"], strict=True)]
        words = "A state is in S if it meets every row: the sum of coefficient × state ≤ bound."
    else:
        lines = [form["upper"], form["lower"]]
        words = "S is the box with these upper bounds (row 1) and lower bounds (row 2)."
    rows = [([str(i + 1)], [*map(text, line)]) for i, line in enumerate(lines)]
    words += " The numbers are exact, as the certificate has them."
    title = "The rounded set S" if result.checked.claim["kind"] == "rounded" else "The given set S"
    names = symbols("x", result.problem.n)
    return title, paragraph(words) + number_table(["No."], names, rows, "H" in form)


def _trajectory(example: Counterexample) -> str:
    n = len(example.normal)
    states = [([str(t)], _rounded(x)) for t, x in enumerate(example.states)]
    moves = [
        ([f"{t}→{t + 1}", f"A<sub>{j + 1}</sub>"], _rounded(w))
        for t, (j, w) in enumerate(zip(example.matrices, example.disturbances, strict=True))
    ]
    causes = number_table(["Step", "Matrix"], symbols("w", n), moves) if moves else ""
    return number_table(["Step"], symbols("x", n), states) + causes


def counterexamples_section(result: CrossCheck) -> str:
    titles = {
        "admissible": "A state of S that breaks a constraint",
        "invariant": "A step out of S",
        "outside": "A way from S to a broken constraint",
        "maximal": "A safe state that S leaves out",
    }
    parts = []
    for key, example in result.counterexamples.items():
        steps, (amount,) = len(example.matrices), _rounded((example.violation,))
        when = f"After {counted(steps, 'step')}, the state" if steps else "This state"
        words = f"{when} breaks “{text(example.row)}” by {amount}. "
        if key == "outside":
            words += (
                "<strong>Not part of the proof:</strong> exactrpi replayed this in exact "
                "arithmetic from a note in the certificate, but the checker has not seen it."
            )
        else:
            words += "The checker confirmed the state at step 0; exactrpi computed the rest."
        parts += [f"<h3>{titles[key]}</h3>", paragraph(words), _trajectory(example)]
    return "".join(parts)
