"""A limit towards which the disturbance gains on every input at every step (obligation 28).

C is then empty, although no iterate need be, since the state may start arbitrarily far away.
"""

from ...certificate.claims import RunawayProof
from ...core import rational
from ...core.rational import texts
from ...lp.region import Region
from ...lp.rows import Infeasible, Row, dot
from .control_system import ControlSystem


def runaway(plant: ControlSystem) -> RunawayProof | None:
    """The evidence for a row of X that no input can keep, if there is such a row."""
    pairs, D = plant.lift(plant.X) + plant.XU, plant.dynamics.denominator
    region = Region.enclosed(pairs, plant.width, plant.effort)
    for i, (root, lifted) in enumerate(zip(plant.X, pairs, strict=False)):
        for j, columns in enumerate(plant.dynamics.columns):
            plant.effort.poll()
            images = (dot(root.a, column) for column in columns)
            normal = [D * u - v for u, v in zip(lifted.a, images, strict=True)]
            try:
                furthest = region.maximize(normal)
            except Infeasible:  # The iteration shows at its first step that C is empty.
                return None
            retreat = furthest and furthest.point.value(normal) / D
            if retreat is None or not _is_exceeded(plant, root, retreat):
                continue
            found = plant.implies(pairs, [Row(normal, 0, 0).moved(D * retreat)], plant.width)
            if found.holds:
                stated = texts(rational.fraction(retreat))
                return {"row": i, "matrix": j, "retreat": stated, "inclusion": found.proof}
    return None


def _is_exceeded(plant: ControlSystem, root: Row, bound: rational.Ratio) -> bool:
    """Whether h_W of the root's normal is above the bound, by the checker's own test."""
    (child,) = plant.dynamics.children(Row(root.a, 0, 0).moved(bound), [0])
    return bool(child.high < 0)
