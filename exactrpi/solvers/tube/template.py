"""Propose a tube by choosing its normals first, and then the least offsets that are invariant.

The normals are the given directions, a polygon for each mode of the middle matrix, and some of
their descendants. Linear programs write each child as a sum of rows, and the least offsets for
those sums solve a linear system. The work thus depends on the number of rows, and not on how long
the loop takes to settle. All of this is in floats, and only a proposal.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import exact, floats
from ...core.errors import NotDecided
from ...core.rational import Matrix, Vector, fraction
from ...geometry import disturbance
from ...geometry.disturbance import Disturbance
from ...geometry.number_formats import BITS, Precision, nearest
from ...lp.batched import FloatPolytope, Indices
from ...lp.effort import Effort
from ...lp.frame import Floats, Frame
from ...problem.problem import Problem
from ..approximate.search.float_model import FloatModel
from ..stability.growth import balanced

_MOST_ROWS = 1500  # Pairs of rows. Each step solves a dense system in them.
_MOST_SIDES, _MOST_STEPS, _DOUBLINGS = 400, 30, 48
_LEAPS = (1, 4, 16, 64)  # A new row is a descendant after one of these numbers of steps.
_SHARES = (0, 1 / 4, 1 / 2, 3 / 4, 1)  # Of the growth above 1, which a step tries to lower.
_LEAST_SIZE, _LEAST_PUSH = 1e-4, 1e-3  # Shares that keep the coordinates finite where R is flat.
_SPARE = 1e-3  # Of a typical push. The exact proof has this much to spare.
_ABOVE = 1 + 1e-6  # An extent exceeds the floats' maximum by more than a single's rounding.
_SETTLED, _ALIKE, _NOISE = 0.02, 1 - 1e-12, 1e-10


class Template(NamedTuple):
    """The set H e <= h, and for each given direction a bound that it should meet."""

    H: Matrix
    h: Vector
    extents: dict[Vector, Fraction]


class _Sums(NamedTuple):
    """For each matrix and each row, the rows and the weights that add up to the child."""

    rows: Indices
    weights: Floats

    def images(self, h: Floats) -> Floats:
        """How far the image of the set with these offsets reaches."""
        reaches: Floats = (self.weights * h[self.rows]).sum(axis=2)
        return reaches

    def system(self, growth: float, worst: Indices) -> Floats:
        """The matrix of h ↦ growth·h - the image, where each row has one matrix."""
        every = np.arange(len(worst))
        system = growth * np.eye(len(worst))
        places = (every[:, None], self.rows[worst, every])
        np.subtract.at(system, places, self.weights[worst, every])
        return system


class TemplateSearch:
    """A set |H y| <= h, in coordinates y in which R is roughly a ball.

    Attributes
    ----------
    normals
        H in the frame's units, with the digits of a single.
    growth
        The set is invariant for the dynamics divided by this. It is a tube once that is 1.
    """

    def __init__(
        self, matrices: Sequence[Matrix], W: Disturbance, directions: Matrix, effort: Effort
    ) -> None:
        directions = tuple(dict.fromkeys(filter(any, directions)))
        self.effort, self.frame, self.n = effort, _frame(matrices, W), len(matrices[0])
        problem = Problem([*dict.fromkeys(matrices)], {"H": [], "h": []}, disturbance.form(W))
        model = FloatModel(problem.graph, self.frame, effort)
        self._push, middle = model.pushes[0], model.A.mean(axis=0)
        radii = self._largest_push(np.identity(self.n, float))
        sizes = np.linalg.norm(_gramian_root(middle, radii), axis=1)
        self._sizes = sizes = sizes + _LEAST_SIZE * sizes.max()
        self.basis = _gramian_root(middle, radii + _LEAST_PUSH * (radii / sizes).max() * sizes)
        self.inverse = np.asarray(np.linalg.inv(self.basis), np.float64)
        self.A = self.inverse @ model.A @ self.basis
        self._spare = _SPARE * self._largest_push(self.inverse).mean()
        self.normals, self.H = np.zeros((0, self.n)), np.zeros((0, self.n))
        self.h, self.growth = np.zeros(0), math.inf
        scaled = exact(directions) * exact(self.frame.units)
        self._directions = dict(zip(directions, abs(scaled).max(axis=1), strict=True))
        self._objectives = floats(scaled / abs(scaled).max(axis=1, keepdims=True)) @ self.basis
        self._add(self._objectives)
        self._given = len(self.h)
        self._add(np.vstack([np.eye(self.n), *_modal_normals(self.A.mean(axis=0))]))

    def proposals(self, precision: Precision) -> Iterator[Template]:
        """Ever smaller sets H e <= h. Raises NotDecided when there are no more."""
        count = 0
        while count < len(self.h) <= _MOST_ROWS:
            count, sums = len(self.h), self._settle()
            if self.growth == 1:
                rows = self._needed(sums)
                yield Template(*self._lines(rows, precision), self._extents(rows))
            self._extend(sums)
        if self.growth == 1:
            raise NotDecided("more rows would not make the tube smaller, or be too many")
        raise NotDecided(
            f"the best polytope, with {2 * count} rows, still grows by {self.growth - 1:.1e} of "
            "its size in a step. The loop's margin of stability is too thin for a polytope of that "
            "size; more damping or less uncertainty would widen it"
        )

    def _largest_push(self, normals: Floats) -> Floats:
        middle, support = self._push
        along = normals @ middle
        pushes: Floats = np.maximum(support(normals) + along, support(-normals) - along)
        return pushes

    def _pushes(self, H: Floats) -> Floats:
        pushes: Floats = self._largest_push(H @ self.inverse) + self._spare
        return pushes

    def _add(self, H: Floats, h: Floats | None = None) -> None:
        """Add those rows that are new. Any offsets are for normals of length 1."""
        normals = H / np.linalg.norm(H, axis=1, keepdims=True) @ self.inverse
        normals[abs(normals) * self._sizes < _NOISE] = 0
        normals = normals.astype(np.float32).astype(float)
        H, h = normals @ self.basis, np.ones(len(H)) if h is None else h
        both = np.vstack([self.H, H])
        both /= np.linalg.norm(both, axis=1, keepdims=True)
        alike = abs(both[len(self.h) :] @ both.T) > _ALIKE
        new = ~np.tril(alike, len(self.h) - 1).any(axis=1)
        self.normals = np.vstack([self.normals, normals[new]])
        self.H, self.h = np.vstack([self.H, H[new]]), np.append(self.h, h[new])

    def _polytope(self, rows: Indices | slice = slice(None)) -> FloatPolytope:
        """The set of these rows, in units of the largest offset."""
        polytope = FloatPolytope(self.n, True, self.effort)
        polytope.add(np.column_stack([self.H, self.h / self.h.max()])[rows])
        return polytope

    def _settle(self) -> _Sums:
        """Alternate between the best sums for the offsets and the least offsets for the sums."""
        children, pushes = (self.H @ self.A).reshape(-1, self.n), self._pushes(self.H)
        shape, start = (len(self.A), len(self.h), self.n), None
        for _ in range(_MOST_STEPS):
            found = self._polytope().maximize(children, start=start)
            start, growth, before = found.rows, self.growth, self.h[: self._given]
            weights = abs(found.weights) * (found.rows >= 0)
            sums = _Sums(found.rows.clip(0).reshape(shape), weights.reshape(shape))
            self._lower_growth(sums, pushes)
            shrinks = np.log(before / self.h[: self._given]).mean() > _SETTLED
            if self.growth >= growth and not (growth == 1 and shrinks):
                break
        return sums

    def _lower_growth(self, sums: _Sums, pushes: Floats) -> None:
        """Take the least offsets for these sums, at a growth near the least that has any."""
        ratio = max(float(((sums.images(self.h).max(axis=0) + pushes) / self.h).max()), 1.0)
        excess = min(self.growth, ratio) - 1
        for growth in dict.fromkeys([*(1 + share * excess for share in _SHARES), ratio]):
            if (h := self._least_offsets(sums, pushes, growth)) is not None:
                self.h, self.growth = h, growth
                return
        raise np.linalg.LinAlgError

    def _least_offsets(self, sums: _Sums, pushes: Floats, growth: float) -> Floats | None:
        """The h > 0 with growth·h = the largest image + pushes, by policy iteration."""
        every, worst = np.arange(len(self.h)), sums.images(self.h).argmax(axis=0)
        for _ in range(_MOST_STEPS):
            self.effort.poll()
            h = np.asarray(np.linalg.solve(sums.system(growth, worst), pushes), np.float64)
            if not (np.isfinite(h).all() and h.min() > 0):
                break
            images = sums.images(h)
            missed = images.max(axis=0) - images[worst, every] > self._spare / 4
            if not missed.any():
                return h
            worst = np.where(missed, images.argmax(axis=0), worst)
        return None

    def _extend(self, sums: _Sums) -> None:
        """Add a descendant of each row on which the given directions' offsets depend most."""
        worst = sums.images(self.h).argmax(axis=0)
        wanted = (np.arange(len(self.h)) < self._given) / self.h
        influence = np.linalg.solve(sums.system(self.growth, worst).T, wanted)
        parents = np.argsort(-influence * self.h)[: max(len(self.h) // 2, 16)]
        powers = np.array([np.linalg.matrix_power(self.A, k)[worst[parents]] for k in _LEAPS])
        offers = np.einsum("bi,kbij->kbj", self.H[parents], powers).reshape(-1, self.n)
        offers /= np.maximum(np.linalg.norm(offers, axis=1, keepdims=True), 1e-150)
        values = self._polytope().maximize(np.vstack([offers, *(offers @ self.A)])).value
        reach, *images = self.h.max() * values.reshape(-1, len(offers))
        gains = reach - (np.max(images, axis=0) + self._pushes(offers)) / self.growth
        leaps = gains.reshape(len(_LEAPS), -1).argmax(axis=0)
        best = leaps * len(parents) + np.arange(len(parents))
        best = best[(gains[best] > self._spare) & np.isfinite(reach[best])]
        self._add(offers[best], reach[best])

    def _needed(self, sums: _Sums) -> Indices:
        """The given directions' rows, and those that their sums use, directly or through others."""
        kept, count = np.arange(len(self.h)) < self._given, 0
        while kept.sum() > count:
            count = kept.sum()
            kept[sums.rows[:, kept][sums.weights[:, kept] > 0]] = True
        return np.flatnonzero(kept)

    def _extents(self, rows: Indices) -> dict[Vector, Fraction]:
        values = self._polytope(rows).maximize(self._objectives).value * self.h.max() * _ABOVE
        pairs = zip(self._directions.items(), values, strict=True)
        return {a: Fraction(v) * fraction(size) for (a, size), v in pairs if np.isfinite(v)}

    def _lines(self, rows: Indices, precision: Precision) -> tuple[Matrix, Vector]:
        """These rows and their mirror images in the user's units, with coefficients of about 1."""
        H: list[Vector] = []
        h: list[Fraction] = []
        units = [Fraction(2) ** e for e in self.frame.exponents]
        for normal, offset in zip(self.normals[rows], self.h[rows], strict=True):
            a = [Fraction(v) / unit for v, unit in zip(normal, units, strict=True)]
            scale = Fraction(2) ** _exponent(max(map(abs, a)))
            H += [tuple(sign * v / scale for v in a) for sign in (1, -1)]
            h += [nearest(Fraction(offset) / scale, BITS[precision])] * 2
        return tuple(H), tuple(h)


def _exponent(value: Fraction) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def _frame(matrices: Sequence[Matrix], W: Disturbance) -> Frame:
    """Units in which the matrices are balanced, and W is about one unit wide."""
    exponents, radii = balanced(matrices)[0], disturbance.radii_of(W)
    shift = max(_exponent(r) - e for r, e in zip(radii, exponents, strict=True) if r)
    return Frame([e + shift for e in exponents])


def _gramian_root(A: Floats, radii: Floats) -> Floats:
    """An L for which L L' is the covariance of the state, under white noise of these sizes."""
    root = np.diag(radii)
    for _ in range(_DOUBLINGS):
        root, A = np.linalg.qr(np.hstack([root, A @ root]).T)[1].T, A @ A
    return root


def _modal_normals(A: Floats) -> Iterator[Floats]:
    """For each real mode its coordinate, and for each complex one a polygon that it contracts."""
    values, vectors = np.linalg.eig(A.T)
    for value, vector in zip(values, vectors.T, strict=True):
        if value.imag == 0:
            yield vector.real[None]
        elif value.imag > 0:
            # A turn by t enlarges a polygon of 2m sides by about the lesser of (π/2m)²/2 and tπ/2m.
            decay = max(1 - abs(value), 1e-12)
            sides = min(math.pi / 2 / math.sqrt(decay), math.pi * np.angle(value) / decay)
            count = min(math.ceil(sides) + 2, _MOST_SIDES)
            yield np.outer(np.exp(1j * np.pi * np.arange(count) / count), vector).real


def template_tubes(
    matrices: Sequence[Matrix],
    W: Disturbance,
    directions: Matrix,
    precision: Precision,
    effort: Effort,
) -> Iterator[Template]:
    """The search's proposals, for a W that is not the point 0. Raises NotDecided at their end."""
    try:
        with np.errstate(all="ignore"):
            proposals = TemplateSearch(matrices, W, directions, effort).proposals(precision)
        while True:
            with np.errstate(all="ignore"):
                proposal = next(proposals)
            yield proposal
    except np.linalg.LinAlgError:
        raise NotDecided("the loop is too ill-conditioned for a search in doubles") from None
