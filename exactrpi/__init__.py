"""Exact, certified maximal robust positively invariant sets of uncertain linear systems.

Names are imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

_HOMES = {
    "batch": ["certify_many"],
    "certificate.document": ["NotProven"],
    "certificate.held": ["HeldSet"],
    "checker": ["Rejected"],
    "diagnosis.analyze": ["Analysis", "analyze"],
    "diagnosis.explain": ["explain"],
    "errors": ["InputError", "InputWarning", "NotDecided", "SolverFault"],
    "formats.certificate_file": ["check"],
    "formats.problem_file": ["load"],
    "formats.set_file": ["load_set"],
    "formats.set_writer": ["save_set"],
    "formats.smtlib": ["smtlib"],
    "inputs.controllable": ["Controllable", "controllable"],
    "inputs.dispatch": ["crosscheck", "rounded_set"],
    "inputs.invariant": ["ControlInvariant", "control_invariant"],
    "inputs.judged": ["ControlCheck"],
    "judging.descent": ["certify_from"],
    "judging.result": ["CrossCheck"],
    "maximal.certify": ["certify"],
    "maximal.result": ["Result"],
    "models.closed_loop": ["closed_loop"],
    "models.rebuilding": ["with_switching"],
    "diagnosis.switching_limit": ["SwitchingLimit", "switching_limit"],
    "models.uncertain": ["interval_matrices", "parametric_matrices"],
    "paper.methods": ["iterations"],
    "problem": ["Problem"],
    "report.page": ["write_report"],
    "safe_sets.approximate": ["approximate"],
    "safe_sets.approximation": ["Approximation"],
    "safe_sets.rounded": ["RoundedSet"],
    "sets.enclosed": ["EnclosedPolyhedron"],
    "sets.operations": ["image", "pontryagin_difference", "predecessor"],
    "sets.polyhedron": ["Polyhedron"],
    "stability.contraction": ["contraction_test"],
    "stability.minimal": ["MinimalSet"],
    "tubes.design": ["TubeDesign", "tube"],
    "tubes.result": ["Tube"],
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from .batch import certify_many as certify_many
    from .certificate.document import NotProven as NotProven
    from .certificate.held import HeldSet as HeldSet
    from .checker import Rejected as Rejected
    from .diagnosis.analyze import Analysis as Analysis
    from .diagnosis.analyze import analyze as analyze
    from .diagnosis.explain import explain as explain
    from .diagnosis.switching_limit import SwitchingLimit as SwitchingLimit
    from .diagnosis.switching_limit import switching_limit as switching_limit
    from .errors import InputError as InputError
    from .errors import InputWarning as InputWarning
    from .errors import NotDecided as NotDecided
    from .errors import SolverFault as SolverFault
    from .formats.certificate_file import check as check
    from .formats.problem_file import load as load
    from .formats.set_file import load_set as load_set
    from .formats.set_writer import save_set as save_set
    from .formats.smtlib import smtlib as smtlib
    from .inputs.controllable import Controllable as Controllable
    from .inputs.controllable import controllable as controllable
    from .inputs.dispatch import crosscheck as crosscheck
    from .inputs.dispatch import rounded_set as rounded_set
    from .inputs.invariant import ControlInvariant as ControlInvariant
    from .inputs.invariant import control_invariant as control_invariant
    from .inputs.judged import ControlCheck as ControlCheck
    from .judging.descent import certify_from as certify_from
    from .judging.result import CrossCheck as CrossCheck
    from .maximal.certify import certify as certify
    from .maximal.result import Result as Result
    from .models.closed_loop import closed_loop as closed_loop
    from .models.rebuilding import with_switching as with_switching
    from .models.uncertain import interval_matrices as interval_matrices
    from .models.uncertain import parametric_matrices as parametric_matrices
    from .paper.methods import iterations as iterations
    from .problem import Problem as Problem
    from .report.page import write_report as write_report
    from .safe_sets.approximate import approximate as approximate
    from .safe_sets.approximation import Approximation as Approximation
    from .safe_sets.rounded import RoundedSet as RoundedSet
    from .sets.enclosed import EnclosedPolyhedron as EnclosedPolyhedron
    from .sets.operations import image as image
    from .sets.operations import pontryagin_difference as pontryagin_difference
    from .sets.operations import predecessor as predecessor
    from .sets.polyhedron import Polyhedron as Polyhedron
    from .stability.contraction import contraction_test as contraction_test
    from .stability.minimal import MinimalSet as MinimalSet
    from .tubes.design import TubeDesign as TubeDesign
    from .tubes.design import tube as tube
    from .tubes.result import Tube as Tube
else:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'exactrpi' has no attribute {name!r}")
        return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
