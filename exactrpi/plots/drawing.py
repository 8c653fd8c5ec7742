"""Pictures of sets and results. matplotlib is imported only when one is drawn."""

import io
import os
import textwrap
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from .. import files
from ..errors import InputError, printable
from ..rational import Vector, brief, to_float
from .outline import Shadow, Span, Spot, central_point, power_of_ten, sliced, window
from .scene import Drawable, Layer, Scene, chosen_axes, scene_of, slice_point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE, _STRIP_SIZE, _PAIR_SIZE = (7.2, 4.6), (7.2, 3.2), (8.6, 5.2)
_PIXELS = 400  # Outlines that agree on a grid this fine look the same.
# A legend outside the axes of somebody else's figure could cover a neighbour.
_LEGENDS: dict[str, dict[str, Any]] = {
    "right": {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False},
    "below": {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16), "frameon": False},
    "inside": {"loc": "upper right", "fontsize": "small"},
}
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

    def __init__(self, scene: Scene, states: Any, at: Any) -> None:
        require_matplotlib()
        self.scene = scene
        self.axes = axes = chosen_axes(scene, states)
        point = None if at is None else slice_point(scene, at)
        self.hidden = len(scene.states) > len(axes)
        self.at = point if self.hidden else None
        self.title = _title(scene, axes, self.at) if self.hidden else ""
        self.size = _SIZE if len(axes) == 2 else _STRIP_SIZE
        self.shadows = [self._shadow(layer) for layer in scene.layers]
        self.escape = [self._spot(x) for x in scene.escape.states] if scene.escape else []
        self.left_out = [self._spot(scene.left_out)] if scene.left_out else []
        self.stuck = [self._spot(scene.stuck)] if scene.stuck else []
        drawn = [pair for pair in zip(scene.layers, self.shadows, strict=True) if pair[1]]
        self.window = window(
            [shadow for _, shadow in drawn if shadow],
            [s for layer, s in drawn if s and layer.role not in ("constraints", "iterate")],
            self.escape + self.left_out + self.stuck,
        )
        self.powers = [power_of_ten(span) for span in self.window]

    @cached_property
    def outlines(self) -> list[list[Spot]]:
        return [shadow.outline(self.window) if shadow else [] for shadow in self.shadows]

    def looks_like(self, other: "_Picture") -> bool:
        """Whether each corner of either picture's sets is within a pixel of one in the other."""
        pixels = [(high - low) / _PIXELS for low, high in self.window]

        def near(p: Spot, q: Spot) -> bool:
            return all(abs(u - v) <= pixel for u, v, pixel in zip(p, q, pixels, strict=True))

        def among(corners: list[Spot], others: list[Spot]) -> bool:
            return all(any(near(p, q) for q in others) for p in corners)

        pairs = zip(self.outlines, other.outlines, strict=True)
        return all(among(ours, theirs) and among(theirs, ours) for ours, theirs in pairs)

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

    def draw(self, ax: "Axes", legend: str = "right") -> None:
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
            ax.set_title(self.title, fontsize="medium", **_AS_TEXT)
        if ax.get_legend_handles_labels()[0]:
            for text in ax.legend(**_LEGENDS[legend]).get_texts():
                text.set(text=textwrap.fill(text.get_text(), 44 if legend == "below" else 24))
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
        drawn = zip(self.scene.layers, self.shadows, self.outlines, strict=True)
        for layer, shadow, corners in drawn:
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
            (x,) = self._floats(self.outlines[level])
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
            mark(self.left_out, "D", "A safe state that the set leaves out", "#14632b")
        if self.stuck:
            mark(self.stuck, "X", "A state from which no input helps", _RED, markersize=9)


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
    picture, own_figure = _Picture(scene_of(subject), states, at), ax is None
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=picture.size, layout="constrained")
    elif not hasattr(ax, "fill"):
        raise InputError(f"ax: expected matplotlib Axes, found {type(ax).__name__}")
    picture.draw(ax, "right" if own_figure else "inside")
    return ax


def overview(subject: Drawable, *, states: Any = None, at: Any = None) -> bytes:
    """An SVG of the sets. Above two states it has a slice beside the projection.

    Without `at`, the slice goes through the origin if the innermost set holds it, and else
    through the middle of that set.
    """
    projection = _Picture(scene := scene_of(subject), states, None)
    if at is None and projection.hidden:
        pairs = zip(scene.layers, projection.shadows, strict=True)
        filled = [layer.rows for layer, shadow in pairs if shadow and shadow.member is not None]
        at = central_point(filled[-1] or (), len(scene.states)) if filled else {}
    point = None if at is None else slice_point(scene, at)
    if not projection.hidden:
        return _file_of([projection], "svg")
    section = _Picture(scene, projection.axes, point)
    if not section.looks_like(projection):
        return _file_of([projection, section], "svg")
    projection.title += f"\n{section.title}: the same"
    return _file_of([projection], "svg")


def _file_of(pictures: Sequence[_Picture], kind: str) -> bytes:
    """Pictures side by side as PNG, SVG or PDF. It needs no display, and ignores user styles."""
    from matplotlib import style
    from matplotlib.figure import Figure

    size, legend = (_PAIR_SIZE, "below") if pictures[1:] else (pictures[0].size, "right")
    with style.context(["default", {"svg.hashsalt": "exactrpi", "svg.fonttype": "none"}]):
        figure, file = Figure(figsize=size, layout="constrained"), io.BytesIO()
        (panels,) = figure.subplots(1, len(pictures), squeeze=False)
        for picture, ax in zip(pictures, panels, strict=True):
            picture.draw(ax, legend)
        figure.savefig(file, format=kind, dpi=150, bbox_inches="tight", metadata=_METADATA[kind])
    return file.getvalue()


def save_plot(
    subject: Drawable, path: files.PathLike, *, states: Any = None, at: Any = None
) -> None:
    """Write the picture that `plot` draws to a .png, .svg or .pdf file."""
    kind = os.path.splitext(files.name_of(path))[1][1:].lower()
    if kind not in _METADATA:
        raise InputError(f"{printable(os.fspath(path))}: must end in .png, .svg or .pdf")
    files.check_outputs([path], [])
    files.write({path: _file_of([_Picture(scene_of(subject), states, at)], kind)})
