"""The certificate of a set that is given by plans (obligation 30)."""

from collections.abc import Sequence

from ...certificate import encode
from ...certificate.bracket import set_form
from ...certificate.checked import Checked, seal, serialise
from ...certificate.claims import Claim, Derivation, Proof
from ...certificate.inclusion import NodeSets
from ...core.errors import NotDecided
from ...geometry.covering import Multiples
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.rows import Row
from .control_system import ControlSystem
from .plan_region import PlanJudge
from .plan_update import PlanUpdate


def sealed_plans(
    plant: ControlSystem,
    rows: Sequence[Row],
    update: PlanUpdate,
    judge: PlanJudge,
    source: Checked | None = None,
) -> Checked:
    """The checked proof that these rows in (x, u, v) give a safe set.

    It keeps what a `source` about the same problem has on the design. Raises NotDecided.
    """
    total = plant.n + len(update.lines)
    pushes, shifted = update.shifted(plant, rows)
    plans = NodeSets(rows, plant.dynamics, plant.effort, n=total)
    limits = [lifted(row, total) for row in (*plant.X, *plant.XU)]
    claim: Claim = {"kind": "plans", "later": total - plant.width, "set": set_form(rows)}
    proof: Proof = {
        "nonempty": plans.nonempty([0]),
        "admissible": _inclusion(plans, limits),
        "next": update.form(pushes),
        "invariant": _inclusion(plans, shifted),
    }
    judge.answer(claim, proof, rows, update)
    notes, support = source.origin() if source else None, plant.dynamics.support
    return seal(serialise(plant.problem, claim, proof, support, notes, version=3, source=source))


def _inclusion(plans: NodeSets, outer: Sequence[Row]) -> Derivation:
    """Most outer rows are rows of the set. `cover_rows` sees that only after an LP for each."""
    multiples = Multiples(plans.rows)
    known = {row: cover for row in outer if (cover := multiples.cover(row, plans.effort))}
    others = plans.covers([row for row in outer if row not in known])
    if isinstance(others, tuple) or len(known) + len(others) < len(outer):
        raise NotDecided("the set of the plans is too near to a limit to be proven invariant")
    return encode.derivation([*known.values(), *others], encode.by_position([*plans.rows, *outer]))
