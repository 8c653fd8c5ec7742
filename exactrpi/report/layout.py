"""The report's sections, in order, as one HTML file that needs no network and no script."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from ..certificate.document import Certified
from ..plots.scene import Still
from ..problem.problem import Problem
from ..solvers.maximal.result import Result
from ..solvers.stability.instability import instability
from ..solvers.tube.result import Tube
from ..version import __version__
from .description import Description, Facts, Statement
from .design import constant_note, design_section, designed_problem, reading_section, sampling_note
from .figures import Figures
from .kinds import describe_all
from .kinds.tube import belonging, terminal_of
from .margins import are_sides_of_one_margin, margin_values, margins_html
from .markup import paragraph, table, text, unchecked
from .obligations import obligations_section
from .problem_data import problem_section, system_facts
from .recheck import Confirmations, checkers_in_brief, recheck_section, second_opinions
from .scope import safe_states, scope_section, terms_section
from .starting_region import with_region

_FIRST = "on the first page"
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_TONES = {"PROVEN": "proven", "NOT DECIDED": "open", "EMPTY": "failed", "REFUTED": "failed"}


def _banner(result: Certified, found: Description, label: str = "") -> str:
    label = label and f"<small>{label}</small>"
    return (
        f'<div class="verdict {_TONES[result.outcome]}"><strong>{result.outcome}</strong> '
        f"<span>{label}{found.statement.headline}</span></div>\n"
    )


def _claim(found: Statement, facts: Facts = ()) -> str:
    symbols = "".join(f"<span>{part}</span> " for part in found.symbols)
    return (
        paragraph(found.words)
        + (symbols and f'<p class="symbols">{symbols}</p>\n')
        + table([], [*facts, *found.facts], "facts")
    )


def _label(i: int, found: Description) -> str:
    return f"Certificate {i + 1}: {found.title}"


def _overall(results: Sequence[Certified]) -> str:
    """The verdict on the whole report: never better than that of its worst certificate."""
    words = dict.fromkeys(result.outcome for result in results if not result.passes)
    if words and len(results) > 1:
        return f"NOT ALL PASS ({', '.join(words)})"
    return next(iter(words), "PROVEN")


def _cause(results: Sequence[Certified], problem: Problem) -> str:
    """An unstable loop explains a failure better than anything in its proof, so it comes first."""
    if all(result.passes for result in results) or not (sentences := instability(problem)):
        return ""
    return (
        f'<p class="cause"><strong>{text(sentences)}</strong> exactrpi worked this out for the '
        "report. It is advice, and not part of the proof.</p>\n"
    )


def _lead(
    results: Sequence[Certified], described: Sequence[Description], figures: Figures, facts: Facts
) -> str:
    """The facts and the picture that stand for several certificates: a tube's, or else M's."""
    if isinstance(first := results[0], Tube):
        terminal = terminal_of(results)
        picture = figures.of(Still(first.scene(terminal.sets if terminal else ())), _FIRST)
        return table([], [*facts, *described[0].statement.facts], "facts") + picture
    lead = next((i for i, result in enumerate(results) if isinstance(result, Result)), None)
    more = [] if lead is None else described[lead].statement.facts
    picture = figures.of(results[lead or 0], _FIRST, f"Certificate {(lead or 0) + 1}. ")
    return table([], [*facts, *more], "facts") + picture


def _first_page(
    results: Sequence[Certified],
    described: Sequence[Description],
    figures: Figures,
    remarks: str,
    facts: Facts,
) -> str:
    first = results[0]
    if len(results) == 1:
        body = _banner(first, described[0]) + remarks + _claim(described[0].statement, facts)
        body += figures.of(first, _FIRST) + figures.course_of(first)
    else:
        short = sum(not result.passes for result in results)
        words = f"This report combines {len(results)} certificates about one system. "
        if any(are_sides_of_one_margin(first, other) for other in results[1:]):
            words += "They differ in the quantity of a margin, and section 2 shows the first. "
        if short:
            words += f"<strong>{short} of them {'is' if short == 1 else 'are'} not a pass.</strong>"
        pairs = enumerate(zip(results, described, strict=True))
        body = paragraph(words) + "".join(_banner(r, d, _label(i, d)) for i, (r, d) in pairs)
        body += remarks
        body += _lead(results, described, figures, facts)
    return body


def _scope(problem: Problem, confirmations: Confirmations) -> str:
    return (
        f'<p class="scope">{safe_states(problem)} The verdict is about the model in '
        '<a href="#s2">section 2</a>, not about the plant; <a href="#s3">section 3</a> says what '
        f"is not proven. {checkers_in_brief(confirmations)} "
        '<a href="#recheck">Anyone can repeat the check</a>.</p>\n'
    )


def _proof(result: Certified, found: Description, constant: str) -> str:
    return (
        "<h3>What the checker confirmed</h3>"
        + obligations_section(result, found.meanings)
        + found.details
        + (paragraph(constant) if constant and found.shows_w else "")
        + unchecked(result.checked.note("measured"))
    )


def html_of(
    results: Sequence[Certified],
    states: Any = None,
    at: Any = None,
    node: Any = None,
    verified: bool = False,
) -> str:
    confirmations = second_opinions(results, verified)
    problem, single = results[0].problem, len(results) == 1
    described = [*map(with_region, results, describe_all(results))]
    if not single:  # Otherwise a verdict at another value would pass for that of the design.
        titled = zip(described, margin_values(results), strict=True)
        described = [found._replace(title=found.title + value) for found, value in titled]
    figures = Figures(problem, states, at, node)
    rebuilt = designed_problem(results)
    problem, enclosed = rebuilt or problem, any(r.exactness != "exact" for r in results)
    at_all_times = all(result.holds_between_samples for result in results)
    design = design_section(results, rebuilt) + reading_section(results[0])
    remarks = _cause(results, problem) + sampling_note(rebuilt, enclosed, at_all_times)
    remarks += belonging(results) + margins_html(results)
    if rebuilt and (breach := results[0].breach_for(rebuilt)):
        remarks += f'<p class="cause">{text(breach)}</p>\n'
    constant = constant_note(rebuilt)
    first_page = _first_page(
        results, described, figures, remarks, system_facts(problem, bool(constant))
    )
    first_page += _scope(problem, confirmations)
    reading = dict.fromkeys(line for result in results for line in result.checked.note("reading"))
    unconfirmed = [line for line in reading if rebuilt is None or line not in rebuilt.reading]
    sections = [
        ("Terms", terms_section(problem, enclosed)),
        (
            "The problem",
            problem_section(problem, unconfirmed, design, constant),
        ),
        ("Assumptions and limits", scope_section(problem, at_all_times)),
    ]
    appendices = []
    for i, (result, found) in enumerate(zip(results, described, strict=True)):
        if single:
            sections.append(("The proof", _proof(result, found, constant)))
        else:
            summary = _banner(result, found) + _claim(found.statement)
            summary += figures.of(result, f"in section {len(sections) + 1}")
            summary += figures.course_of(result)
            sections.append((_label(i, found), summary + _proof(result, found, constant)))
        for title, body in found.appendices:
            appendices.append((title + ("" if single else f" (certificate {i + 1})"), body))
    last = len(sections) + 1
    sections += [("How to check this again", recheck_section(results, confirmations)), *appendices]
    content = "".join(
        f'<section id="{"recheck" if i == last else f"s{i}"}">'
        f"<h2>{i}. {title}</h2>\n{body}</section>\n"
        for i, (title, body) in enumerate(sections, 1)
    )
    name = text(problem.name or "Unnamed problem")
    kind = described[0].title if single else f"{len(results)} certificates"
    # A loose page still says what it belongs to. No user's text goes into the style sheet.
    footer = f"{_overall(results)} · problem {results[0].checked.verdict.problem_sha256[:16]}"
    style = files(__package__).joinpath("style.css").read_text("utf-8").replace("FOOTER", footer)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{_overall(results)}: {name}</title>
<style>
{style}</style>
</head>
<body>
<header>
<p class="kind">Invariant-set report · {kind} · exactrpi {__version__}</p>
<h1>{name}</h1>
{first_page}</header>
{content}</body>
</html>
"""
