"""The pictures of a report."""

import base64
import warnings
from typing import Any

from ..core.errors import InputError, printable
from ..plots import drawing
from ..plots.nodes import MOST_NODES
from ..plots.picture import require_matplotlib
from ..plots.scene import Drawable, Scene, chosen_axes, node_position, slice_point
from ..problem.problem import Problem
from .markup import text

_PROJECTION = (
    " The <em>projection</em> shows a point if <em>some</em> values of the other states put it in "
    "the set, so a point inside it need not be safe."
)
_SLICE = " The <em>slice</em> fixes the other states."


def _caption(problem: Problem, sliced: bool, one_node: bool) -> str:
    caption = "The sets, drawn approximately. The picture is not part of the proof."
    nodes = 1 if one_node else len(problem.graph.names)
    if problem.n > 2:
        caption += _PROJECTION + _SLICE if nodes == 1 else _SLICE if sliced else _PROJECTION
    if nodes > MOST_NODES:
        caption += " <code>exactrpi plot --node</code> draws any other node."
    return caption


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
            return f'<p class="absent">There is no picture: {text(str(error))}</p>\n'
        if (image := self._image(result)) in self._places:
            return f"<p>The picture of these sets is {self._places[image]}.</p>\n"
        self._places[image] = place
        return (
            '<figure><img alt="The constraints and the sets of this certificate" '
            f'src="data:image/svg+xml;base64,{base64.b64encode(image).decode()}">'
            f"<figcaption>{label}{self._caption}</figcaption></figure>\n"
        )

    def _image(self, result: Drawable) -> bytes:
        if result not in self._images:
            with warnings.catch_warnings():  # The browser's fonts set the text.
                warnings.filterwarnings("ignore", "Glyph .* missing")
                self._images[result] = drawing.overview(
                    result, states=self._states, at=self._at, node=self._node
                )
        return self._images[result]
