"""Prove that each state of a set has an input that reaches a target, or find one that has none."""

from collections.abc import Sequence
from typing import Any

from ...certificate import encode
from ...certificate.inclusion import include
from ...geometry.projection.fourier_motzkin import Pool, lifted
from ...geometry.projection.pending_rows import cover_all
from ...geometry.projection.projector import Projector, cover_of
from ...geometry.projection.redundancy import Sieve
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Row, impossible
from .control_system import Plant, copies
from .proof_size import require_provable


def prove_steered(plant: Plant, S: Sequence[Row], target: Sequence[Row]) -> dict[str, Any] | None:
    """Obligation 23 for a nonempty S, or None if it is not shown."""
    steering = plant.steering(target)
    pool, eliminations = Pool(steering), list[Any]()
    try:
        for width in range(plant.width, plant.n, -1):
            known = [lifted(row, width) for row in S]
            sieve = Sieve(Region(known, width, plant.effort), fixed=True)
            kept = _admitted(sieve, pool) if eliminations else _taken(sieve, steering)
            if (derivation := _derive(plant, pool, known, kept, width)) is None:
                return None
            eliminations.append(derivation)
            pool = Pool.without_last([*kept.values()])
            require_provable(plant, target, len(pool))
        inclusion = _derive(plant, pool, S, {}, plant.n)
    except Infeasible:
        return None
    return inclusion and {"eliminations": eliminations, "inclusion": inclusion}


def _taken(sieve: Sieve, rows: Sequence[Row]) -> dict[int, Row]:
    """By their places, the rows that neither the sieve's nor the others imply."""
    needed = set(sieve.take(rows))
    return {i: row for i, row in enumerate(rows) if row in needed}


def _admitted(sieve: Sieve, pool: Pool) -> dict[int, Row]:
    """The same for a pool."""
    places: dict[Row, int] = {}

    def keep(i: int) -> Row:
        places[row := pool.row(i)] = i
        return row

    rows = sieve.admit(pool, keep)
    return {places[row]: row for row in sorted(rows, key=places.__getitem__)}


def _derive(
    plant: Plant, pool: Pool, known: Sequence[Row], kept: dict[int, Row], width: int
) -> dict[str, Any] | None:
    """A derivation of the whole pool from the known rows and the kept ones."""
    covers = cover_all(Region.enclosed([*known, *kept.values()], width, plant.effort), pool, kept)
    if covers is None:
        return None
    numbers = {row: i for i, row in enumerate(known)}
    numbers |= {row: len(known) + i for i, row in kept.items()}
    numbers |= {cover.row: len(known) + i for i, cover in covers.items()}
    return encode.derivation([*covers.values()], numbers.__getitem__)


def prove_safe(plant: Plant, S: Sequence[Row]) -> dict[str, Any] | None:
    """The proof that S is nonempty, inside X and control-invariant, or None if it is not shown."""
    try:
        point = Region(S, plant.n, plant.effort).inside()
    except Infeasible:
        return None
    admissible = include(S, copies(plant.X), plant.n, plant.effort)
    invariant = prove_steered(plant, S, S) if admissible.holds else None
    if not (point and invariant):
        return None
    return {"nonempty": encode.point(point), "admissible": admissible.proof, "invariant": invariant}


def obstacles(plant: Plant, S: Sequence[Row], steering: Sequence[Row]) -> dict[Row, Cover]:
    """The rows that cut from S its states without a good input, as sums of the steering rows."""
    found: dict[Row, Cover] = {}
    projector = Projector(plant.width, plant.n, plant.effort)

    def keep(i: int) -> Row:
        row = pool.row(i)
        found[row] = cover_of(row, projector.sources(pool.parts(i)))
        return row

    try:
        pool = projector.add(steering)
    except Infeasible as empty:
        return {impossible(plant.n): empty.cover}
    try:
        rows = Sieve(Region.enclosed(S, plant.n, plant.effort), fixed=True).admit(pool, keep)
    except Infeasible:
        return found
    return {row: found[row] for row in rows}
