"""A run against time: the room left to the limit that it breaks, the states, and what drives it."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..core.rational import to_float
from .picture import AS_TEXT, RED, short_label
from .scene import Course, TimeSeries

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_MOST_PANELS = 3  # Of each kind. With more signals, those of a kind share one panel.
_MOST_LINES = 8  # A longer legend would be taller than its panel.
_MOST_MARKED = 60  # Steps. Beyond this the markers would merge into a thick line.
PANEL_HEIGHT = 0.95  # Inches.


def panels(course: Course) -> list[tuple[str, Sequence[TimeSeries]]]:
    """The title and the signals of each panel below the first."""
    kinds = {"states": course.states, "disturbances": course.pushes, "parameters": course.settings}
    found: list[tuple[str, Sequence[TimeSeries]]] = []
    for kind, signals in kinds.items():
        if len(signals) <= _MOST_PANELS:
            found += [(signal.name, [signal]) for signal in signals]
        else:
            shown = f"\n({_MOST_LINES} of {len(signals)})" * (len(signals) > _MOST_LINES)
            found.append((kind + shown, signals[:_MOST_LINES]))
    return found


def draw_course(figure: "Figure | SubFigure", course: Course) -> None:
    from matplotlib.ticker import MaxNLocator

    below, period = panels(course), to_float(course.period or 1)
    first, *others = figure.subplots(1 + len(below), 1, sharex=True, squeeze=False)[:, 0]
    times = [k * period for k in range(len(course.room))]
    _draw_signals(first, "room to\nthe limit", [TimeSeries("", course.room)], times)
    first.axhline(0, color=RED, linestyle="--", linewidth=1)
    first.plot(times[-1], to_float(course.room[-1]), "X", color=RED, markersize=9)
    first.set_title(textwrap.fill(course.title, 80), fontsize="medium", **AS_TEXT)
    for ax, (title, signals) in zip(others, below, strict=True):
        _draw_signals(ax, title, signals, times)
    last = [first, *others][-1]
    last.set_xlabel("time" if course.period else "step")
    if not course.period:
        last.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.align_ylabels()


def _draw_signals(
    ax: "Axes", title: str, signals: Sequence[TimeSeries], times: list[float]
) -> None:
    """A signal with a value for each step, and not for each state, is held over its step."""
    for name, values in signals:
        heights, label = [*map(to_float, values)], short_label(name)
        colour = None if signals[1:] else "#222222"
        if len(heights) < len(times):
            ax.step(times, [*heights, heights[-1]], where="post", color=colour, label=label)
        else:
            marker = "." if len(times) <= _MOST_MARKED else ""
            ax.plot(times, heights, marker=marker, linewidth=1, color=colour, label=label)
    lines = (textwrap.fill(short_label(line), 14) for line in title.split("\n"))
    ax.set_ylabel("\n".join(lines), fontsize="small", **AS_TEXT)
    ax.grid(color="#e5e5e5")
    ax.margins(y=0.15)
    if signals[1:]:
        place: dict[str, Any] = {
            "loc": "center left",
            "bbox_to_anchor": (1.01, 0.5),
            "frameon": False,
        }
        for text in ax.legend(fontsize="x-small", ncols=2, **place).get_texts():
            text.set(**AS_TEXT)
