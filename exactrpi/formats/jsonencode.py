"""JSON that has a second reading, if MATLAB's jsonencode wrote it.

That function puts the vertices of a stack on the last axis, and writes a cell array of vectors as
it writes one matrix. It never puts a number in quotes.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import rational
from ..core.errors import InputError, InputWarning, without_input_warnings
from ..problem.problem import Problem

_SILENCE = "A number in quotes silences this warning"


def quoted(value: Any) -> Iterator[bool]:
    """For each number, whether it is in quotes."""
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from quoted(item)
    else:
        yield isinstance(value, str) and not isinstance(value, rational.NumberText)


def warn_of_other_readings(table: dict[str, Any], problem: Problem) -> None:
    """Warn wherever the table that gave this problem could have meant another."""
    doubts = [
        doubt
        for key in "ABKCDEF"
        if key in table and not any(quoted(table[key]))
        for doubt in _stacks(table[key], key)
    ]
    for doubt in [*doubts, *_vectors(table, problem)]:
        warnings.warn(f"{doubt}. {_SILENCE}", InputWarning, stacklevel=3)


def _stacks(value: Any, place: str) -> Iterator[str]:
    """A cube does not show which of its axes counts the matrices."""
    if not isinstance(value, list):
        return
    if any(rational.nesting(item) > 2 for item in value):
        for j, item in enumerate(value):
            yield from _stacks(item, f"{place}[{j}]")
    elif rational.nesting(value) == 3 and (cube := np.array(value, dtype=object)).ndim == 3:
        if len(set(cube.shape)) == 1 and (cube != cube.transpose(2, 0, 1)).any():
            yield (
                f"{place}: was read as a list of {len(cube)} matrices. If MATLAB's jsonencode "
                f"wrote it from a stack {place[0]}(:,:,j), that is wrong: encode a cell array "
                "instead"
            )


def _vectors(table: dict[str, Any], problem: Problem) -> list[str]:
    """B and K may list vectors, if the design can also be read with a single input."""
    keys, m = [key for key in "BK" if key in table], problem.model_inputs
    if m < 2 or "inputs" in table or any(quoted([table[key] for key in keys])):
        return []
    from ..design.reader import read_design

    try:
        with without_input_warnings():
            single = read_design(table | {"inputs": ["u"]}, False).sizes.inputs == 1
    except InputError:
        return []
    each = "mode" if "switching" in table else "vertex"
    doubt = (
        f"{' and '.join(keys)}: read with {m} inputs. If MATLAB's jsonencode wrote a cell array "
        f"with a vector for each {each}, that is wrong: name the one input under 'inputs'"
    )
    return [doubt] * single
