"""A Sphinx extension that fills docstrings.rst with the public functions and classes."""

import inspect
import re

from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, NumpyDocstring

import exactrpi
from exactrpi.certificate.answer import Answer
from exactrpi.certificate.document import Certified

PAGE = "docs/site/docstrings"
# The types of parameters are prose, so they must not become links.
NUMPY_STYLE = Config(napoleon_use_param=False, napoleon_use_ivar=True)
# Members that serve the package's other modules, and not its users.
INTERNAL = {
    "check_belongs_to",
    "claimed_sets",
    "file_names",
    "flatness",
    "is_for_unknown",
    "judges_region",
    "layer",
    "maximal_name",
    "noting",
    "region_remarks",
    "requirement_line",
    "scene",
    "standing_for",
    "unsafe_start_in_words",
    "with_rows",
}


def class_entry(name: str, options: str = "") -> str:
    return f".. autoclass:: {name}\n   :members:\n   {options}\n"


def add_entries(app: Sphinx, page: str, source: list[str]) -> None:
    """A directive for each public name. What the results inherit is listed once."""
    if page != PAGE:
        return
    functions, inputs, results, errors = [], [], [], []
    for name in sorted(exactrpi.__all__, key=str.lower):
        public = getattr(exactrpi, name)
        if not inspect.isclass(public):
            functions.append(f".. autofunction:: exactrpi.{name}\n")
        elif issubclass(public, Exception):
            errors.append(f".. autoexception:: exactrpi.{name}\n")
        elif issubclass(public, Answer):
            own_members = ":inherited-members: Certified, Answer, Immutable"
            results.append(class_entry(f"exactrpi.{name}()", own_members))
        else:
            inputs.append(class_entry(f"exactrpi.{name}"))
    shared = [class_entry(f"{base.__module__}.{base.__name__}()") for base in (Answer, Certified)]
    groups = {
        "Functions": functions,
        "Problems and sets": inputs,
        "What results share": shared,
        "Results": results,
        "Errors": errors,
    }
    for title, entries in groups.items():
        source[0] += f"\n{title}\n{'-' * len(title)}\n\n" + "\n".join(entries)


def convert(
    app: Sphinx, kind: str, name: str, member: object, options: object, lines: list[str]
) -> None:
    """Napoleon's own hook would take the words before a colon for a property's type."""
    if lines and lines[0].startswith("Alias for field number"):
        lines.clear()
    elif lines:
        lines[0] = re.sub(r"^(?=\w\. )", r"\\", lines[0])  # "M. If ..." does not start a list.
        lines[:] = NumpyDocstring(lines, NUMPY_STYLE, what="function").lines()


def skip(app: Sphinx, kind: str, name: str, *_: object) -> bool | None:
    return True if name in INTERNAL else None


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_entries)
    app.connect("autodoc-process-docstring", convert)
    app.connect("autodoc-skip-member", skip)
