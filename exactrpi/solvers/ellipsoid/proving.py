"""Exact verdicts on one ellipsoid, with the evidence of docs/certificate.md, section 16."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, cast

import numpy as np
from gmpy2 import mpq

from ...certificate import encode
from ...certificate.checked import Checked, seal, serialise
from ...certificate.claims import (
    Claim,
    EscapeProof,
    ImageProof,
    InitialProof,
    InverseProof,
    PieceProof,
    Proof,
)
from ...certificate.ellipsoid import disturbances_of, step_out
from ...certificate.inclusion import NodeSets
from ...certificate.squares import squares_of
from ...core import rational
from ...core.arrays import Array, as_matrix, as_vector, exact, floats, identity, rounded
from ...core.errors import NotDecided, SolverFault
from ...core.rational import Matrix, Vector, texts
from ...geometry.disturbance import Ball, Disturbance, Halfspaces, Hull
from ...geometry.ellipsoid import Ellipsoid, on_grid, root_above
from ...geometry.support import Support
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...lp.rows import Point
from ...problem.loop import ADDED
from ...problem.problem import Problem, dynamics_of
from ..maximal.initial import RegionJudge
from .multipliers import Image, Multipliers, least_multipliers, worst_directions
from .pieces import Pieces, pieces_of

_TIE = 1e-9  # Floats cannot tell a sum of multipliers this near to 1 from 1.
_MOST_REPLAYS = 12  # Escapes of an enclosure that are tried on the plant.


class Limit(NamedTuple):
    """The largest level at which a row holds. It is 0 if the center is not strictly within."""

    level: Fraction
    normal: Vector
    offset: Fraction
    name: str


class _Weighed(NamedTuple):
    """One piece's image where the ellipsoid is the unit ball. `kept` marks its nonzero terms."""

    offset: Vector
    kept: list[bool]
    terms: list[Floats]
    found: Multipliers

    @property
    def total(self) -> float:
        return float(self.found.weights.sum())


class EllipsoidProver:
    """Decides what it can of ellipsoids for one problem."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.dynamics = dynamics_of(problem, effort)
        self.disturbances = disturbances_of(problem)
        self.ways = {W: pieces_of(W, self.dynamics, effort) for W in {*self.disturbances.values()}}
        self._weighed: dict[tuple[Ellipsoid, int | None, str], list[_Weighed]] = {}

    @cached_property
    def region_ways(self) -> list[Pieces]:
        """None if there is no starting region, or if no ellipsoid can hold it."""
        if (region := self.problem.initial) is None or not region.is_bounded():
            return []
        return pieces_of(Halfspaces(region.H, region.h), self.dynamics, self.effort)

    @cached_property
    def rows(self) -> dict[tuple[Vector, Fraction], str]:
        """The rows of all nodes with their names, except those that hold everywhere."""
        graph = self.problem.graph
        return {
            (a, b): name
            for X, names in zip(graph.X, graph.constraints, strict=True)
            for a, b, name in zip(X.H, X.h, names, strict=True)
            if any(a) or b < 0
        }

    def limits(self, S: Ellipsoid) -> list[Limit]:
        """One for each row, the tightest first."""
        found = []
        for (a, b), name in self.rows.items():
            room = b - rational.inner(a, S.center)
            found.append(
                Limit(room**2 / S.squared_reach(a) if room > 0 else Fraction(0), a, b, name)
            )
        return sorted(found, key=lambda limit: limit.level)

    def _matrix(self, j: int | None) -> Matrix | None:
        return None if j is None else self.problem.A[j]

    def _ways(self, j: int | None) -> list[Pieces]:
        """For the matrix at this position, or for the starting region."""
        return self.region_ways if j is None else self.ways[self.disturbances[j]]

    def _weigh(self, S: Ellipsoid, j: int | None, pieces: Pieces) -> list[_Weighed]:
        if (key := (S, j, pieces.by)) not in self._weighed:
            images = pieces.images(self._matrix(j), S.center)
            self._weighed[key] = [self._weigh_one(S, *pair) for pair in images]
        return self._weighed[key]

    def _weigh_one(self, S: Ellipsoid, offset: Vector, image: Image) -> _Weighed:
        self.effort.poll()
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            root = _root(S)
            every = image.in_basis(np.linalg.inv(root), root).terms
            kept, terms = [bool(v.any()) for v in every], [v for v in every if v.any()]
            nothing = Multipliers(np.zeros(0), np.zeros((0, 0)))
            found = least_multipliers(terms) if terms else nothing
            if np.isfinite(found.weights).all():
                return _Weighed(offset, kept, terms, found)
        return _Weighed(offset, [], [], Multipliers(np.array([math.inf]), np.zeros((0, 0))))

    def _promising(self, S: Ellipsoid, j: int | None) -> Iterator[Pieces]:
        for pieces in self._ways(j):
            if all(piece.total < 1 + _TIE for piece in self._weigh(S, j, pieces)):
                yield pieces

    def seems_invariant(self, S: Ellipsoid) -> bool:
        return all(any(self._promising(S, j)) for j in self.disturbances)

    def seems_to_hold_region(self, S: Ellipsoid) -> bool:
        return any(self._promising(S, None))

    def _image_proof(self, S: Ellipsoid, j: int | None) -> ImageProof | None:
        for pieces in self._promising(S, j):
            proofs = [self._piece_proof(S, j, pieces, one) for one in self._weigh(S, j, pieces)]
            if None not in proofs:
                image: ImageProof = {"by": pieces.by, "pieces": [*filter(None, proofs)]}
                return image | pieces.within if pieces.within else image
        return None

    def _piece_proof(
        self, S: Ellipsoid, j: int | None, pieces: Pieces, piece: _Weighed
    ) -> PieceProof | None:
        A, n = self._matrix(j), S.dimension
        columns, over = rational.over_common_denominator(
            [piece.offset, *pieces.generators, *rational.transposed(A or ())]
        )
        lines, d = rational.over_common_denominator(S.P)
        T, P = np.array(columns, dtype=object), np.array(lines, dtype=object)
        image = T @ P @ T.T
        for weights in _exact_weights(piece):
            for_state, (_, *for_z) = (weights[:1], weights[1:]) if A else ([], weights)
            multipliers = [*for_z, *for_state]
            if pieces.by == "ball":
                for_z *= len(pieces.generators)
            ((*diagonal,),), e = rational.over_common_denominator(
                [[1 - sum(multipliers, Fraction(0)), *for_z, *for_state]]
            )
            allowed, first = np.zeros(image.shape, dtype=object), 1 + len(for_z)
            allowed[range(first), range(first)] = [d * v for v in diagonal[:first]]
            if A:
                allowed[-n:, -n:] = P * diagonal[-1]
            Q = (allowed * over**2 - image * e).tolist()
            if squares := squares_of(Q, d * e * over**2, self.effort):
                return {"multipliers": texts(multipliers), **squares}
        return None

    def _invariance(self, S: Ellipsoid) -> list[ImageProof | None] | None:
        proofs: list[ImageProof | None] = [None] * len(self.problem.A)
        if not self.seems_invariant(S):
            return None
        for j in self.disturbances:
            if (proof := self._image_proof(S, j)) is None:
                return None
            proofs[j] = proof
        return proofs

    def escape(self, S: Ellipsoid) -> EscapeProof | None:
        """A step out of the set, if one is found. One that the design itself makes is preferred."""
        first = None
        for found in islice(self._escapes(S), _MOST_REPLAYS):
            if step_out(S, self.problem, found).about(self.problem).of_design:
                return found
            first = first or found
        return first

    def _escapes(self, S: Ellipsoid) -> Iterator[EscapeProof]:
        doubtful = [
            (piece, j)
            for j in self.disturbances
            for piece in self._weigh(S, j, self._ways(j)[-1])
            if piece.terms and piece.total > 1 - _TIE
        ]
        for piece, j in sorted(doubtful, key=lambda pair: -pair[0].total):
            self.effort.poll()
            best = worst_directions(piece.terms, piece.found.dual)
            normals = (sign * _root(S).T @ y for y in best for sign in (1, -1))
            steps = [step for a in normals if (step := self._step_along(S, j, exact(a)))]
            if steps:
                yield max(steps, key=lambda step: step[0])[1]

    def _step_along(
        self, S: Ellipsoid, j: int, normal: Array
    ) -> tuple[Fraction, EscapeProof] | None:
        """The step that goes furthest along the normal and its level, if it leaves the set."""
        A = exact(self.problem.A[j])
        entry, w = _furthest(self.disturbances[j], normal, self.effort)
        direction = S.inverse @ exact(floats(normal @ A))
        for digits in (6, 20):
            x = S.towards(rounded(direction, digits), 4 * digits)
            if (level := S.level_of(as_vector(A @ exact(x) + exact(w)))) > 1:
                return level, {"point": encode.point(Point.of(x)), "matrix": j, "w": entry}
        return None

    def _outside(self, S: Ellipsoid, limits: Sequence[Limit]) -> Vector | None:
        """A state of the set that breaks a row, which is one of the user's own if it can be."""
        broken = (limit for limit in limits if limit.level < 1)
        _, a, b, _ = min(broken, key=lambda limit: limit.name.endswith(ADDED))
        direction = S.inverse @ exact(a)
        points = (S.towards(rounded(direction, k), 4 * k) for k in (6, 20, 100, 1000))
        return next((x for x in points if rational.inner(a, x) > b), None)

    def _inverse_proof(self, S: Ellipsoid, level: Fraction | None) -> InverseProof:
        """A short bound on P⁻¹ that is at most `level` times it, if that is at least 1."""
        bound, n = S.inverse, S.dimension
        if level != 1:
            spare = Fraction(1, 1000) if level is None or level < 1 else (level - 1) / 2
            spare = min(spare, Fraction(1, 1000))
            sizes = [1 / root_above(line[k]) for k, line in enumerate(S.P)]
            bound = exact(on_grid(bound * mpq(1 + spare), sizes, spare / (2 * n * n)))
        block = np.block([[exact(S.P), identity(n)], [identity(n), bound]])
        squares = squares_of(*rational.over_common_denominator(block.tolist()), self.effort)
        if squares is None:
            raise SolverFault("a bound on the inverse of P is not above it")
        return {"bound": texts(as_matrix(bound)), "squares": squares}

    def certificate(self, S: Ellipsoid, judge: RegionJudge | None = None) -> Checked:
        """The checked verdicts. With a judge, they include one on the starting region."""
        limits = self.limits(S)
        level = limits[0].level if limits else None
        claim: Claim = {"kind": "ellipsoid", "P": texts(S.P), "center": texts(S.center)}
        claim |= {"admissible": level is None or level >= 1, "invariant": None}
        proof: Proof = {"inverse": self._inverse_proof(S, level)}
        if not claim["admissible"] and (x := self._outside(S, limits)):
            proof["admissible"] = encode.point(Point.of(x))
        elif not claim["admissible"]:
            claim["admissible"] = None
        with suppress(NotDecided):
            if images := self._invariance(S):
                claim["invariant"], proof["invariant"] = True, images
            elif escape := self.escape(S):
                claim["invariant"], proof["invariant"] = False, escape
        if judge and self.problem.initial is not None:
            claim["initial"] = None
            with suppress(NotDecided):
                self._judge_region(S, judge, claim, proof)
        return seal(serialise(self.problem, claim, proof, self.dynamics.supports, version=3))

    def _judge_region(self, S: Ellipsoid, judge: RegionJudge, claim: Claim, proof: Proof) -> None:
        dynamics, region = self.dynamics, self.problem.initial
        if judge.unsafe and (evidence := judge.unsafe.proof(self.problem, dynamics)):
            claim["initial"], proof["initial"] = False, evidence
        elif region and claim["admissible"] and claim["invariant"]:
            if image := self._image_proof(S, None):
                rows = dynamics.roots([region] * dynamics.nodes)
                point = NodeSets(rows, dynamics, self.effort, n=dynamics.n).nonempty([0])
                claim["initial"], proof["initial"] = True, cast("InitialProof", image)
                proof["initial"]["point"] = point


def _root(S: Ellipsoid) -> Floats:
    """The R with P = RᵀR, which maps the ellipsoid about its center to the unit ball."""
    return np.linalg.cholesky(floats(S.P)).T


def _exact_weights(piece: _Weighed) -> Iterator[list[Fraction]]:
    """A multiplier for each term: short ones that use up the room, and simple ones for a tie."""
    total, weights = piece.total, np.zeros(len(piece.kept))
    weights[piece.kept] = piece.found.weights
    shares = [Fraction(v / (total or 1)) for v in weights]
    if total < 1:
        digits = 3 - math.floor(math.log10(1 - total))
        yield [rational.significant(v, digits, -1) for v in shares]
    if total > 1 - _TIE:
        yield [v.limit_denominator(10**4) for v in shares]


def _furthest(W: Disturbance, normal: Array, effort: Effort) -> tuple[Any, Vector]:
    """A point of W that is furthest along the normal: as an escape names it, and itself."""
    if isinstance(W, Ball):
        count = len(W.generators[0])
        unit = Ball((Fraction(0),) * count, rational.identity(count), W.p)
        _, direction = Point.of(as_vector(normal @ exact(W.generators)))
        z = Support(unit, effort).maximiser(direction) if count else ()
        w = exact(W.center) + exact(rational.apply(W.generators, z))
        return encode.point(Point.of(z)), as_vector(w)
    point = Support(W, effort).maximiser(Point.of(as_vector(normal)).x)
    return W.vertices.index(point) if isinstance(W, Hull) else encode.point(Point.of(point)), point
