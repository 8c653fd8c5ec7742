"""The pictures of a report."""

import base64
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..certificate.document import Certified
from ..core.errors import InputError, printable
from ..plots import drawing
from ..plots.nodes import MOST_NODES
from ..plots.picture import require_matplotlib
from ..plots.scene import Drawable, NotDrawable, Scene, chosen_axes, node_position, slice_point
from ..problem.problem import Problem
from .markup import text

_PROJECTION = (
    " The <em>projection</em> shows a point if <em>some</em> values of the other states put it in "
    "the set, so a point inside it need not be safe."
)
_SLICE = " The <em>slice</em> fixes the other states."
_COURSE = (
    "The run against time, at the samples. The limit is broken where the room falls below 0. "
    "Disturbances and parameters are held over each step."
)


def _caption(problem: Problem, sliced: bool, one_node: bool) -> str:
    caption = "The sets, drawn approximately. The picture is not part of the proof."
    nodes = 1 if one_node else len(problem.graph.names)
    if problem.n > 2:
        caption += _PROJECTION + _SLICE if nodes == 1 else _SLICE if sliced else _PROJECTION
    if nodes > MOST_NODES:
        caption += " <code>exactrpi plot --node</code> draws any other node."
    return caption


def _figure(image: bytes, alternative: str, caption: str) -> str:
    return (
        f'<figure><img alt="{alternative}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(image).decode()}">'
        f"<figcaption>{caption}</figcaption></figure>\n"
    )


def _absent(why: InputError) -> str:
    return f'<p class="absent">There is no picture: {text(str(why))}</p>\n'


@contextmanager
def _in_the_browsers_fonts() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Figures:
    """Draws each result's sets, and points back to a picture that the report has already."""

    def __init__(
        self, problem: Problem, states: Any = None, at: Any = None, node: Any = None
    ) -> None:
        # Names are those of the first certificate, so they become positions for the others.
        named = Scene([], [*map(printable, problem.states)], problem.units)
        self._states = None if states is None else chosen_axes(named, states)
        self._at = None if at is None else slice_point(named, at)
        self._node = None if node is None else node_position(node, problem.graph.names)
        self._caption = _caption(problem, sliced=at is not None, one_node=node is not None)
        self._images: dict[Drawable, bytes] = {}
        self._places: dict[bytes, str] = {}

    def of(self, result: Drawable, place: str, label: str = "") -> str:
        """The figure. `place` says where it stands, such as "on the first page"."""
        try:
            require_matplotlib()
        except InputError as error:
            return _absent(error)
        try:
            image = self._image(result)
        except NotDrawable as error:
            return _absent(error)
        if image in self._places:
            return f"<p>The picture of these sets is {self._places[image]}.</p>\n"
        self._places[image] = place
        return _figure(
            image, "The constraints and the sets of this certificate", label + self._caption
        )

    def course_of(self, result: Certified) -> str:
        """The figure of the run from the starting region that breaks a limit, if there is one."""
        if result.unsafe_run is None:
            return ""
        try:
            require_matplotlib()
        except InputError:
            return ""  # The figure of the sets says why.
        with _in_the_browsers_fonts():
            image = drawing.course_picture(result)
        return _figure(image, "A run that breaks a limit", _COURSE) if image else ""

    def _image(self, result: Drawable) -> bytes:
        if result not in self._images:
            with _in_the_browsers_fonts():
                self._images[result] = drawing.overview(
                    result, states=self._states, at=self._at, node=self._node
                )
        return self._images[result]
