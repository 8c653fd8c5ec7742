"""Exact, certified maximal robust positively invariant sets of uncertain linear systems.

Names are imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

_HOMES = {
    "batch": ["certify_many"],
    "certificate.answer": ["NotProven"],
    "certificate.held_set": ["HeldSet"],
    "checker": ["Rejected"],
    "judging.analyze": ["Analysis", "analyze"],
    "judging.explain": ["explain"],
    "core.errors": ["InputError", "InputWarning", "NotDecided", "SolverFault"],
    "formats.certificate_file": ["check"],
    "formats.problem_file": ["load"],
    "formats.set_file": ["load_set"],
    "formats.set_writer": ["save_set"],
    "formats.smtlib": ["smtlib"],
    "solvers.control.controllable": ["Controllable", "controllable"],
    "judging.crosscheck": ["crosscheck"],
    "solvers.rounding.result": ["RoundedSet"],
    "solvers.control.invariant": ["ControlInvariant", "control_invariant"],
    "judging.control_result": ["ControlCheck"],
    "judging.certify_from": ["certify_from"],
    "judging.result": ["CrossCheck"],
    "solvers.maximal.certify": ["certify"],
    "solvers.maximal.result": ["Result"],
    "design.closed_loop": ["closed_loop"],
    "design.rebuilding": ["with_switching"],
    "solvers.switching_limit": ["SwitchingLimit", "switching_limit"],
    "design.uncertain": ["interval_matrices", "parametric_matrices"],
    "solvers.maximal.paper.methods": ["iterations"],
    "problem.problem": ["Problem"],
    "report.page": ["write_report"],
    "solvers.approximate.approximate": ["approximate"],
    "solvers.approximate.result": ["Approximation"],
    "solvers.rounding.rounded_set": ["rounded_set"],
    "geometry.enclosed_polyhedron": ["EnclosedPolyhedron"],
    "problem.operations": ["image", "pontryagin_difference", "predecessor"],
    "geometry.polyhedron": ["Polyhedron"],
    "judging.contraction_test": ["contraction_test"],
    "solvers.stability.minimal_set": ["MinimalSet"],
    "solvers.tube.design": ["TubeDesign", "tube"],
    "solvers.tube.result": ["Tube"],
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from .batch import certify_many as certify_many
    from .certificate.answer import NotProven as NotProven
    from .certificate.held_set import HeldSet as HeldSet
    from .checker import Rejected as Rejected
    from .core.errors import InputError as InputError
    from .core.errors import InputWarning as InputWarning
    from .core.errors import NotDecided as NotDecided
    from .core.errors import SolverFault as SolverFault
    from .design.closed_loop import closed_loop as closed_loop
    from .design.rebuilding import with_switching as with_switching
    from .design.uncertain import interval_matrices as interval_matrices
    from .design.uncertain import parametric_matrices as parametric_matrices
    from .formats.certificate_file import check as check
    from .formats.problem_file import load as load
    from .formats.set_file import load_set as load_set
    from .formats.set_writer import save_set as save_set
    from .formats.smtlib import smtlib as smtlib
    from .geometry.enclosed_polyhedron import EnclosedPolyhedron as EnclosedPolyhedron
    from .geometry.polyhedron import Polyhedron as Polyhedron
    from .judging.analyze import Analysis as Analysis
    from .judging.analyze import analyze as analyze
    from .judging.certify_from import certify_from as certify_from
    from .judging.contraction_test import contraction_test as contraction_test
    from .judging.control_result import ControlCheck as ControlCheck
    from .judging.crosscheck import crosscheck as crosscheck
    from .judging.explain import explain as explain
    from .judging.result import CrossCheck as CrossCheck
    from .problem.operations import image as image
    from .problem.operations import pontryagin_difference as pontryagin_difference
    from .problem.operations import predecessor as predecessor
    from .problem.problem import Problem as Problem
    from .report.page import write_report as write_report
    from .solvers.approximate.approximate import approximate as approximate
    from .solvers.approximate.result import Approximation as Approximation
    from .solvers.control.controllable import Controllable as Controllable
    from .solvers.control.controllable import controllable as controllable
    from .solvers.control.invariant import ControlInvariant as ControlInvariant
    from .solvers.control.invariant import control_invariant as control_invariant
    from .solvers.maximal.certify import certify as certify
    from .solvers.maximal.paper.methods import iterations as iterations
    from .solvers.maximal.result import Result as Result
    from .solvers.rounding.result import RoundedSet as RoundedSet
    from .solvers.rounding.rounded_set import rounded_set as rounded_set
    from .solvers.stability.minimal_set import MinimalSet as MinimalSet
    from .solvers.switching_limit import SwitchingLimit as SwitchingLimit
    from .solvers.switching_limit import switching_limit as switching_limit
    from .solvers.tube.design import TubeDesign as TubeDesign
    from .solvers.tube.design import tube as tube
    from .solvers.tube.result import Tube as Tube
else:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'exactrpi' has no attribute {name!r}")
        return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
