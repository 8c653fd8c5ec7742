"""`exactrpi export`"""

import json
import os
from argparse import ArgumentParser, Namespace
from typing import Any

from .. import files
from ..certificate.document import Certified
from ..certificate.held import HeldSet
from ..errors import InputError, printable, shown
from ..formats.certificate_file import check
from ..formats.set_writer import check_prefix, encode_set
from ..formats.smtlib import smtlib
from ..maximal.result import Result
from ..rational import texts
from ..safe_sets.rounded import RoundedSet, rounded_set
from ..sets.polyhedron import Polyhedron
from .console import Reply, gentle_interrupt
from .options import check_extension, count, seconds

_FORMATS = (".json", ".csv", ".ine", ".smt2", ".mat", ".npz", ".h")
# Unlike the checker's own status, this is not 0 for a set that is merely close to M.
_STATUS = {"PROVEN": 0, "EMPTY": 1, "REFUTED": 1, "NOT DECIDED": 3}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("certificate", metavar="CERT")
    text = ".json, .csv, .ine or .smt2; with --rounded also .mat, .npz or .h"
    add("-o", "--output", metavar="SET", required=True, help=text)
    text = "which set, if the certificate holds several (default: the one that it is about)"
    add("--set", metavar="NAME", help=text)
    add("--rounded", action="store_true", help="a set of doubles that is itself proven safe")
    add("--single", action="store_true", help="the same in single precision")
    add("--digits", type=count, metavar="N", help="the same with N significant digits")
    text = "where the rounded set's certificate goes (default SET.cert.json)"
    add("--certificate", dest="proof", metavar="CERT", help=text)
    add("--prefix", metavar="NAME", help="start the names in a C header with NAME, not exactrpi")
    add("--time-limit", type=seconds, metavar="SECONDS", help="give up rounding after this time")


def run(options: Namespace) -> Reply:
    if options.single and options.digits is not None:
        raise InputError("give --single or --digits, not both")
    rounding = options.rounded or options.single or options.digits is not None
    if options.proof and not rounding:
        raise InputError("--certificate goes with --rounded")
    if options.set and rounding:
        raise InputError("give --set or --rounded, not both")
    output, suffix = options.output, os.path.splitext(options.output)[1].lower()
    proof = (options.proof or f"{output}.cert.json") if rounding else None
    files.check_outputs(filter(None, [output, proof]), [options.certificate])
    check_extension(proof)
    if suffix not in _FORMATS:  # Refuse it before the work, not after.
        raise InputError(f"{output}: a set is written as one of {', '.join(_FORMATS)}")
    check_prefix(options.prefix, suffix)
    source: Certified = check(options.certificate)
    if rounding:
        if not isinstance(source, Result):
            raise InputError(f"{options.certificate}: only a certificate from `certify` is rounded")
        if source.status != "determined":
            message = f"M is {source.status}, so there is no invariant set to round"
            return Reply(source.exit_status, {"error": message}, [], message)
        precision = (
            "single" if options.single else "double" if options.digits is None else options.digits
        )
        with gentle_interrupt() as stop:
            source = rounded_set(source, precision, time_limit=options.time_limit, stop=stop)
    held = _chosen(source, options.set, options.certificate)
    S, note = held.set, held.warning
    files.write(
        {output: _encode(source, held, suffix, options.prefix)}
        | ({proof: source.checked.data} if proof else {})
    )
    data: dict[str, Any] = {"output": output, "rows": len(S.H), "note": note, "certificate": proof}
    lines = [*source.checked.verdict.lines, *([note] if note else [])]
    if isinstance(source, RoundedSet) and proof:
        data["loss"], lines = source.loss, [*str(source).split("\n"), f"Its certificate: {proof}"]
    return Reply(_STATUS[source.outcome], data, [*lines, f"Wrote {len(S.H)} rows to {output}"])


def _chosen(source: Certified, name: str | None, path: str) -> HeldSet:
    """The named set, or else the one set that the certificate is about."""
    found = [held for held in source.sets if (held.primary if name is None else held.name == name)]
    if len(found) == 1:
        return found[0]
    names = ", ".join(held.name for held in source.sets)
    if name is not None:
        cause = f"has no set named {shown(name)}; it holds {names or 'none'}"
    elif found:
        cause = f"holds several sets; choose one of {names} with --set"
    else:
        cause = "is an analysis, which holds no set of its own; see `analyze --minimal-set`"
        cause += f", or give --set {names}" * bool(names)
    raise InputError(f"{printable(path)}: {cause}")


def _encode(source: Certified, held: HeldSet, suffix: str, prefix: str | None) -> bytes:
    S, note = held.set, held.warning
    if suffix == ".smt2":
        return smtlib(source.problem, S, note=note).encode()
    if isinstance(S, Polyhedron):
        about = source if held.primary else None
        return encode_set(
            S.H, S.h, suffix, numbers=held.numbers, note=note, source=about, prefix=prefix
        )
    if suffix != ".json":
        raise InputError("the set's offsets are irrational: write it as .json, or use --rounded")
    inner, outer = ({"H": texts(P.H), "h": texts(P.h)} for P in (S.inner, S.outer))
    table = {"note": note, "bound": "inner", **inner, "inner": inner, "outer": outer}
    return (json.dumps(table) + "\n").encode()
