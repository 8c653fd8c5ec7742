"""Safe sets without an interior. No measured state is ever known to lie in one."""

from collections.abc import Sequence

from ..core import rational
from ..core.rational import Matrix, Vector
from ..geometry import disturbance
from ..problem.problem import Problem
from .claims import Claim
from .held_set import HeldSet, node_title

_PRIME = 2**61 - 1  # Full rank modulo a prime proves full rank, and a large one rarely misses it.
_POINT = "The set is a SINGLE POINT."
_FLAT = "The set is FLAT: it has no interior, so the least error leads out of it."


def is_ruled_out(problem: Problem, claim: Claim) -> bool:
    """Whether M's interior follows from the problem alone, which spares forming M's rows."""
    if claim["kind"] != "mrpi" or problem.switching or problem.m:
        return False
    if disturbance.none(problem.n) == problem.W:  # Each X_k then holds a ball around the origin.
        return all(b > 0 for b in problem.X.h)
    spans = disturbance.directions(problem.W)
    return claim["status"] == "determined" and _is_controllable(problem.A[0], spans)


def _is_controllable(A: Matrix, directions: Sequence[Vector]) -> bool:
    """Whether the directions and their images under A span the space."""
    lines, basis = rational.over_common_denominator(A)[0], dict[int, list[int]]()
    lines = [[int(v % _PRIME) for v in line] for line in lines]
    waiting = [
        [int(v % _PRIME) for v in d] for d in rational.over_common_denominator(directions)[0]
    ]
    while waiting and len(basis) < len(A):
        x = waiting.pop(0)
        for k, known in basis.items():
            if factor := x[k]:
                x = [(v * known[k] - factor * u) % _PRIME for v, u in zip(x, known, strict=True)]
        if any(x):
            basis[next(k for k, v in enumerate(x) if v)] = x
            waiting.append([sum(map(int.__mul__, line, x)) % _PRIME for line in lines])
    return len(basis) == len(A)


def marked(held: HeldSet) -> HeldSet:
    """The set, with a label and a warning that say so if it is flat."""
    S = held.set.outer
    if held.empty or not held.primary or held.role in ("bound", "unsafe") or S.has_interior():
        return held
    if S.is_empty():
        return held
    label, warning = ("a single point", _POINT) if S.is_point() else ("flat", _FLAT)
    return held._replace(
        label=f"{held.label} ({label})", warning=f"{warning} {held.warning}".strip()
    )


def remarks(sets: Sequence[HeldSet], node_names: Sequence[str]) -> list[str]:
    """A sentence for each kind of flat set among these, which have been `marked`."""
    lines = []
    for sentence in (_POINT, _FLAT):
        nodes = [held.node for held in sets if held.warning.startswith(sentence)]
        titles = [node_title(node_names, node) for node in nodes if node is not None]
        if titles:
            lines.append(f"At {', '.join(titles)}: {sentence[0].lower()}{sentence[1:]}")
        elif nodes:
            lines.append(sentence)
    return lines
