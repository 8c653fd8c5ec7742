"""Whether a proof that an enclosure has no safe state also holds for the plant."""

from typing import TYPE_CHECKING

from .claims import Proof

if TYPE_CHECKING:
    from .document import Certified


def confirmed(result: "Certified", proof: Proof) -> bool:
    """Whether, at each node where this checked proof shows M empty, the design's M is empty too.

    Only a proof by the tree of rows can be followed on the design.
    """
    covers = proof.get("empty") if "expanded" in proof and not result.problem.m else None
    covers = [*filter(None, covers if isinstance(covers, list) else [covers])]
    if not covers:
        return False
    if result.checked.claim.get("steps") == 0 and result.exactness == "enclosed":
        return True  # X itself is empty.
    if (problem := result.designed) is None or problem.reduction is None:
        return False
    from ..design.replay import Replay

    try:
        rows = result.checked.grow(proof["expanded"])
        used = [[rows[i] for i in cover["from"]] for cover in covers]
    except (LookupError, TypeError):  # The checker does not read a cover that no claim needs.
        return False
    replay = Replay(problem.reduction)
    return all(
        len({row.node for row in rows}) == 1 and replay.contradict(problem, rows) for rows in used
    )
