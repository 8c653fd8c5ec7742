"""A tube for a plant that the controller does not know: its problem, and what it assumes."""

import inspect
from contextlib import suppress
from typing import Any

from ...core import rational
from ...core.errors import InputError, without_input_warnings
from ...core.rational import Matrix, Vector
from ...design.closed_loop import closed_loop
from ...design.design import Design
from ...design.mismatch import is_uncertain, middle_record
from ...design.reader import read_design
from ...design.rebuilding import design_of
from ...problem.problem import Problem

NOTE = "unknown_plant"  # The key in a certificate's notes that holds the uncertain design.
_KEYS = inspect.signature(closed_loop).parameters.keys()
CONDITION = (
    "Proven: the tube is nonempty. An error x - z that starts in it stays in it, and x stays in X, "
    "for as long as the nominal state and input meet the tightened constraints."
)
UNCONFIRMED = (
    "The certificate's notes say that the tube is for an unknown plant, but that could NOT be "
    "confirmed. It is proven only for the one model and the W in the certificate."
)
_COVERED = (
    "The plant may be unknown: the nominal system is the middle model, and W includes the mismatch "
    "for every state and input within the constraints. So the tube holds only while the nominal "
    "state and input meet the tightened constraints."
)
_SAMPLED = (
    "The nominal model is discrete, and W includes the error of sampling. Parameters, input and "
    "disturbance are taken as constant over a sample, and constraints hold at the samples."
)
_NO_INPUT = (
    "The problem has no B, so the mismatch is that of A x alone. If the plan acts through an "
    "uncertain B, that is NOT covered: give A, B and the gain apart."
)


def uncertain_design(problem: Problem) -> Design | None:
    """The design of a closed loop without modes, or None if one discrete model describes it."""
    with without_input_warnings():
        design = design_of(problem) or read_design(problem.to_dict(), False)
    return design if is_uncertain(design) or design.period is not None else None


def middle_problem(design: Design) -> Problem:
    """The loop around the middle model, with the mismatch in its W. Raises InputError."""
    with without_input_warnings():
        return read_design(middle_record(design), False, is_record=True).reduce()


def gives(design: Design, model: Problem) -> bool:
    """Whether the tube for this unknown plant is about exactly this problem and drift."""
    with suppress(InputError):
        middle = middle_problem(design)
        drifts = [problem.loop and problem.loop.constant for problem in (middle, model)]
        return middle.sha256 == model.sha256 and drifts[0] == drifts[1]
    return False


def confirmed_design(record: Any, model: Problem) -> Design | None:
    """The design in an untrusted note, if its middle design is exactly that of this problem."""
    if not (isinstance(record, dict) and "A" in record and record.keys() <= _KEYS):
        return None
    with suppress(InputError, RecursionError), without_input_warnings():
        design = read_design(record, False, is_record=True)
        if design.closed and design.rule is None:
            middle = read_design(middle_record(design), False, is_record=True)
            return design if middle.written == model.design else None
    return None


def assumptions(design: Design) -> list[str]:
    """What a user must know before relying on the tube for this unknown plant."""
    lines = [_COVERED, *[_SAMPLED] * (design.period is not None)]
    return lines + [_NO_INPUT] * ("B" not in design.keys)


def model_in_words(model: dict[str, Matrix | Vector]) -> str:
    """The nominal model with every digit, since the proof is about exactly these numbers."""
    terms = {"A": "A z", "B": "B v", "f": "f"}
    numbers = (f"{key} = {rational.texts(value)}".replace("'", "") for key, value in model.items())
    step = " + ".join(terms[key] for key in model)
    return f"The nominal model is z⁺ = {step}, with {', '.join(numbers)}."
