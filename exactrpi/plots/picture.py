"""One scene on one pair of axes."""

import textwrap
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ..core.errors import InputError
from ..core.rational import Vector, brief, to_float
from ..lp.rows import impossible
from .ellipse import ellipse_points
from .outline import Shadow, Span, Spot, power_of_ten, sliced, width_of, window
from .scene import Layer, Scene, chosen_axes, slice_point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

_SIZE, _STRIP_SIZE = (7.2, 4.6), (7.2, 3.2)  # Inches. A picture then fits across a page.
_PIXELS = 400  # Outlines that agree on a grid this fine look the same.
_LEGENDS: dict[str, dict[str, Any]] = {
    "right": {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False},
    "below": {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16), "frameon": False},
    "within": {"loc": "upper center", "fontsize": "small", "frameon": False},
}
_AXIS_LABELS = 0.45  # Inches below the axes.
RED = "#b42318"
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
# Green is kept for what is proven invariant. Dashes and hatching say the same without colour.
_STYLES: dict[str, dict[str, Any]] = {
    "constraints": {"edgecolor": "#222222", "facecolor": "#f2f2f2", "linewidth": 1.4},
    "iterate": {"edgecolor": "#3b6ea8", "facecolor": "#3b6ea814", "linewidth": 0.7},
    "maximal": {"edgecolor": "#14632b", "facecolor": "#b5dfc0", "linewidth": 1.6},
    "bound": {"edgecolor": "#9a6700", "facecolor": "#fdf1d0", "linestyle": "--", "hatch": "//"},
    "safe": {"edgecolor": "#0b5563", "facecolor": "#2a9d8f55", "linewidth": 1.3},
    "unsafe": {"edgecolor": RED, "facecolor": "#b4231812", "linestyle": "--", "linewidth": 1.6},
    "plain": {"edgecolor": "#27507f", "facecolor": "#3b6ea855", "linewidth": 1.4},
    "start": {"edgecolor": "#6a1b9a", "facecolor": "none", "linewidth": 1.8, "zorder": 1.8},
}
_OPAQUE = {"safe": "#b8ded9", "plain": "#becfe2"}


def require_matplotlib() -> None:
    try:
        import_module("matplotlib")
    except ImportError:
        raise InputError(
            "pictures need matplotlib, which is not installed. "
            'In a clone of exactrpi, run: pip install ".[plot]"'
        ) from None


class Picture:
    """A scene's geometry. Building it checks all input, before any figure exists."""

    window: list[Span]
    powers: list[int]

    def __init__(self, scene: Scene, states: Any, at: Any) -> None:
        require_matplotlib()
        self.scene = scene
        self.axes = axes = chosen_axes(scene, states)
        point = None if at is None else slice_point(scene, at)
        self.hidden = len(scene.states) > len(axes)
        self.at = point if self.hidden else None
        self.title = _title(scene, axes, self.at) if self.hidden else ""
        strip = (_STRIP_SIZE[0], max(_STRIP_SIZE[1], 0.55 * len(scene.layers)))
        self.size = _SIZE if len(axes) == 2 else strip
        self.shadows = [self._shadow(layer) for layer in scene.layers]
        self.escape = [self._spot(x) for x in scene.escape.states] if scene.escape else []
        self.left_out = [self._spot(scene.left_out)] if scene.left_out else []
        self.stuck = [self._spot(scene.stuck)] if scene.stuck else []
        share_window([self])

    @cached_property
    def outlines(self) -> list[list[Spot]]:
        return [shadow.outline(self.window) if shadow else [] for shadow in self.shadows]

    def looks_like(self, other: "Picture") -> bool:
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
        if layer.ellipsoid:
            points, n = ellipse_points(layer.ellipsoid, self.axes, self.at), len(self.axes)
            return Shadow([] if points else [impossible(n)], n, range(n), points)
        if self.at:
            section = sliced(layer.rows, self.axes, self.at)
            return Shadow(section, width_of(section, 2), (0, 1))
        rows = () if layer.vertices else layer.rows
        return Shadow(rows, width_of(rows, len(self.scene.states)), self.axes, layer.vertices)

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

    def draw(self, ax: "Axes", legend: str | None = "right") -> None:
        """Without a `legend` it is one of many panels, whose figure says what they all share."""
        limits = self._floats(list(zip(*self.window, strict=True)))
        plane = len(self.axes) == 2
        if ax.has_data():  # What the user has drawn already stays in view.
            old = (ax.get_xlim(), ax.get_ylim())
            limits = [[min(*a, *b), max(*a, *b)] for a, b in zip(limits, old, strict=False)]
        (self._plane if plane else self._line)(ax)
        ax.set_xlim(*limits[0])
        ax.set_xlabel(self._axis_name(0), **AS_TEXT)
        if plane:
            ax.set_ylim(*limits[1])
            ax.set_ylabel(self._axis_name(1), **AS_TEXT)
            widths = [high - low for low, high in self.window]
            alike = len({self.scene.units[k] for k in self.axes}) == len(set(self.powers)) == 1
            if alike and max(widths) < min(widths) * 3 / 2:
                ax.set_aspect("equal")
        heading = textwrap.fill(
            self.scene.heading, 50 if legend else 19, max_lines=3, placeholder=" …"
        )
        if title := "\n".join(filter(None, [heading, self.title if legend else ""])):
            ax.set_title(title, fontsize="medium" if legend else "small", **AS_TEXT)
        if legend and ax.get_legend_handles_labels()[0]:
            (_legend_in_own_space if legend == "within" else _legend)(ax, legend)
        last, shadow = self.scene.layers[-1], self.shadows[-1]
        if plane and (shadow is None or shadow.member is None):
            box = {"facecolor": "white", "edgecolor": RED}
            place: dict[str, Any] = {"transform": ax.transAxes, "ha": "center", "va": "center"}
            words = textwrap.fill(self._label(last, shadow), 60 if legend else 13)
            ax.text(0.5, 0.9 if legend else 0.5, words, color=RED, bbox=box, **place)

    def _axis_name(self, i: int) -> str:
        k, e = self.axes[i], self.powers[i]
        unit = " ".join(filter(None, [f"1e{e}" if e else "", self.scene.units[k]]))
        return short_label(self.scene.states[k]) + (f" [{short_label(unit)}]" if unit else "")

    def _plane(self, ax: "Axes") -> None:
        series = [layer.name for layer in self.scene.layers if layer.series]
        hatched = any(layer.role == "bound" and not layer.colour for layer in self.scene.layers)
        drawn = zip(self.scene.layers, self.shadows, self.outlines, strict=True)
        for layer, shadow, corners in drawn:
            style, label = _style(layer, hatched), self._label(layer, shadow)
            if layer.series:
                word = layer.series + "s" * (len(series) > 1)
                label = f"{word} {', '.join(series)}" if layer.name == series[0] else "_" + label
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
                    0.5, level, "no state", color=RED, transform=across, ha="center", va="center"
                )
        ax.set_yticks(range(len(names)), names, **AS_TEXT)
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
                mark(
                    self.escape[:1],
                    "o",
                    f"Its start, in {example.starts_in}",
                    "#222222",
                    mfc="white",
                )
            end = f"Step {steps}: outside " if steps else "A state outside "
            mark(self.escape[-1:], "X", end + example.leaves, RED, markersize=9)
        if self.left_out:
            mark(self.left_out, "D", "A safe state that the set leaves out", "#14632b")
        if self.stuck:
            mark(self.stuck, "X", "A state from which no input helps", RED, markersize=9)


def _legend(ax: "Axes", place: str, **anchor: Any) -> "Legend":
    legend = ax.legend(**_LEGENDS[place], **anchor)
    for text in legend.get_texts():
        text.set(text=textwrap.fill(text.get_text(), 24 if place == "right" else 44), **AS_TEXT)
    return legend


def _legend_in_own_space(ax: "Axes", place: str) -> None:
    """Below somebody else's axes, which shrink so that it covers neither a set nor a neighbour."""
    from matplotlib.transforms import ScaledTranslation

    figure, earlier = ax.figure, ax.get_legend()
    taken = earlier.get_window_extent().height if earlier else 0
    below = ax.transAxes + ScaledTranslation(0, -_AXIS_LABELS, figure.dpi_scale_trans)
    legend = _legend(ax, place, bbox_to_anchor=(0.5, 0), bbox_transform=below)
    box = ax.get_position(original=True)
    lost = min((legend.get_window_extent().height - taken) / figure.bbox.height, box.height / 2)
    in_layout = ax.get_in_layout()
    ax.set_position((box.x0, box.y0 + lost, box.width, box.height - lost))
    ax.set_in_layout(in_layout)  # A layout engine still places the axes, and makes room itself.


def share_window(pictures: Sequence[Picture]) -> None:
    """Give the pictures one range that suits all their sets. Call it before any is drawn."""
    drawn = [
        (layer.role, shadow)
        for picture in pictures
        for layer, shadow in zip(picture.scene.layers, picture.shadows, strict=True)
        if shadow
    ]
    spans = window(
        [shadow for _, shadow in drawn],
        [shadow for role, shadow in drawn if role not in ("constraints", "iterate")],
        [spot for one in pictures for spot in (*one.escape, *one.left_out, *one.stuck)],
    )
    for picture in pictures:
        picture.window, picture.powers = spans, [*map(power_of_ten, spans)]


def _style(layer: Layer, hatched: bool) -> dict[str, Any]:
    """On a `hatched` outer bound a proven set is opaque, so that only the gap stays hatched."""
    style = _STYLES[layer.role]
    if not layer.colour:
        opaque = hatched and layer.role in _OPAQUE
        return style | {"facecolor": _OPAQUE[layer.role]} if opaque else style
    return style | {"edgecolor": layer.colour, "facecolor": "none", "hatch": None, "zorder": 1.5}


def short_label(label: str) -> str:
    """A label of any length would squeeze the axes out of the figure."""
    return label if len(label) <= 40 else label[:39] + "…"


def _title(scene: Scene, axes: Sequence[int], at: Vector | None) -> str:
    names = [*map(short_label, scene.states)]
    if at is None:
        return textwrap.fill(f"Projection on {names[axes[0]]} and {names[axes[1]]}", 50)
    others = [k for k in range(len(at)) if k not in axes]
    named = [k for k in others if at[k] or len(others) <= 3]
    parts = [f"{names[k]} = {brief(at[k])}" for k in named]
    parts += ["all other states at 0"] * (len(named) < len(others))
    return textwrap.fill("Slice with " + ", ".join(parts), 50, max_lines=4, placeholder=" …")
