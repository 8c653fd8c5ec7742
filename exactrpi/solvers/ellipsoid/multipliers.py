"""S-procedure multipliers and worst points for a fixed ellipsoid, in floats. They only propose."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...lp.frame import Floats

_FINEST = 1e-14  # The barrier's weight, at which doubles can tell no more.
_NEWTON_STEPS, _ASCENT_STEPS, _STARTS = 30, 300, 8


class Image(NamedTuple):
    """The set of all A z + Σ blocks[i] u_i, with z in the ellipsoid about 0 and each |u_i| <= 1.

    A is None for a set that does not depend on the ellipsoid.
    """

    A: Floats | None
    blocks: Sequence[Floats]

    def in_basis(self, T: Array, inverse: Array) -> "Image":
        """For the coordinates y with z = T y."""
        A = None if self.A is None else inverse @ self.A @ T
        return Image(A, [inverse @ block for block in self.blocks])

    @property
    def terms(self) -> list[Floats]:
        return [*self.blocks] if self.A is None else [self.A, *self.blocks]


class Multipliers(NamedTuple):
    """Weights τ with diag(τ_i I) ≻ MᵀM, for M = [terms]. The image is in the unit ball if Στ <= 1.

    `dual` is the inverse of that difference, whose leading eigenvectors point to the worst case.
    """

    weights: Floats
    dual: Floats


def _owners(terms: Sequence[Floats]) -> Floats:
    """A 1 for each column of M and the term that it belongs to."""
    return np.repeat(np.eye(len(terms)), [term.shape[1] for term in terms], axis=0)


def least_multipliers(terms: Sequence[Floats]) -> Multipliers:
    """Minimise Στ by Newton steps on a log-det barrier, until it is clear on which side of 1 it is.

    No term may be 0. A sum below 1 is at most halfway between the least one and 1.
    """
    owners, sizes = _owners(terms), np.array([np.linalg.norm(term, 2) for term in terms])
    # With τ = sizes · t the matrix has entries of about 1, however small a term is.
    M = np.hstack(terms) / np.sqrt(owners @ sizes)
    gram, t = M.T @ M, np.full(len(terms), 1.5 * sizes.sum())
    dual, weight = np.linalg.inv(np.diag(owners @ t) - gram), sizes @ t / len(gram)
    while weight > _FINEST:
        try:
            for _ in range(_NEWTON_STEPS):
                gradient = sizes / weight - owners.T @ np.diag(dual)
                step = -np.linalg.solve(owners.T @ (dual * dual) @ owners, gradient)
                decrement = abs(step @ gradient) ** 0.5
                moved = t + step / (1 + decrement)
                root = np.linalg.inv(np.linalg.cholesky(np.diag(owners @ moved) - gram))
                t, dual = moved, root.T @ root
                if decrement < 0.5:
                    break
        except np.linalg.LinAlgError:
            break
        if 4 * weight * len(gram) < abs(sizes @ t - 1):
            break
        weight /= 5
    scale = np.sqrt(owners @ sizes)
    return Multipliers(sizes * t, dual / np.outer(scale, scale))


def suffice(terms: Sequence[Floats], weights: Floats) -> bool:
    """Whether these weights, which may have been found for another image, serve this one."""
    if len(weights) != len(terms):
        return False
    M = np.hstack(terms) / np.sqrt(_owners(terms) @ weights)
    return bool(weights.sum() < 1 and np.linalg.norm(M, 2) < 1)


def worst_directions(terms: Sequence[Floats], dual: Floats) -> Iterator[Floats]:
    """Unit vectors y at which Σ |termᵀ y|, the image's support, has a local maximum. Best first."""
    M, owners = np.hstack(terms), _owners(terms)
    values, vectors = np.linalg.eigh(M @ dual @ M.T)
    mixed = vectors * np.sqrt(abs(values)) @ np.random.default_rng(0).normal(size=(len(M), 24))
    Y = np.hstack([vectors[:, -_STARTS:], mixed])
    for _ in range(_ASCENT_STEPS):
        Y /= np.linalg.norm(Y, axis=0) + 1e-300
        lengths = np.sqrt(owners.T @ (M.T @ Y) ** 2)
        Y = M @ (M.T @ Y / (owners @ lengths + 1e-300))
    reach = np.linalg.norm(Y, axis=0)
    for k in np.argsort(-reach)[:3]:
        yield Y[:, k] / reach[k]
