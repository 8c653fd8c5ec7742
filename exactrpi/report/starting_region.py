"""What a report says about the starting region: the verdict, the region itself, and a failure."""

from fractions import Fraction

from ..certificate.document import Certified
from ..certificate.region_summary import ONLY_THE_ENCLOSURE
from ..core.labels import counted
from ..core.rational import Vector
from ..problem.problem import Problem
from .description import Description, Facts
from .kinds.given import trajectory_tables
from .markup import paragraph, text
from .number_text import entries, quotient

_MOST_ROWS = 24  # More would push the picture off the first page.
_MOST_STEPS = 200  # A longer run is left to its picture and to the JSON output.
_HEADLINES = {
    True: "From every start in the starting region, every limit holds at every step.",
    False: "The starting region is NOT safe: from some start in it, a limit can be broken.",
    None: "It is not decided whether the starting region is safe.",
}
_WITH_INPUTS = {
    True: "From every start in the starting region, some inputs keep every limit at every step.",
    False: "The starting region is NOT safe: from some start in it, no inputs keep every limit.",
}


def with_region(result: Certified, found: Description) -> Description:
    """The description, led by the verdict on the starting region if the problem has one."""
    if not result.checked.verdict.has_region:
        return found
    statement, region = found.statement, _region_facts(result)
    if not result.judges_region:
        facts = [*region, ("Is it safe?", "<strong>This certificate does not say</strong>")]
        return found._replace(statement=statement._replace(facts=[*facts, *statement.facts]))
    headline = (_HEADLINES | (_WITH_INPUTS if result.problem.m else {}))[result.initial]
    if result.checked.verdict.initial is False and result.initial is None:
        headline += f" {ONLY_THE_ENCLOSURE}"
    facts = [*region, *_findings(result), *statement.facts]
    own = "" if result.exactness != "exact" else f"{statement.headline} "
    statement = statement._replace(headline=headline, words=own + statement.words, facts=facts)
    return found._replace(statement=statement, details=_failure(result) + found.details)


def _findings(result: Certified) -> Facts:
    facts = []
    if result.unsafe_start_in_words:
        facts.append(("A start that fails", text(result.unsafe_start_in_words)))
    if scaling := result.initial_scaling:
        aside = " exactrpi computed this exactly; it is not part of the certificate."
        facts.append(("Scaling the region", text(str(scaling)) + aside))
    return facts


def _failure(result: Certified) -> str:
    if (run := result.unsafe_run) is None or len(run.matrices) > _MOST_STEPS:
        return ""
    when = f"After {counted(len(run.matrices), 'step')}, the state" if run.matrices else "The start"
    words = (
        f"{when} breaks “{text(run.row)}” by {_number(run.violation)}. The checker confirmed that "
        "the start is in the region and is not safe in the model; exactrpi computed the rest."
    )
    if not run.of_design:
        words += " <strong>This is known only for the enclosure, not for the plant.</strong>"
    tables = trajectory_tables(run, entries(result.problem.states))
    return "<h3>A run from the starting region that breaks a limit</h3>" + paragraph(words) + tables


def _region_facts(result: Certified) -> Facts:
    problem = result.designed or result.problem
    lines = _region_lines(problem) or ["Every state"]
    if len(lines) > _MOST_ROWS:
        lines[_MOST_ROWS:] = [f"and {len(lines) - _MOST_ROWS:,} more, which the certificate lists"]
    return [("Starting region", "; ".join(lines) + ", at every node" * result.has_modes)]


def _region_lines(problem: Problem) -> list[str]:
    """The bounds of each state together, and then the other inequalities, as HTML."""
    assert problem.initial is not None
    lower, upper, others = dict[int, Fraction](), dict[int, Fraction](), []
    for a, b in zip(problem.initial.H, problem.initial.h, strict=True):
        match [(k, v) for k, v in enumerate(a) if v]:
            case [(k, v)] if v > 0:
                upper[k] = min(b / v, upper.get(k, b / v))
            case [(k, v)]:
                lower[k] = max(b / v, lower.get(k, b / v))
            case [_, *_]:
                others.append(f"{_combination(a, problem)} ≤ {_number(b)}")
    ranges = [
        _range(text(problem.states[k]), lower.get(k), upper.get(k), text(problem.units[k]))
        for k in sorted(lower.keys() | upper.keys())
    ]
    return ranges + others


def _range(name: str, low: Fraction | None, high: Fraction | None, unit: str) -> str:
    def amount(value: Fraction) -> str:
        return f"{_number(value)} {unit}".rstrip()

    if low is not None and low == high:
        return f"{name} = {amount(low)}"
    before = "" if low is None else f"{amount(low)} ≤ "
    return before + name + ("" if high is None else f" ≤ {amount(high)}")


def _combination(normal: Vector, problem: Problem) -> str:
    terms = [
        f"{'+' if v > 0 else '−'} {f'{_number(abs(v))}·' * (abs(v) != 1)}{text(name)}"
        for v, name in zip(normal, problem.states, strict=True)
        if v
    ]
    return " ".join(terms).removeprefix("+ ")


def _number(value: Fraction) -> str:
    return quotient(value.numerator, value.denominator)
