"""Theorem 2: descend from a set other than X, without assuming that it contains M."""

from collections import deque
from typing import NamedTuple

from ..core.deadline import Deadline
from ..core.errors import NotDecided
from ..geometry.polyhedron import Polyhedron, rational_set
from ..problem.problem import Problem, require_plain
from ..solvers.maximal.paper.methods import iterations
from ..solvers.maximal.tree_search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS
from .crosscheck import crosscheck
from .result import CrossCheck


class Descent(NamedTuple):
    """The fixed point P_k that the iteration from P reaches, and what is proven about it.

    `steps` is the least such k. `verdict` holds the certificate.
    """

    set: Polyhedron
    steps: int
    verdict: CrossCheck

    @property
    def maximal(self) -> bool | None:
        """Whether `set` is M, which holds exactly if P contains M. None if it is not decided."""
        return self.verdict.maximal


def certify_from(
    problem: Problem,
    P: Polyhedron,
    *,
    method: str = "standard",
    reduce: str = "full",
    max_steps: int = DEFAULT_MAX_STEPS,
    max_rows: int = DEFAULT_MAX_ROWS,
    time_limit: float | None = None,
) -> Descent:
    """Iterate P_{k+1} = F⁻¹(P_k) from P_0 = P, and prove or refute that the fixed point is M.

    Theorem 2 needs P ⊆ X, F⁻¹(P) ⊆ P and M ⊆ P. The first two are verified beforehand. They
    do not imply the third, so the fixed point goes through `crosscheck`, which starts from X.

    Parameters
    ----------
    P : Polyhedron
    method, reduce, max_steps, max_rows, time_limit
        As in `certify`.

    Returns
    -------
    Descent

    Raises
    ------
    InputError
        If one of the first two premises is false.
    NotDecided
        If no fixed point with rational offsets is reached within the limits. An earlier P_k
        is not returned, since it is not proven to contain M.

    References
    ----------
    Wang and Axehill, Theorem 2.

    Examples
    --------
    >>> swap = Problem([[0, 2], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> descent = certify_from(swap, Polyhedron.box([-1, -0.75], [1, 0.75]))
    >>> descent.steps, descent.maximal
    (1, True)
    """
    require_plain(problem, "certify_from")
    deadline = Deadline(time_limit)
    steps = iterations(
        problem,
        method,
        reduce=reduce,
        start=rational_set(P, "P"),
        max_steps=max_steps,
        max_rows=max_rows,
        time_limit=time_limit,
    )
    (last,) = deque(steps, maxlen=1)
    if not last.holds:
        raise NotDecided(f"no fixed point is proven within {max_steps} steps from P")
    if last.empty:
        S = Polyhedron([[0] * problem.n], [-1])
    elif isinstance(last.iterate, Polyhedron):
        S = last.iterate.reduced()
    else:
        raise NotDecided("the fixed point has irrational offsets; certify() proves M from X")
    return Descent(S, last.k, crosscheck(problem, S, time_limit=deadline.time_limit()))
