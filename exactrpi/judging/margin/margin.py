"""The largest disturbance, uncertainty, sample time, delay or loss that a design tolerates."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ...certificate.checked import seal
from ...core import rational
from ...core.deadline import Deadline, dispensable
from ...core.errors import InputError, NotDecided, check_callback
from ...problem.problem import Problem, require_problem
from .quantity import quantity_of
from .result import Margin
from .search import DEFAULT_SECONDS, Bisection, Side
from .trial import decide_safety, emptiness

_SHARE_FOR_EMPTINESS = 0.02  # Of the time left. It only improves a proof that is there already.


def margin(
    problem: Problem,
    vary: str,
    *,
    time_limit: float | None = None,
    progress: Callable[[Any], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Margin:
    """Find the values of one quantity at which the design turns unsafe, and prove both sides.

    A value is safe if the `initial` set is, or, without one, if every node has a safe set with an
    interior. With free inputs, that is a control-invariant set. The controller stays as it is.

    Parameters
    ----------
    problem : Problem
    vary : str
        "W" or "noise" for a factor on that set, a parameter's name for a factor on its range
        about its middle, or one of "sample_time", "delay", "dwell", "misses" and "burst".
    time_limit : float, optional
        Seconds for the whole search; by default 120. The best bracket so far is then returned.
    progress : callable, optional
        Called with each value before it is tried.
    stop : callable, optional
        Asked now and then whether to stop, as at the time limit.

    Returns
    -------
    Margin

    Raises
    ------
    InputError
        If the design does not have this quantity.

    Notes
    -----
    The search tries factors from 1e-6 to 1e6 and the factor 0, sample times within about three
    decades of the design's, and counts up to 100. A delay, a dwell time and dU still count in
    samples when the sample time varies. A parameter that has the name of another quantity is
    written as "parameters.delay".

    References
    ----------
    docs/guides/margins.md.

    Examples
    --------
    >>> X, W = {"lower": [-1], "upper": [1]}, {"lower": [-0.25], "upper": [0.25]}
    >>> margin(Problem([[0.5]], X, W), vary="W")
    <Margin of W: safe=2, unsafe=2.02>
    """
    check_callback(progress, "progress")
    deadline = Deadline(DEFAULT_SECONDS if time_limit is None else time_limit, stop)
    quantity = quantity_of(require_problem(problem), vary)
    if quantity.is_fixed:
        typed = quantity.words(quantity.written)
        raise InputError(f"vary: no factor changes {typed}; give it a range to scale")
    search = Bisection(quantity, quantity.written, decide_safety, deadline).run(progress)
    unsafe, ground = search.unsafe, search.ground
    if unsafe and ground == "unstable":  # An empty M says more, and the checker confirms it all.
        with suppress(NotDecided), dispensable():
            if found := emptiness(unsafe.result.problem, deadline, _SHARE_FOR_EMPTINESS, True):
                unsafe, ground = unsafe._replace(result=found.result), found.ground
    safe, unsafe = (side and _noted(side, vary) for side in (search.safe, unsafe))
    written, is_safe = None, False if search.unsafe_mode else None
    if first := search.first:
        same = (side for side in (safe, unsafe) if side and side.value == quantity.written)
        written, is_safe = next(same, Side(quantity.written, first.result)), first.ground == "safe"
    return Margin(
        quantity, safe, unsafe, search.unsafe_mode, ground, written, is_safe, search.undecided
    )


def _noted(side: Side[Any], vary: str) -> Side[Any]:
    """The side, with a certificate that notes what was varied, if there is time to check it."""
    result, document = side.result, side.result.certificate
    document["notes"]["margin"] = {"vary": vary, "value": rational.text(side.value)}
    with suppress(NotDecided), dispensable():
        checked = seal(json.dumps(document, separators=(",", ":")).encode() + b"\n")
        return side._replace(result=type(result)(checked, result.problem))
    return side
