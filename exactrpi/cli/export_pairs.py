"""`exactrpi export --set pairs`: the safe pairs (x, u) of a control-invariant set."""

from argparse import Namespace

from ..certificate.document import Certified
from ..certificate.held_set import HeldSet
from ..certificate.runtime import uncontrolled_states
from ..core.errors import InputError
from ..core.labels import counted
from ..geometry.number_formats import Numbers
from ..solvers.control.safe_inputs import Steerable, with_states_in

_EXACT = "That is proven for these exact numbers, NOT for the nearest doubles."
_WITH_ROOM = (
    "The rows leave room for round-off, so that every next state has such a pair again. That was "
    "shown in exact arithmetic, but outside the checker."
)


def held_pairs(source: Certified, options: Namespace, suffix: str, numbers: Numbers) -> HeldSet:
    """The pairs of a result whose set is safe, with what must be said of them."""
    if not isinstance(source, Steerable):
        raise InputError(
            "--set pairs needs a control-invariant set with rows in the states alone; the plans of "
            "a horizon hold their inputs already"
        )
    if options.digits is not None or options.proof or suffix == ".smt2":
        raise InputError(
            "the safe pairs get no certificate, and claim no invariance; leave out --digits and "
            "--certificate, and write another format than .smt2"
        )
    problem = source.problem
    warning = (
        f"These are pairs (x, u) of {counted(problem.n, 'state')} and "
        f"{counted(problem.m, 'input')}. Each meets the constraints, and all of its next states "
        "lie in the safe set. "
    )
    if numbers == "exact":
        pairs, warning = with_states_in(source.safe_pairs, problem.X), warning + _EXACT
    else:
        pairs = source.rounded_pairs(numbers, time_limit=options.deadline.time_limit())
        warning += _WITH_ROOM
        if uncontrolled_states(source):
            warning += " The bounds on a measured disturbance are rounded outwards."
    return HeldSet("pairs", "The safe pairs", pairs, "plain", warning, False, numbers=numbers)
