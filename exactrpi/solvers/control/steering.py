"""Prove that each state of a set has an input that reaches a target, or find one that has none."""

from collections.abc import Sequence
from typing import Any

from ...certificate import encode
from ...certificate.claims import Derivation, Proof
from ...geometry.covering import cover_rows
from ...geometry.projection.fourier_motzkin import PairSums, lifted
from ...geometry.projection.projector import Projector, cover_of
from ...geometry.projection.redundancy import Pruner
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Row, impossible
from .control_system import ControlSystem, copies, require_provable


def prove_steered(
    plant: ControlSystem, S: Sequence[Row], target: Sequence[Row]
) -> dict[str, Any] | None:
    """Obligation 23 for a nonempty S, or None if it is not shown."""
    return prove_solvable(plant, S, plant.steering(target), target)


def prove_solvable(
    plant: ControlSystem, S: Sequence[Row], steering: Sequence[Row], target: Sequence[Row]
) -> dict[str, Any] | None:
    """That each state of S has an input within these rows in (x, u), which lead to the target."""
    sums, eliminations = PairSums(steering), list[Any]()
    try:
        for width in range(plant.width, plant.n, -1):
            known = [lifted(row, width) for row in S]
            pruner = Pruner(Region(known, width, plant.effort), fixed=True)
            kept = _admitted(pruner, sums) if eliminations else _taken(pruner, steering)
            if (derivation := _derive(plant, sums, known, kept, width)) is None:
                return None
            eliminations.append(derivation)
            sums = PairSums.without_last([*kept.values()])
            require_provable(plant, target, len(sums))
        inclusion = _derive(plant, sums, S, {}, plant.n)
    except Infeasible:
        return None
    return {"eliminations": eliminations, "inclusion": inclusion} if inclusion else None


def _taken(pruner: Pruner, rows: Sequence[Row]) -> dict[int, Row]:
    """By their places, the rows that neither the pruner's nor the others imply."""
    needed = set(pruner.take(rows))
    return {i: row for i, row in enumerate(rows) if row in needed}


def _admitted(pruner: Pruner, sums: PairSums) -> dict[int, Row]:
    """The same for the sums of an elimination."""
    places: dict[Row, int] = {}

    def keep(i: int) -> Row:
        places[row := sums.row(i)] = i
        return row

    rows = pruner.admit(sums, keep)
    return {places[row]: row for row in sorted(rows, key=places.__getitem__)}


def _derive(
    plant: ControlSystem, sums: PairSums, known: Sequence[Row], kept: dict[int, Row], width: int
) -> Derivation | None:
    """A derivation of all the sums from the known rows and the kept ones."""
    rows = [kept.get(i) or sums.row(i) for i in range(len(sums))]
    others = [row for i, row in enumerate(rows) if i not in kept]
    covers = cover_rows(Region.enclosed([*known, *kept.values()], width, plant.effort), others)
    if not isinstance(covers, list) or len(covers) < len(others):
        return None
    return encode.derivation(covers, encode.by_position([*known, *rows]))


def prove_control_safe(plant: ControlSystem, S: Sequence[Row]) -> Proof | None:
    """The proof that S is nonempty, inside X and control-invariant, or None if it is not shown."""
    try:
        point = Region(S, plant.n, plant.effort).inside()
    except Infeasible:
        return None
    admissible = plant.implies(S, copies(plant.X))
    invariant = prove_steered(plant, S, S) if admissible.holds else None
    if not (point and invariant):
        return None
    return {"nonempty": encode.point(point), "admissible": admissible.proof, "invariant": invariant}


def obstacles(plant: ControlSystem, S: Sequence[Row], steering: Sequence[Row]) -> dict[Row, Cover]:
    """The rows that cut from S its states without a good input, as sums of the steering rows."""
    found: dict[Row, Cover] = {}
    projector = Projector(plant.width, plant.n, plant.effort)

    def keep(i: int) -> Row:
        row = sums.row(i)
        found[row] = cover_of(row, projector.sources(sums.parts(i)))
        return row

    try:
        sums = projector.add(steering)
    except Infeasible as empty:
        return {impossible(plant.n): empty.cover}
    try:
        rows = Pruner(Region.enclosed(S, plant.n, plant.effort), fixed=True).admit(sums, keep)
    except Infeasible:
        return found
    return {row: found[row] for row in rows}
