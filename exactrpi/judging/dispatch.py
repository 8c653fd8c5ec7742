"""The public functions that serve both closed loops and problems with inputs.

The code for inputs builds on that for closed loops, so the choice is made here, above both.
"""

from collections.abc import Callable
from typing import Any

from ..certificate.document import Certified
from ..core.errors import InputError
from ..lp.effort import Effort
from ..problem.problem import Problem
from ..solvers.approximate.rounds import quick_bracketing
from ..solvers.maximal.tree_search import DEFAULT_MAX_STEPS
from ..solvers.rounding import rounded_set as rounded
from . import crosscheck as closed_loop
from .result import CrossCheck


def crosscheck(
    problem: Problem,
    S: Any,
    *,
    tolerance: Any = None,
    index: int | None = None,
    binary: bool = False,
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> CrossCheck:
    """Prove or refute that a set is inside X, invariant and maximal, and measure how far off it is.

    If the problem has free inputs, "invariant" means control-invariant, and the result is a
    ControlCheck. With switching, each step must lead into the set of the next node.

    Parameters
    ----------
    S : Polyhedron, dict or object with .A and .b
        ``{"H", "h"}``, ``{"lower", "upper"}`` or ``{"vertices"}``. With switching it stands for
        every node, or is ``{"nodes": [...]}`` with a set or None for each.
    tolerance : number, optional
        Also try to prove that excess and deficit are at most this. It changes no verdict.
    index : int, optional
        The determination index that the other tool reported.
    binary : bool
        Read floats as the exact values of their bits.

    Examples
    --------
    >>> swap = Problem([[0, 2], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> verdict = crosscheck(swap, swap.X)
    >>> verdict.admissible, verdict.invariant, verdict.excess
    (True, False, 0.5)
    """
    table, tolerance = closed_loop.read_request(problem, S, tolerance, index, binary, max_steps)
    request = problem, table, tolerance, index, max_steps, Effort(False, time_limit, stop)
    if problem.m:
        from .control import judge

        return judge(*request)
    return closed_loop.judge(*request, quick_bracketing)


def rounded_set(
    result: Any,
    precision: str | int = "double",
    *,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> rounded.RoundedSet:
    """A set of doubles, singles or N-digit decimals that is itself proven invariant.

    A set's own numbers, once rounded, are rarely invariant. So the problem is solved again with
    W a little larger and X a little smaller, that answer is rounded, and the rounded set is
    proven for the original problem. Raises NotDecided where there is no such margin. If the
    problem has free inputs, the set is proven control-invariant and has `safe_inputs`.

    Parameters
    ----------
    result : certified result
        It holds a safe set, as that of `certify` or `control_invariant` does.
    precision : "double", "single" or int
        A whole number is a count of significant decimal digits.

    Examples
    --------
    >>> result = certify(Problem([[0, 3], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]}))
    >>> rounded_set(result, "single").to_arrays()[0].dtype
    dtype('float32')
    """
    if isinstance(result, Certified) and result.problem.m:
        if result.checked.claim["kind"] == "controllable":
            raise InputError(
                "a controllable set is not proven invariant; its method `rounded` gives a subset "
                "in floats"
            )
        from ..solvers.rounding.control import round_control_set

        return round_control_set(result, precision, Effort(False, time_limit, stop))
    return rounded.rounded_set(result, precision, time_limit=time_limit, stop=stop)
