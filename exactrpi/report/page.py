"""Writing a report, and its evidence folder."""

import contextlib
import glob
import os
from collections.abc import Iterable
from typing import Any

from ..certificate.document import Certified
from ..checker import Rejected
from ..core import files
from ..core.errors import InputError, printable, shown
from ..formats.certificate_file import check, differing_parts
from ..solvers.tube.result import Tube
from . import evidence as evidence_folder
from .layout import html_of
from .margins import are_sides_of_one_margin

Source = files.PathLike | Certified


def write_report(
    certificates: Source | Iterable[Source],
    path: files.PathLike,
    *,
    evidence: files.PathLike | None = None,
    states: Any = None,
    at: Any = None,
    node: int | str | None = None,
    verified: bool = False,
) -> list[Certified]:
    """Write one self-contained HTML report on certificates about one problem.

    Parameters
    ----------
    certificates : path, certified result, or several of these
        Files are checked first. If one is rejected, Rejected is raised and nothing is written.
        A tube may come with certificates about its nominal problem, and is reported first.
        A folder stands for its files named ``*.cert.json``.
    path : path
        The report.
    evidence : path, optional
        A folder for the report, the certificates, the problem, the checker and their checksums.
    states : pair of str or int, optional
        The two states that the pictures show, by name or by position from 0.
    at : array_like or dict, optional
        The state that the slice goes through. A dict maps names to values, and leaves the other
        states at 0. By default it is the origin, or the middle of a set that lacks the origin.
    node : int or str, optional
        With switching, the pictures show this node alone.
    verified : bool
        Demand a verdict of the proved checker, and put its sources in the evidence folder.
        Without this it is run only if it is built. Either way the report says what it confirmed.

    Returns
    -------
    The checked results, in the order given.

    Raises
    ------
    InputError, Rejected
        If a file cannot be read or written, and if a certificate is not valid.

    Notes
    -----
    The design in a certificate's notes is shown only if it gives exactly the certified problem
    again. That a gain came from the stated LQR weights is not confirmed.

    Nothing in the evidence folder is deleted. A file there is replaced only if an earlier report
    wrote it and it is unchanged.

    References
    ----------
    docs/guides/report.md.
    """
    sources = _sources(certificates)
    path, evidence = files.name_of(path), None if evidence is None else files.name_of(evidence)
    inputs = [source for source in sources if not isinstance(source, Certified)]
    new_folder = evidence if evidence is not None and not os.path.isdir(evidence) else None
    if new_folder is not None:  # First, because the report itself may be meant to go there.
        _make(new_folder)
    try:
        files.check_outputs([path], inputs)
        given = _checked(sources)
        results = sorted(given, key=lambda result: not isinstance(result, Tube))
        report = html_of(results, states, at, node, verified).encode()
        outputs: dict[files.PathLike, bytes] = {path: report}
        if evidence is not None:
            held = evidence_folder.contents(results, report, verified)
            for name in list(held):
                if os.path.realpath(path) == os.path.realpath(os.path.join(evidence, name)):
                    if name != "report.html":
                        place = printable(os.fspath(path))
                        raise InputError(f"{place}: is a file of the evidence folder already")
                    del held[name]
            outputs |= evidence_folder.to_write(evidence, held)
        files.check_outputs(outputs, inputs)
        files.write(outputs)
    except BaseException:
        if new_folder is not None:
            with contextlib.suppress(OSError):
                os.rmdir(new_folder)
        raise
    return given


def _sources(given: object) -> list[Source]:
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | dict)
    sources: list[Source] = []
    for source in given if several and isinstance(given, Iterable) else [given]:
        if not isinstance(source, str | os.PathLike | Certified):
            raise InputError(
                f"certificates: expected a path or a certified result, found {shown(source)}"
            )
        if isinstance(source, Certified) or not os.path.isdir(source):
            sources.append(source)
        else:
            sources += _certificates_in(source)
    if not sources:
        raise InputError("certificates: give at least one")
    return sources


def _certificates_in(folder: files.PathLike) -> list[str]:
    """Those that `tube` writes into a folder, or any others that are named like them."""
    name = os.fspath(folder)
    if not (found := glob.glob(os.path.join(glob.escape(name), "*.cert.json"))):
        raise InputError(f"{printable(name)}: is a folder, and holds no file named *.cert.json")
    return sorted(found)


def _make(folder: files.PathLike) -> None:
    try:
        os.mkdir(folder)
    except (OSError, ValueError) as error:
        raise files.failure(folder, "made a folder", error) from error


def _checked(sources: list[Source]) -> list[Certified]:
    results: list[Certified] = []
    names = [
        f"certificate {i + 1}" if isinstance(source, Certified) else printable(os.fspath(source))
        for i, source in enumerate(sources)
    ]
    for name, source in zip(names, sources, strict=True):
        try:
            results.append(source if isinstance(source, Certified) else check(source))
        except Rejected as error:
            raise Rejected(f"{error} (in {name})") from None
    lead = next((i for i, result in enumerate(results) if isinstance(result, Tube)), 0)
    first = results[lead]
    for name, result in zip(names, results, strict=True):
        if isinstance(first, Tube) and first.is_about_nominal(result):
            continue
        if are_sides_of_one_margin(first, result):
            continue
        if differences := differing_parts(first.problem, result.problem):
            cause = (
                f"is about another problem than {names[lead]}, with a different "
                f"{' and '.join(differences)}; write a report for each"
            )
            if isinstance(first, Tube):
                cause = (
                    f"does not belong to the tube in {names[lead]}: it is about neither the tube's "
                    "problem nor its nominal problem. Is it from an earlier run?"
                )
            raise InputError(f"{name}: {cause}")
    return results
