"""Exact, certified maximal robust positively invariant sets of uncertain linear systems.

Names are imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

_HOMES = {
    "analysis.analyze": ["Analysis", "analyze"],
    "analysis.contraction": ["contraction_test"],
    "analysis.crosscheck": ["CrossCheck", "crosscheck"],
    "analysis.explain": ["explain"],
    "analysis.minimal": ["MinimalSet"],
    "analysis.rounded": ["RoundedSet", "rounded_set"],
    "analysis.start": ["certify_from"],
    "batch": ["certify_many"],
    "checker": ["Rejected"],
    "errors": ["InputError", "NotDecided", "SolverFault"],
    "formats.certificate_file": ["check"],
    "formats.problem_file": ["load"],
    "formats.set_file": ["load_set", "save_set"],
    "formats.smtlib": ["smtlib"],
    "models.closed_loop": ["closed_loop"],
    "models.uncertain": ["interval_matrices", "parametric_matrices"],
    "problem": ["Problem"],
    "report.page": ["write_report"],
    "sets.enclosed": ["EnclosedPolyhedron"],
    "sets.operations": ["image", "pontryagin_difference", "predecessor"],
    "sets.polyhedron": ["Polyhedron"],
    "solve.certify": ["certify"],
    "solve.methods": ["iterations"],
    "solve.result": ["Result"],
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_MODULE_OF)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'exactrpi' has no attribute {name!r}")
        return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
