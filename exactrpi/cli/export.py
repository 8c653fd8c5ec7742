"""`exactrpi export`"""

import json
import os
from argparse import ArgumentParser, Namespace
from typing import Any

from .. import files
from ..certificate.document import Certified
from ..errors import InputError
from ..formats.certificate_file import check
from ..formats.set_file import encode_set
from ..formats.smtlib import smtlib
from ..judging.result import CrossCheck
from ..maximal.result import Result
from ..rational import texts
from ..safe_sets.rounded import RoundedSet, rounded_set
from ..sets.enclosed import EnclosedPolyhedron, outer_of
from ..sets.polyhedron import Polyhedron
from .console import Reply, gentle_interrupt
from .options import count, seconds

_FORMATS = (".json", ".csv", ".ine", ".smt2", ".mat", ".npz", ".h")
_ROUND = (
    "The offsets are irrational. H and h are the inner set, which is contained in the true set; "
    "the outer set contains it. Neither is proven invariant: export --rounded gives a set that is."
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("certificate", metavar="CERT")
    text = ".json, .csv, .ine or .smt2; with --rounded also .mat, .npz or .h"
    add("-o", "--output", metavar="SET", required=True, help=text)
    add("--rounded", action="store_true", help="a set of doubles that is itself proven safe")
    add("--single", action="store_true", help="the same in single precision")
    add("--digits", type=count, metavar="N", help="the same with N significant digits")
    text = "where the rounded set's certificate goes (default SET.cert.json)"
    add("--certificate", dest="proof", metavar="CERT", help=text)
    add("--time-limit", type=seconds, metavar="SECONDS", help="give up rounding after this time")


def run(options: Namespace) -> Reply:
    if options.single and options.digits is not None:
        raise InputError("give --single or --digits, not both")
    rounding = options.rounded or options.single or options.digits is not None
    if options.proof and not rounding:
        raise InputError("--certificate goes with --rounded")
    output, suffix = options.output, os.path.splitext(options.output)[1].lower()
    proof = (options.proof or f"{output}.cert.json") if rounding else None
    files.check_outputs(filter(None, [output, proof]), [options.certificate])
    if suffix not in _FORMATS:  # Refuse it before the work, not after.
        raise InputError(f"{output}: a set is written as one of {', '.join(_FORMATS)}")
    source = check(options.certificate)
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
    S, note = _set_of(source, options.certificate)
    files.write(
        {output: _encode(source, S, suffix, note)} | ({proof: source.checked.data} if proof else {})
    )
    data: dict[str, Any] = {"output": output, "rows": len(S.H), "note": note, "certificate": proof}
    lines = [*source.checked.verdict.lines, *([note] if note else [])]
    if isinstance(source, RoundedSet) and proof:
        data["loss"], lines = source.loss, [*str(source).split("\n"), f"Its certificate: {proof}"]
    return Reply(source.exit_status, data, [*lines, f"Wrote {len(S.H)} rows to {output}"])


def _set_of(source: Certified, path: str) -> tuple[Polyhedron | EnclosedPolyhedron, str]:
    """The set, and the warning that has to travel with it."""
    if isinstance(source, RoundedSet):
        return source.set, ""
    if isinstance(source, CrossCheck):
        safe = source.admissible and source.invariant
        return source.set, "" if safe else "This set is NOT proven to be inside X and invariant."
    if not isinstance(source, Result):
        raise InputError(f"{path}: is an analysis, which holds no set; see `analyze --minimal-set`")
    if source.status == "empty":
        return Polyhedron([[0] * source.problem.n], [-1]), "M is EMPTY: the one row says 0 <= -1."
    if source.status == "undetermined":
        note = f"This is X_{source.steps}, an OUTER BOUND on M. It is not proven invariant."
        return outer_of(source.set), note
    return source.set, _ROUND if isinstance(source.set, EnclosedPolyhedron) else ""


def _encode(source: Certified, S: Polyhedron | EnclosedPolyhedron, suffix: str, note: str) -> bytes:
    if suffix == ".smt2":
        return smtlib(source.problem, S).encode()
    if isinstance(S, Polyhedron):
        numbers = source.numbers if isinstance(source, RoundedSet) else "exact"
        return encode_set(S.H, S.h, suffix, numbers=numbers, note=note)
    if suffix != ".json":
        raise InputError("the set's offsets are irrational: write it as .json, or use --rounded")
    inner, outer = ({"H": texts(P.H), "h": texts(P.h)} for P in (S.inner, S.outer))
    table = {"note": note, "bound": "inner", **inner, "inner": inner, "outer": outer}
    return (json.dumps(table) + "\n").encode()
