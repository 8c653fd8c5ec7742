"""The report's sections, in order, as one HTML file that needs no network and no script."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from ..certificate.document import Certified
from ..diagnosis.instability import instability
from ..errors import InputError
from ..maximal.result import Result
from ..problem import Problem
from ..version import __version__
from .description import Description, Facts, Statement
from .design import design_section, designed_problem, sampling_note
from .evidence import certificate_names, checker_source, sha256
from .figures import Figures
from .kinds import describe
from .markup import paragraph, table, text, unchecked
from .obligations import obligations_section
from .problem_data import TERMS, problem_section, scope_section, system_facts

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_TONES = {"PROVEN": "proven", "NOT DECIDED": "open", "EMPTY": "failed", "REFUTED": "failed"}
_STATUS = {0: "proven yes", 1: "proven no", 3: "not decided"}
_GATE = {0: "proven", 1: "refuted", 3: "NOT proven"}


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


def _first_page(
    results: Sequence[Certified], described: Sequence[Description], figures: Figures, remarks: str
) -> str:
    first, facts = results[0], system_facts(results[0].problem)
    if len(results) == 1:
        body = _banner(first, described[0]) + remarks + _claim(described[0].statement, facts)
        body += figures.of(first, "on the first page")
    else:
        short = sum(not result.passes for result in results)
        words = f"This report combines {len(results)} certificates about one problem. "
        if short:
            words += f"<strong>{short} of them {'is' if short == 1 else 'are'} not a pass.</strong>"
        pairs = enumerate(zip(results, described, strict=True))
        body = paragraph(words) + "".join(_banner(r, d, _label(i, d)) for i, (r, d) in pairs)
        body += remarks
        lead = next((i for i, result in enumerate(results) if isinstance(result, Result)), None)
        facts += [] if lead is None else described[lead].statement.facts
        lead = lead or 0
        body += table([], facts, "facts")
        body += figures.of(results[lead], "on the first page", f"Certificate {lead + 1}. ")
    return body + (
        '<p class="scope">M is the set of all safe states: those from which the model meets the '
        "constraints for ever. The verdict is about the model in "
        '<a href="#s2">section 2</a>, not about the plant; <a href="#s3">section 3</a> says what '
        "is not proven. A separate checker program confirmed the proof in exact arithmetic before "
        'this report was written, and <a href="#recheck">anyone can repeat that</a>.</p>\n'
    )


def _proof(result: Certified, found: Description) -> str:
    return (
        "<h3>What the checker confirmed</h3>"
        + obligations_section(result, found.meanings)
        + found.details
        + unchecked(result.checked.note("measured"))
    )


def _run(name: str, result: Certified) -> str:
    """The checker's command and its output. A claim that offers a set gets the gate for it."""
    verdict = result.checked.verdict
    command, status = f"python -I -S checker.py {name}", verdict.exit_status
    lines = ["The certificate is valid.", *verdict.lines]
    meaning = _STATUS[status]
    if any(held.primary for held in result.sets) and result.passes == bool(verdict.safe):
        requirement = "safe" if verdict.gate("maximal") else "maximal"
        command, status = f"{command} --require {requirement}", verdict.gate(requirement)
        lines.append(verdict.gate_line(requirement))
        meaning = f"a {requirement} set is {_GATE[status]}"
    words = f"It must print these lines and exit with status {status} ({meaning})."
    output = "\n".join(map(text, lines))
    return f'<div class="run"><pre><b>{command}</b>\n{output}</pre>{paragraph(words)}</div>'


def _recheck(results: Sequence[Certified]) -> str:
    names = certificate_names(len(results))
    digests = dict.fromkeys(result.checked.verdict.problem_sha256 for result in results)
    sums = [
        *(("The problem", digest) for digest in digests),
        *((name, sha256(r.checked.data)) for name, r in zip(names, results, strict=True)),
        ("checker.py", sha256(checker_source())),
    ]
    parts = [
        paragraph(
            "This report is a description; the evidence is the certificate. To check it you need "
            "Python 3.11 or later and the files below, and nothing else. They are in the evidence "
            "folder, if one came with this report. The checker is also the file "
            f"<code>exactrpi/checker.py</code> of exactrpi {__version__}."
        ),
        "<h3>First, compare the SHA-256 checksums</h3>",
        table([], [(name, f"<code>{digest}</code>") for name, digest in sums], "facts"),
        paragraph(
            "<code>sha256sum FILE</code> prints a file’s checksum, and <code>sha256sum -c "
            "SHA256SUMS</code> tests a whole evidence folder. The problem’s checksum is not that "
            "of a file: it covers the numbers in A, X and W, and the checker prints it."
        ),
        "<h3>Then run the checker</h3>",
    ]
    parts += [_run(name, result) for name, result in zip(names, results, strict=True)]
    parts.append(
        paragraph(
            "“Valid” means that the proof is right, whatever it proves. A certificate that does "
            "not prove its claim makes the checker print REJECTED and exit with status 4."
        )
    )
    return "".join(parts)


def html_of(results: Sequence[Certified], states: Any = None, at: Any = None) -> str:
    if results[0].problem.switching or results[0].problem.m:
        raise InputError("the report cannot describe a problem with switching or with free inputs")
    problem, described, single = results[0].problem, [*map(describe, results)], len(results) == 1
    figures = Figures(problem, states, at)
    rebuilt = designed_problem(results)
    remarks = _cause(results, rebuilt or problem) + sampling_note(rebuilt)
    first_page = _first_page(results, described, figures, remarks)
    reading = dict.fromkeys(line for result in results for line in result.checked.note("reading"))
    unconfirmed = [line for line in reading if rebuilt is None or line not in rebuilt.reading]
    sections = [
        ("Terms", table([], TERMS, "facts")),
        ("The problem", problem_section(problem, unconfirmed, design_section(results, rebuilt))),
        ("Assumptions and limits", scope_section()),
    ]
    appendices = []
    for i, (result, found) in enumerate(zip(results, described, strict=True)):
        if single:
            sections.append(("The proof", _proof(result, found)))
        else:
            summary = _banner(result, found) + _claim(found.statement)
            summary += figures.of(result, f"in section {len(sections) + 1}")
            sections.append((_label(i, found), summary + _proof(result, found)))
        for title, body in found.appendices:
            appendices.append((title + ("" if single else f" (certificate {i + 1})"), body))
    last = len(sections) + 1
    sections += [("How to check this again", _recheck(results)), *appendices]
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
