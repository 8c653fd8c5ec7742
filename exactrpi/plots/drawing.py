"""Pictures of sets and results. matplotlib is imported only when one is drawn."""

import io
import math
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..core import files
from ..core.errors import InputError, printable
from ..core.rational import Vector
from . import nodes
from .course import PANEL_HEIGHT, draw_course, panels
from .outline import central_point
from .picture import AS_TEXT, Picture, share_window
from .scene import Course, Drawable, Layer, Scene, chosen_axes, node_position, scene_of, slice_point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_PAIR_SIZE = (8.6, 5.2)  # Inches. Two panels then fit across an A4 page.
# No date and no program name, so that the same picture has the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def plot(
    subject: Drawable,
    ax: "Axes | None" = None,
    *,
    states: Any = None,
    at: Any = None,
    node: int | str | None = None,
) -> "Axes":
    """Draw a set, or the sets of a certified result. A picture is approximate, and no proof.

    Parameters
    ----------
    subject : Polyhedron or a certified result
    ax : matplotlib Axes, optional
        By default, those of a new pyplot figure. Given axes shrink to make room for the legend.
    states : pair of str or int, optional
        The names of two states, or their positions from 0.
    at : array_like or dict, optional
        Draw the slice through this state, not the projection. A dict maps names to values, and
        leaves the other states at 0.
    node : int or str, optional
        With switching, draw this node's sets alone. By default the nodes' sets are overlaid.
    """
    scene = _scene(subject, node)
    picture = Picture(nodes.overlaid(scene) if scene.nodes else scene, states, at)
    own_figure = ax is None
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=picture.size, layout="constrained")
    elif not hasattr(ax, "fill"):
        raise InputError(f"ax: expected matplotlib Axes, found {type(ax).__name__}")
    picture.draw(ax, "right" if own_figure else "within")
    return ax


def _scene(subject: Drawable, node: int | str | None) -> Scene:
    scene = scene_of(subject)
    if node is None:
        return scene
    if not scene.nodes:
        raise InputError("node: is for the result of a switching problem with several nodes")
    return nodes.of_node(scene, node_position(node, scene.nodes))


def overview(
    subject: Drawable, *, states: Any = None, at: Any = None, node: int | str | None = None
) -> bytes:
    """An SVG of the sets: a panel for each node, or above two states a projection and a slice.

    Without `at`, the slice goes through the origin if the innermost set holds it, and else
    through the middle of that set.
    """
    if (scene := _scene(subject, node)).nodes:
        return _file_of_nodes(scene._replace(course=None), states, at, "svg")
    projection = Picture(scene, states, None)
    if at is None and projection.hidden:
        pairs = zip(scene.layers, projection.shadows, strict=True)
        filled = [layer for layer, shadow in pairs if shadow and shadow.member is not None]
        at = _middle(filled[-1], len(scene.states)) if filled else {}
    point = None if at is None else slice_point(scene, at)
    if not projection.hidden:
        return _file_of([projection], "svg")
    section = Picture(scene, projection.axes, point)
    if not section.looks_like(projection):
        return _file_of([projection, section], "svg")
    projection.title += f"\n{section.title}: the same"
    return _file_of([projection], "svg")


def _middle(layer: Layer, n: int) -> Vector:
    return layer.ellipsoid.center if layer.ellipsoid else central_point(layer.rows or (), n)


def course_picture(subject: Drawable) -> bytes | None:
    """An SVG of the run from the starting region that breaks a limit, if there is one."""
    course = scene_of(subject).course
    return course and _file_of([], "svg", course=course)


def _file_of(
    pictures: Sequence[Picture], kind: str, heading: str | None = None, course: Course | None = None
) -> bytes:
    """Pictures as PNG, SVG or PDF: side by side, or in a grid under a heading, above a run.

    It needs no display, and ignores the user's styles.
    """
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", {"svg.hashsalt": "exactrpi", "svg.fonttype": "none"}]):
        figure, file = Figure(layout="constrained"), io.BytesIO()
        width, height = _size(pictures, heading)
        below = PANEL_HEIGHT * (2 + len(panels(course))) if course else 0
        figure.set_size_inches(width, height + below)
        top: Figure | SubFigure = figure
        if course and pictures:
            top, bottom = figure.subfigures(2, 1, height_ratios=[height, below], squeeze=False)[
                :, 0
            ]
            draw_course(bottom, course)
        elif course:
            draw_course(figure, course)
        if heading is not None:
            _grid(top, pictures, heading)
        elif pictures:
            _side_by_side(top, pictures)
        figure.savefig(file, format=kind, dpi=150, bbox_inches="tight", metadata=_METADATA[kind])
    return file.getvalue()


def _size(pictures: Sequence[Picture], heading: str | None) -> tuple[float, float]:
    if heading is not None:
        rows, columns = _grid_shape(len(pictures))
        return _PAIR_SIZE[0], rows * (7.6 / columns + 0.3) + 1.2
    if len(pictures) == 1:
        return pictures[0].size
    return _PAIR_SIZE if pictures else (_PAIR_SIZE[0], 0)


def _side_by_side(figure: "Figure | SubFigure", pictures: Sequence[Picture]) -> None:
    (axes,) = figure.subplots(1, len(pictures), squeeze=False)
    for picture, ax in zip(pictures, axes, strict=True):
        picture.draw(ax, "below" if pictures[1:] else "right")


def _grid_shape(count: int) -> tuple[int, int]:
    columns = {2: 3, 3: 3, 4: 4, 5: 3, 6: 3, 7: 4, 8: 4, 11: 4, 12: 4}.get(count, 5)
    return math.ceil(count / columns), columns


def _grid(figure: "Figure | SubFigure", pictures: Sequence[Picture], heading: str) -> None:
    """Panels on the same axes, with one legend."""
    count = len(pictures)
    rows, columns = _grid_shape(count)
    entries: dict[str, Any] = {}
    for i, picture in enumerate(pictures):
        picture.draw(ax := figure.add_subplot(rows, columns, i + 1), None)
        if i % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        if i + columns < count:
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if heading:
        figure.suptitle(heading, fontsize="medium", **AS_TEXT)
    # A panel says itself that its set is empty.
    labels = [label for label in entries if not label.endswith((": EMPTY", "in this slice"))]
    handles = [entries[label] for label in labels]
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)


def _file_of_nodes(scene: Scene, states: Any, at: Any, kind: str) -> bytes:
    if len(scene.states) == 1:  # Each interval has a line of its own anyway.
        return _file_of([Picture(nodes.overlaid(scene), states, at)], kind, course=scene.course)
    axes = chosen_axes(scene, states)
    pictures = [Picture(panel, axes, at) for panel in nodes.panels(scene)]
    share_window(pictures)
    heading = "\n".join(filter(None, [pictures[0].title, nodes.left_off(scene)]))
    return _file_of(pictures, kind, heading, scene.course)


def save_plot(
    subject: Drawable,
    path: files.PathLike,
    *,
    states: Any = None,
    at: Any = None,
    node: int | str | None = None,
) -> None:
    """Write the picture that `plot` draws to a .png, .svg or .pdf file.

    With switching, each node gets a panel of its own, unless `node` chooses one. If a run from
    the starting region breaks a limit, it is drawn against time below the sets.
    """
    kind = os.path.splitext(files.name_of(path))[1][1:].lower()
    if kind not in _METADATA:
        raise InputError(f"{printable(os.fspath(path))}: must end in .png, .svg or .pdf")
    files.check_outputs([path], [])
    if (scene := _scene(subject, node)).nodes:
        files.write({path: _file_of_nodes(scene, states, at, kind)})
    else:
        files.write({path: _file_of([Picture(scene, states, at)], kind, course=scene.course)})
