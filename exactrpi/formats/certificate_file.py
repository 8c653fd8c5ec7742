"""Reading a certificate back, through the checker."""

import json
import os
import re
from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from .. import checker
from ..certificate.answer import Requirement, check_requirement
from ..certificate.checked import Checked
from ..certificate.document import Certified
from ..core import files
from ..core.errors import InputError, printable, shown
from ..problem.problem import Problem, require_problem

# By the kind of claim. Only the module that is needed gets imported, so `check` starts quickly.
_CLASSES = {
    "mrpi": ("solvers.maximal.result", "Result"),
    "set": ("judging.result", "CrossCheck"),
    "rounded": ("solvers.rounding.result", "RoundedSet"),
    "analysis": ("judging.analyze", "Analysis"),
    "bracket": ("solvers.approximate.result", "Approximation"),
    "ellipsoid": ("certificate.ellipsoid", "CertifiedEllipsoid"),
    "tube": ("solvers.tube.result", "Tube"),
}
_CLASSES_WITH_INPUTS = {
    "set": ("judging.control_result", "ControlCheck"),
    "rounded": ("solvers.rounding.control", "RoundedControlSet"),
    "bracket": ("solvers.control.invariant", "ControlInvariant"),
    "controllable": ("solvers.control.controllable", "Controllable"),
    "plans": ("solvers.control.plan_result", "PlannedSet"),
}


if TYPE_CHECKING:
    from ..solvers.maximal.result import Result

    class AnyResult(Result):
        """To a type checker, the result of `check`: its class is known only from the file."""

        def __getattr__(self, name: str) -> Any: ...


def check(
    certificate: files.PathLike | Mapping[str, Any] | Certified,
    problem: Problem | None = None,
    *,
    require: Requirement | None = None,
) -> "AnyResult":
    """Run the independent checker on a certificate, and return what it proves.

    Parameters
    ----------
    certificate : path, dict or certified result
    problem : Problem, optional
        The certificate must also be about this problem.
    require : {"safe", "maximal"}, optional
        It must also prove a nonempty set that is inside X and invariant, or that and equal to M.
        Without this, a valid certificate is returned whatever it proves.

    Returns
    -------
    A result of the class that fits the kind of claim, such as Result or CrossCheck.

    Raises
    ------
    Rejected
        If the certificate does not prove its claim.
    NotProven
        If its claim falls short of `require`.

    References
    ----------
    docs/certificate.md.

    Examples
    --------
    >>> result = certify(Problem([[0.5]], {"lower": [-1], "upper": [1]}))
    >>> check(result.certificate, require="safe").status
    'determined'
    """
    if require is not None:
        check_requirement(require)
    if problem is not None:
        require_problem(problem)
    data = _bytes_of(certificate)
    try:
        checked = Checked(data, checker.check(data))
    except checker.Rejected:
        refuse_other_file(data, certificate)
        raise
    if problem is not None and _is_for_unknown(problem, checked):
        _compare_designs(_class_for(checked)(checked).designed, checked)
        problem = None
    elif problem is not None:
        problem = _as_certified(problem, checked)
        _compare_designs(problem, checked)
    result = _class_for(checked)(checked, None if _is_mere_enclosure(problem, checked) else problem)
    if problem is not None:
        result.check_belongs_to(problem)
    return cast("AnyResult", result if require is None else result.require(require))


def _is_for_unknown(problem: Problem, checked: Checked) -> bool:
    """Whether it is a tube for this uncertain plant. Its own problem is then the middle model."""
    return "unknown_plant" in checked.notes and _class_for(checked)(checked).is_for_unknown(problem)


def _compare_designs(problem: Problem | None, checked: Checked) -> None:
    """Mark a certificate whose proven design is not that of this problem."""
    if checked.verdict.design_sha256 and problem and problem.design:
        checked.has_other_design = not Certified(checked).states_design_of(problem)


def _is_mere_enclosure(problem: Problem | None, checked: Checked) -> bool:
    """Whether this design only repeats the numbers that the certificate calls an enclosure.

    Its runs are then not the plant's, and may not stand for them.
    """
    if problem is None or problem.reduction is None or problem.exactness != "exact":
        return False
    return checked.notes.get("exactness") in ("enclosed", "bounded")


def _as_certified(problem: Problem, checked: Checked) -> Problem:
    """The problem, with the certificate's own added bounds. Raises Rejected for another."""
    if problem.sha256 == checked.verdict.problem_sha256:
        return problem
    if not (differences := differing_parts(problem, checked.problem)):
        return problem
    reduction = problem.reduction
    if reduction and (reduction.design.period is not None or reduction.has_added_bounds):
        from ..design.rebuilding import reduced_to

        if rebuilt := reduced_to(reduction.design, checked.problem):
            return rebuilt
    raise checker.Rejected(
        "problem: the certificate is about another problem, "
        f"with a different {' and '.join(differences)}"
    )


def _bytes_of(certificate: object) -> bytes:
    if isinstance(certificate, Certified):
        return certificate.checked.data
    if isinstance(certificate, str | bytes | os.PathLike):
        return files.read(os.fsdecode(certificate))
    if not isinstance(certificate, Mapping):
        raise InputError(f"certificate: expected a path or a dict, found {shown(certificate)}")
    try:
        return json.dumps(certificate).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the certificate is not JSON data: {error}") from error


def refuse_other_file(data: bytes, source: object) -> None:
    """Raise InputError if what the checker rejected is a problem or a set, given by mistake."""
    from . import tables

    path = os.fsdecode(source) if isinstance(source, str | bytes | os.PathLike) else ""
    suffix = tables.suffix_of(path)
    try:
        tables.check_size(data)
        keys = tables.parse(data, suffix if suffix in (".toml", ".mat", ".npz") else ".json").keys()
    except InputError:
        return
    if keys & {"claim", "proof", "problem"}:
        return
    place = printable(path or "certificate")
    if keys & {"h", "b", "vertices", "lower", "P"} and "X" not in keys:
        raise InputError(f"{place}: is a set, not a certificate; `exactrpi crosscheck` judges it")
    if any(re.fullmatch(r"A([._].+)?", key) for key in keys):
        raise InputError(
            f"{place}: is a problem, not a certificate; `exactrpi certify PROBLEM -o CERT` "
            "writes a certificate for it"
        )


def differing_parts(first: Problem, second: Problem) -> list[str]:
    """The keys under which two problems differ. A box and its rows are one X, and no W is {0}."""

    def parts(problem: Problem) -> dict[str, object]:
        graph = problem.graph
        return {
            "A": [mode.matrices for mode in graph.modes],
            "B": problem.B,
            "X": [(X.H, X.h) for X in graph.X],
            "XU": problem.XU and (problem.XU.H, problem.XU.h),
            "W": [mode.W for mode in graph.modes],
            "switching": graph.edges,
            "initial": problem.initial and (problem.initial.H, problem.initial.h),
        }

    theirs = parts(second)
    return [name for name, part in parts(first).items() if part != theirs[name]]


def _class_for(checked: Checked) -> type[Certified]:
    classes = _CLASSES_WITH_INPUTS if "B" in checked.document["problem"] else _CLASSES
    module, name = classes[checked.claim["kind"]]
    found: type[Certified] = getattr(import_module(f"..{module}", __package__), name)
    return found
