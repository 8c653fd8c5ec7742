"""Round lines to integers that single precision holds, without letting a point through."""

import numpy as np

from ....lp.batched import Indices
from ....lp.frame import Floats
from .float_model import FloatModel
from .size_estimate import SizeEstimate
from .subspaces import integer_basis, null_space

BITS = 23  # A single holds 24, and rounding may carry into the last.


def shortened(
    estimate: SizeEstimate, lines: Floats, nodes: Indices, basis: Floats | None = None
) -> Floats:
    """Integer lines about the origin that imply these lines, as far out as M reaches.

    The normals are integer combinations of the lines of a basis: by default, the estimate's.
    """
    basis = estimate.visible if basis is None else basis
    anchors = estimate.model.anchors[nodes]
    offsets = lines[:, -1] + np.einsum("bi,bi->b", lines[:, :-1], anchors)
    tops = np.maximum(abs(lines[:, :-1]).max(axis=1), abs(offsets))
    scaled = np.ldexp(lines, BITS - np.frexp(tops)[1][:, None])
    a, b = scaled[:, :-1], scaled[:, -1]
    whole = np.rint(a) if len(basis) == a.shape[1] else np.rint(a @ np.linalg.pinv(basis)) @ basis
    # A line through the anchor cannot give way, since S must hold the anchor.
    error = (abs(whole - a) @ estimate.extents + 0.5) * (abs(b) > 0.5)
    return np.column_stack([whole, np.floor(b - error + np.einsum("bi,bi->b", whole, anchors))])


def short_roots(model: FloatModel) -> tuple[Floats, Indices]:
    """The rows of X that single precision holds as they are, and their places among the roots."""
    lines, places = [], []
    for i, (node, place) in enumerate(zip(model.root_nodes, model.root_places, strict=True)):
        row = model.graph.X[node].integer_rows[place]
        if row.bits() <= BITS:
            lines.append(model.roots[i] * 2.0 ** (BITS - 1))
            places.append(i)
    return np.array(lines).reshape(-1, model.n + 1), np.array(places, np.intp)


def conserved(estimate: SizeEstimate) -> Floats:
    """Integer normals that every matrix seems to leave as they are, such as a held reference."""
    model = estimate.model
    changes = (np.swapaxes(model.A, 1, 2) - np.eye(model.n)).reshape(-1, model.n)
    return integer_basis(null_space(np.vstack([changes, estimate.hidden.T])).T)
