"""Pictures of sets and results. matplotlib is imported only when one is drawn."""

import io
import os
import textwrap
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from .. import files
from ..errors import InputError, printable
from ..rational import Vector, brief, to_float
from .outline import Shadow, Span, Spot, power_of_ten, sliced, window
from .scene import Drawable, Layer, Scene, chosen_axes, scene_of, slice_point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE, _STRIP_SIZE = (7.2, 4.6), (7.2, 3.2)
_RED = "#b42318"
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
# Green is kept for what is proven invariant. Dashes and hatching say the same without colour.
_STYLES: dict[str, dict[str, Any]] = {
    "constraints": {"edgecolor": "#222222", "facecolor": "#f2f2f2", "linewidth": 1.4},
    "iterate": {"edgecolor": "#3b6ea8", "facecolor": "#3b6ea814", "linewidth": 0.7},
    "maximal": {"edgecolor": "#14632b", "facecolor": "#b5dfc0", "linewidth": 1.6},
    "bound": {"edgecolor": "#9a6700", "facecolor": "#fdf1d0", "linestyle": "--", "hatch": "//"},
    "safe": {"edgecolor": "#0b5563", "facecolor": "#2a9d8f55", "linewidth": 1.3},
    "unsafe": {"edgecolor": _RED, "facecolor": "#b4231812", "linestyle": "--", "linewidth": 1.6},
    "plain": {"edgecolor": "#27507f", "facecolor": "#3b6ea855", "linewidth": 1.4},
}
# No date and no program name, so that the same picture has the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def require_matplotlib() -> None:
    try:
        import_module("matplotlib")
    except ImportError:
        raise InputError(
            "pictures need matplotlib, which is not installed. "
            'In a clone of exactrpi, run: pip install ".[plot]"'
        ) from None


class _Picture:
    """A scene's geometry. Building it checks all input, before any figure exists."""

    def __init__(self, subject: Drawable, states: Any, at: Any) -> None:
        require_matplotlib()
        self.scene = scene = scene_of(subject)
        self.axes = axes = chosen_axes(scene, states)
        point = None if at is None else slice_point(scene, at)
        self.hidden = len(scene.states) > len(axes)
        self.at = point if self.hidden else None
        self.size = _SIZE if len(axes) == 2 else _STRIP_SIZE
        self.shadows = [self._shadow(layer) for layer in scene.layers]
        self.escape = [self._spot(x) for x in scene.escape.states] if scene.escape else []
        self.left_out = [self._spot(scene.left_out)] if scene.left_out else []
        drawn = [pair for pair in zip(scene.layers, self.shadows, strict=True) if pair[1]]
        self.window = window(
            [shadow for _, shadow in drawn if shadow],
            [s for layer, s in drawn if s and layer.role not in ("constraints", "iterate")],
            self.escape + self.left_out,
        )
        self.powers = [power_of_ten(span) for span in self.window]

    def _spot(self, x: Vector) -> Spot:
        return tuple(mpq(x[k]) for k in self.axes)

    def _shadow(self, layer: Layer) -> Shadow | None:
        if layer.rows is None:
            return None
        if self.at:
            return Shadow(sliced(layer.rows, self.axes, self.at), 2, (0, 1))
        rows = () if layer.vertices else layer.rows
        return Shadow(rows, len(self.scene.states), self.axes, layer.vertices)

    def _floats(self, spots: Sequence[Spot | Span]) -> list[list[float]]:
        """The coordinates of the spots, one list for each axis."""
        return [
            [to_float(spot[i] / mpq(10) ** e) for spot in spots] for i, e in enumerate(self.powers)
        ]

    def _label(self, layer: Layer, shadow: Shadow | None) -> str:
        if shadow is None or shadow.member is None:
            return layer.name + (": none in this slice" if shadow and self.at else ": EMPTY")
        if not shadow.bounded:
            return layer.name + " (unbounded)"
        pairs = zip(shadow.ends, self.window, strict=True)
        cut = any(low < least or high > most for (low, high), (least, most) in pairs)
        return layer.name + " (goes beyond this view)" * cut

    def draw(self, ax: "Axes", own_figure: bool = True) -> None:
        limits = self._floats(list(zip(*self.window, strict=True)))
        plane = len(self.axes) == 2
        if ax.has_data():  # What the user has drawn already stays in view.
            old = (ax.get_xlim(), ax.get_ylim())
            limits = [[min(*a, *b), max(*a, *b)] for a, b in zip(limits, old, strict=False)]
        (self._plane if plane else self._line)(ax)
        ax.set_xlim(*limits[0])
        ax.set_xlabel(self._axis_name(0), **_AS_TEXT)
        if plane:
            ax.set_ylim(*limits[1])
            ax.set_ylabel(self._axis_name(1), **_AS_TEXT)
            widths = [high - low for low, high in self.window]
            alike = len({self.scene.units[k] for k in self.axes}) == len(set(self.powers)) == 1
            if alike and max(widths) < min(widths) * 3 / 2:
                ax.set_aspect("equal")
        if self.hidden:
            ax.set_title(_title(self.scene, self.axes, self.at), fontsize="medium", **_AS_TEXT)
        if ax.get_legend_handles_labels()[0]:
            if own_figure:
                legend = ax.legend(loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)
            else:  # Outside the axes it could cover a neighbour.
                legend = ax.legend(loc="upper right", fontsize="small")
            for text in legend.get_texts():
                text.set(text=textwrap.fill(text.get_text(), 24))
        last, shadow = self.scene.layers[-1], self.shadows[-1]
        if plane and (shadow is None or shadow.member is None):
            box = {"facecolor": "white", "edgecolor": _RED}
            place: dict[str, Any] = {"transform": ax.transAxes, "ha": "center", "va": "center"}
            ax.text(0.5, 0.9, self._label(last, shadow), color=_RED, bbox=box, **place)

    def _axis_name(self, i: int) -> str:
        k, e = self.axes[i], self.powers[i]
        unit = " ".join(filter(None, [f"1e{e}" if e else "", self.scene.units[k]]))
        return _short(self.scene.states[k]) + (f" [{_short(unit)}]" if unit else "")

    def _plane(self, ax: "Axes") -> None:
        iterates = [layer.name for layer in self.scene.layers if layer.role == "iterate"]
        for layer, shadow in zip(self.scene.layers, self.shadows, strict=True):
            corners = shadow.outline(self.window) if shadow else []
            style, label = _STYLES[layer.role], self._label(layer, shadow)
            if layer.role == "iterate":  # They share one entry in the legend.
                word = "Iterates " if len(iterates) > 1 else "Iterate "
                label = word + ", ".join(iterates) if layer.name == iterates[0] else "_" + label
            x, y = self._floats(corners)
            if len(corners) > 2:
                ax.fill(x, y, label=label, **style)
            elif corners:  # A flat set: a segment or a point.
                width = 1.6 * style.get("linewidth", 1.4)
                line = {"linewidth": width, "linestyle": style.get("linestyle", "-")}
                marker = "o" if len(corners) == 1 else ""
                ax.plot(x, y, marker=marker, color=style["edgecolor"], label=label, **line)
            else:
                ax.plot([], [], linestyle="", label=label)
        self._marks(ax, 0)

    def _line(self, ax: "Axes") -> None:
        """With one state the sets are intervals, and each gets a line of its own."""
        names = []
        for level, (layer, shadow) in enumerate(zip(self.scene.layers, self.shadows, strict=True)):
            (x,) = self._floats(shadow.outline(self.window) if shadow else [])
            style = _STYLES[layer.role]
            names.append(textwrap.fill(self._label(layer, shadow), 24))
            if len(x) == 2:
                ax.fill([*x, *x[::-1]], [level - 0.25] * 2 + [level + 0.25] * 2, **style)
            elif x:
                ax.plot(x, [level], "o", color=style["edgecolor"])
            elif shadow is None or shadow.member is None:
                across = ax.get_yaxis_transform()
                ax.text(
                    0.5, level, "no state", color=_RED, transform=across, ha="center", va="center"
                )
        ax.set_yticks(range(len(names)), names)
        ax.set_ylim(len(names) - 0.4, -0.6)
        self._marks(ax, len(names) - 1)

    def _marks(self, ax: "Axes", level: int) -> None:
        def mark(spots: list[Spot], shape: str, label: str, colour: str, **style: Any) -> None:
            x, y, *_ = *self._floats(spots), [level] * len(spots)
            label += " (projected)" if self.at else ""
            ax.plot(x, y, shape, color=colour, label=label, **style)

        if example := self.scene.escape:
            steps = len(example.states) - 1
            if steps:
                mark(self.escape, ".-", "Escaping trajectory", "#222222", linewidth=1)
                mark(self.escape[:1], "o", "Its start, in the set", "#222222", mfc="white")
            end = f"Step {steps}: outside " if steps else "A state outside "
            mark(self.escape[-1:], "X", end + example.leaves, _RED, markersize=9)
        if self.left_out:
            mark(self.left_out, "D", "A state of M that the set leaves out", "#14632b")


def _short(label: str) -> str:
    """A label of any length would squeeze the axes out of the figure."""
    return label if len(label) <= 40 else label[:39] + "…"


def _title(scene: Scene, axes: Sequence[int], at: Vector | None) -> str:
    names = [*map(_short, scene.states)]
    if at is None:
        return textwrap.fill(f"Projection on {names[axes[0]]} and {names[axes[1]]}", 50)
    others = [k for k in range(len(at)) if k not in axes]
    named = [k for k in others if at[k] or len(others) <= 3]
    parts = [f"{names[k]} = {brief(at[k])}" for k in named]
    parts += ["all other states at 0"] * (len(named) < len(others))
    return textwrap.fill("Slice with " + ", ".join(parts), 50, max_lines=4, placeholder=" …")


def plot(
    subject: Drawable, ax: "Axes | None" = None, *, states: Any = None, at: Any = None
) -> "Axes":
    """Draw a set, or the sets of a certified result. A picture is approximate, and no proof.

    Parameters
    ----------
    subject : Polyhedron or a certified result
    ax : matplotlib Axes, optional
        By default, those of a new pyplot figure.
    states : pair of str or int, optional
        The names of two states, or their positions from 0.
    at : array_like or dict, optional
        Draw the slice through this state, not the projection. A dict maps names to values, and
        leaves the other states at 0.
    """
    picture, own_figure = _Picture(subject, states, at), ax is None
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=picture.size, layout="constrained")
    elif not hasattr(ax, "fill"):
        raise InputError(f"ax: expected matplotlib Axes, found {type(ax).__name__}")
    picture.draw(ax, own_figure)
    return ax


def render(subject: Drawable, kind: str, *, states: Any = None, at: Any = None) -> bytes:
    """The picture as a PNG, SVG or PDF file. It needs no display, and ignores the user's style."""
    picture = _Picture(subject, states, at)
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", {"svg.hashsalt": "exactrpi", "svg.fonttype": "none"}]):
        figure, file = Figure(figsize=picture.size, layout="constrained"), io.BytesIO()
        picture.draw(figure.subplots())
        figure.savefig(file, format=kind, dpi=150, bbox_inches="tight", metadata=_METADATA[kind])
    return file.getvalue()


def save_plot(
    subject: Drawable, path: files.PathLike, *, states: Any = None, at: Any = None
) -> None:
    """Write the picture that `plot` draws to a .png, .svg or .pdf file."""
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in _METADATA:
        raise InputError(f"{printable(os.fspath(path))}: must end in .png, .svg or .pdf")
    files.check_outputs([path], [])
    files.write({path: render(subject, kind, states=states, at=at)})
