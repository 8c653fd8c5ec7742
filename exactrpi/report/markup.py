"""Small pieces of HTML. Arguments are HTML already: whatever a user wrote passes `text` first."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby

from ..core.errors import printable

_WHOLE_LINES, _FIRST_ROWS = 400, 60  # A page holds about 60 lines.


def text(value: str) -> str:
    return escape(printable(value))


def ranges(numbers: Iterable[int]) -> str:
    """Such as "0–2, 5"."""
    ordered = enumerate(sorted(set(numbers)))
    runs = [[v for _, v in run] for _, run in groupby(ordered, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def paragraph(body: str) -> str:
    return f"<p>{body}</p>\n"


def bullets(items: Iterable[str]) -> str:
    return "<ul>\n" + "".join(f"<li>{item}</li>\n" for item in items) + "</ul>\n"


def table(head: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>\n"

    top = f"<thead>{line(head, 'th')}</thead>" if head else ""
    return f'<table class="{kind}">{top}\n{"".join(line(row, "td") for row in rows)}</table>\n'


def folded(what: str, body: str) -> str:
    summary = f"{what}: folded away. Open this line in the HTML file to read or print them."
    return f"<details><summary>{summary}</summary>\n{body}</details>\n"


def long_table(
    head: Sequence[str], rows: Sequence[Sequence[str]], kind: str = "", height: int = 1
) -> str:
    """A table of rows about `height` lines high. A very long one takes paper only if unfolded."""
    most = max(4, min(_FIRST_ROWS, _WHOLE_LINES // height))
    if len(rows) <= max(most, _WHOLE_LINES // height):
        return table(head, rows, kind)
    rest = folded(f"Rows {most + 1:,} to {len(rows):,}", table(head, rows[most:], kind))
    return table(head, rows[:most], kind) + rest


def unchecked(lines: Sequence[str]) -> str:
    """The certificate's notes, which anyone can edit without making it invalid."""
    if not lines:
        return ""
    title = "NOT PROVEN. Notes in the certificate, which the checker does not read:"
    body = "\n".join(map(text, lines))
    return f'<aside class="unchecked"><strong>{title}</strong><pre>{body}</pre></aside>\n'
