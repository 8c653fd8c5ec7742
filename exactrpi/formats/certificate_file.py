"""Reading a certificate back, through the checker."""

import json
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from .. import checker, files
from ..certificate.document import Certified, Checked
from ..errors import InputError
from ..problem import Problem

# By the kind of claim. Only the module that is needed gets imported, so `check` starts quickly.
_CLASSES = {
    "mrpi": ("maximal.result", "Result"),
    "set": ("judging.result", "CrossCheck"),
    "rounded": ("safe_sets.rounded", "RoundedSet"),
    "analysis": ("diagnosis.analyze", "Analysis"),
}


def check(
    certificate: files.PathLike | Mapping[str, Any], problem: Problem | None = None
) -> Certified:
    """Run the independent checker on a certificate file or dict, and return what it proves.

    The result is a Result, an Analysis, a CrossCheck or a RoundedSet, by the kind of claim.
    With `problem`, the certificate must also be about that A, X and W. Raises Rejected.
    """
    if isinstance(certificate, Mapping):
        try:
            data = json.dumps(certificate).encode()
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"the certificate is not JSON data: {error}") from error
    else:
        data = files.read(certificate)
    checked = Checked(data, checker.check(data))
    result = _class_for(checked.verdict.claim["kind"])(checked)
    if problem is not None and problem.sha256 != checked.verdict.problem_sha256:
        if differences := differing_parts(problem, result.problem):
            raise checker.Rejected(
                "problem: the certificate is about another problem, "
                f"with a different {' and '.join(differences)}"
            )
    return result


def differing_parts(first: Problem, second: Problem) -> list[str]:
    """Which of A, X and W differ. A box and its rows are the same X, and no W is {0}."""
    parts = {
        "A": first.A == second.A,
        "X": (first.X.H, first.X.h) == (second.X.H, second.X.h),
        "W": first.W == second.W,
    }
    return [name for name, same in parts.items() if not same]


def _class_for(kind: str) -> type[Certified]:
    module, name = _CLASSES[kind]
    found: type[Certified] = getattr(import_module(f"..{module}", __package__), name)
    return found
