"""`exactrpi export`"""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from ..certificate.document import Certified
from ..certificate.ellipsoid import CertifiedEllipsoid
from ..certificate.held_set import HeldSet, at_node, in_common
from ..certificate.runtime import operation_of
from ..core import files
from ..core.errors import InputError, NotDecided, Stopped, within
from ..core.labels import counted
from ..formats import ellipsoid_file
from ..formats.c_header import Addition
from ..formats.certificate_file import check
from ..formats.result_sets import (
    addition_for,
    by_node,
    encode_held,
    inwards_with_function,
    named_sets,
    warning_on,
)
from ..formats.set_encoding import check_prefix
from ..formats.smtlib import smtlib
from ..geometry.number_formats import Precision
from ..lp.effort import Effort
from ..plots.scene import node_position
from ..solvers.control.controllable import Controllable
from ..solvers.control.plan_result import PlannedSet
from ..solvers.control.safe_inputs import Steerable
from ..solvers.ellipsoid.largest import rounded_ellipsoid
from ..solvers.rounding.result import RoundedSet
from ..solvers.rounding.rounded_set import rounded_set
from ..solvers.tube.design import rounded_tube
from ..solvers.tube.result import Tube
from .console import Reply, gentle_interrupt
from .export_pairs import held_pairs
from .options import add_time_limit, check_extension, count

_FORMATS = (".json", ".csv", ".ine", ".smt2", ".mat", ".npz", ".h")
# Unlike the checker's own status, this is not 0 for a set that is merely close to M.
_STATUS = {"PROVEN": 0, "EMPTY": 1, "REFUTED": 1, "NOT DECIDED": 3}
_NOT_ROUNDED = {"set": "a cross-check", "analysis": "an analysis", "rounded": "rounded already"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("certificate", metavar="CERT")
    text = ".json, .csv, .ine or .smt2; with --rounded also .mat, .npz or .h"
    add("-o", "--output", metavar="SET", required=True, help=text)
    text = "which set, if the certificate holds several; `pairs` for the safe (x, u) of free inputs"
    add("--set", metavar="NAME", help=text)
    add("--node", metavar="NODE", help="with switching: only the set of this node (name or number)")
    text = "with switching: only the states that lie in the sets of all nodes"
    add("--common", action="store_true", help=text)
    add("--rounded", action="store_true", help="a set of doubles that is itself proven safe")
    add("--single", action="store_true", help="the same in single precision")
    add("--digits", type=count, metavar="N", help="the same with N significant digits")
    text = "where the rounded set's certificate goes (default SET.cert.json)"
    add("--certificate", dest="proof", metavar="CERT", help=text)
    add("--prefix", metavar="NAME", help="start the names in a C header with NAME, not exactrpi")
    add_time_limit(parser)


def run(options: Namespace) -> Reply:
    if options.single and options.digits is not None:
        raise InputError("give --single or --digits, not both")
    rounding = options.rounded or options.single or options.digits is not None
    if options.proof and not rounding:
        raise InputError("--certificate goes with --rounded")
    if options.node is not None and options.common:
        raise InputError("give --node or --common, not both")
    output, suffix = options.output, os.path.splitext(options.output)[1].lower()
    proof = _proof_path(options, rounding)
    if suffix not in _FORMATS:  # Refuse it before the work, not after.
        raise InputError(f"{output}: a set is written as one of {', '.join(_FORMATS)}")
    check_prefix(options.prefix, suffix)
    source: Certified = check(options.certificate)
    if isinstance(source, CertifiedEllipsoid):
        return _export_ellipsoid(source, options, suffix, proof)
    _check_nodes(source, options)
    if options.set == "pairs" and source.problem.m:
        return _export_pairs(source, options, suffix, rounding)
    has_function = suffix == ".h" and not options.set and operation_of(source) is not None
    if has_function and not rounding and named_sets(source)[0].numbers == "exact":
        rounding, proof = True, _proof_path(options, True)
    if options.set and rounding and not isinstance(source, Tube):
        raise InputError("give --set or --rounded, not both")
    if rounding:
        if source.set_outcome == "EMPTY" or source.checked.claim.get("status") == "empty":
            message = "the set is empty, so there is no invariant set to round"
            return Reply(_STATUS[source.set_outcome], {"error": message}, [], message)
        if not isinstance(source, Controllable):
            try:
                source = _rounded(source, options)
            except NotDecided as why:
                if not has_function or isinstance(why, Stopped):
                    raise
                return _export_function(source, options, why)
    with within(options.certificate):
        sets = _chosen(source, options)
    if rounding and isinstance(source, Controllable):
        sets, proof = [_rounded_inwards(source, sets[0], options)], None
    if rounding and not sets[0].primary and sets[0].numbers == "exact":
        raise NotDecided(sets[0].warning)
    if rounding and not options.single and sets[0].name == "plans" and sets[0].numbers == "single":
        sets = [sets[0]._replace(numbers="double")]  # Short numbers happen to be singles too.
    if has_function and sets[0].numbers == "exact":
        return _export_function(source, options, NotDecided(sets[0].warning))
    time_limit = options.deadline.time_limit()
    addition = addition_for(source, sets, options.prefix, time_limit) if has_function else None
    files.write(
        {output: _encode(source, sets, suffix, options.prefix, addition)}
        | ({proof: source.checked.data} if proof else {})
    )
    note, rows = warning_on(source, sets), len(sets[0].set.H)
    data: dict[str, Any] = {"output": output, "note": note, "certificate": proof}
    if len(sets) > 1:
        data["node_rows"] = [S and len(S.H) for S in by_node(source, sets)]
        rows = sum(filter(None, data["node_rows"]))
    lines = list(source.verdict.lines)
    if isinstance(source, RoundedSet) and proof:
        data["loss"], lines = source.loss, [*str(source).split("\n"), f"Its certificate: {proof}"]
    elif proof:
        lines += [*source.remarks(), f"Its certificate: {proof}"]
    lines += [note] * bool(note)
    if addition:
        data["function"] = addition.name
        lines.append(addition.remark)
    nodes = f" for {len(sets)} nodes" * (len(sets) > 1)
    lines.append(f"Wrote {counted(rows, 'row')}{nodes} to {output}")
    return Reply(_status(source, sets), data | {"rows": rows}, lines)


def _proof_path(options: Namespace, rounding: bool) -> str | None:
    """Where the rounded set's certificate goes. Both outputs are checked before any work."""
    proof = (options.proof or f"{options.output}.cert.json") if rounding else None
    files.check_outputs(filter(None, [options.output, proof]), [options.certificate])
    check_extension(proof)
    return proof


def _export_function(source: Certified, options: Namespace, unrounded: NotDecided) -> Reply:
    """A header for a set that floats cannot hold, as with the bounds of a measured disturbance.

    Its governor or filter needs no such set. If it has neither, the cause is raised.
    """
    if options.digits is not None or options.proof:
        raise unrounded
    time_limit = options.deadline.time_limit()
    if not (found := inwards_with_function(source, _binary(options), options.prefix, time_limit)):
        raise unrounded
    held, addition = found
    return _export_derived(source, held, options, ".h", addition)


def _export_pairs(source: Certified, options: Namespace, suffix: str, rounding: bool) -> Reply:
    if isinstance(source, Steerable) and not source.set_passes:
        message = "the set is not proven safe, so it has no safe pairs"
        return Reply(_STATUS[source.set_outcome], {"error": message}, [], message)
    held = held_pairs(source, options, suffix, _binary(options) if rounding else "exact")
    return _export_derived(source, held, options, suffix)


def _export_derived(
    source: Certified,
    held: HeldSet,
    options: Namespace,
    suffix: str,
    addition: Addition | None = None,
) -> Reply:
    """Write a set that follows from the certified one."""
    files.write({options.output: encode_held(source, [held], suffix, options.prefix, addition)})
    rows, lines = len(held.set.H), [*source.verdict.lines, held.warning]
    data = {"output": options.output, "note": held.warning, "certificate": None, "rows": rows}
    if addition:
        data["function"] = addition.name
        lines.append(addition.remark)
    lines.append(f"Wrote {counted(rows, 'row')} to {options.output}")
    return Reply(_STATUS[source.set_outcome], data, lines)


def _export_ellipsoid(
    source: CertifiedEllipsoid, options: Namespace, suffix: str, proof: str | None
) -> Reply:
    """It is rounded first if there is a path for the new `proof`."""
    if options.set or options.node is not None or options.common:
        raise InputError(
            "an ellipsoid is one set for all nodes; leave out --set, --node and --common"
        )
    ellipsoid_file.check_suffix(suffix)
    if options.digits is not None and suffix != ".json":
        raise InputError(
            "an ellipsoid with --digits is proven only as decimals; write .json, or use --rounded "
            "or --single"
        )
    if proof:
        source = _rounded_ellipsoid(source, options)
    data = ellipsoid_file.encode(source, suffix, options.prefix)
    files.write({options.output: data} | ({proof: source.checked.data} if proof else {}))
    lines = [*source.verdict.lines, source.warning, proof and f"Its certificate: {proof}"]
    lines.append(f"Wrote the ellipsoid to {options.output}")
    written = {"output": options.output, "note": source.warning, "certificate": proof, "rows": None}
    return Reply(_STATUS[source.set_outcome], written, [*filter(None, lines)])


def _check_nodes(source: Certified, options: Namespace) -> None:
    """Refuse a choice of nodes that cannot be served, before any work on rounding."""
    if options.node is None and not options.common:
        return
    if not source.problem.switching:
        raise InputError("--node and --common are for a problem with switching")
    if options.node is not None:
        node_position(options.node, source.problem.graph.names)


def _binary(options: Namespace) -> Precision:
    return "single" if options.single else "double"


def _precision(options: Namespace) -> str | int:
    return "single" if options.single else "double" if options.digits is None else options.digits


def _rounded_ellipsoid(source: CertifiedEllipsoid, options: Namespace) -> CertifiedEllipsoid:
    with gentle_interrupt() as stop:
        effort = Effort(False, options.deadline.time_limit(), stop)
        return rounded_ellipsoid(source, _precision(options), effort)


def _rounded(source: Certified, options: Namespace) -> Certified:
    precision, kind = _precision(options), source.checked.claim["kind"]
    if kind in _NOT_ROUNDED and not source.problem.m:
        raise InputError(
            f"{options.certificate}: is {_NOT_ROUNDED[kind]}. Rounding starts from a certificate "
            "of `exactrpi certify` or `exactrpi approximate`"
        )
    with gentle_interrupt() as stop:
        if isinstance(source, Tube):
            return rounded_tube(
                source, precision, time_limit=options.deadline.time_limit(), stop=stop
            )
        return rounded_set(source, precision, time_limit=options.deadline.time_limit(), stop=stop)


def _rounded_inwards(source: Controllable, held: HeldSet, options: Namespace) -> HeldSet:
    """Any subset can be steered into the target too, so it needs no proof of its own."""
    if options.digits is not None or options.proof:
        raise InputError(
            "a controllable set is rounded inwards to doubles or singles, and gets no new "
            "certificate; leave out --digits and --certificate"
        )
    precision = _binary(options)
    warning = (
        f"{held.warning} It was rounded inwards from the set with SHA-256 "
        f"{source.checked.verdict.set_sha256}, in exact arithmetic but outside the checker."
    )
    inner = source.rounded(precision)
    return held._replace(set=inner, warning=warning, primary=False, numbers=precision)


def _chosen(source: Certified, options: Namespace) -> list[HeldSet]:
    """One set, or one for each node."""
    sets, names = named_sets(source, options.set), source.problem.graph.names
    if options.common:
        if len(sets) < len(names):
            raise InputError("--common needs a set at every node")
        return [in_common(sets)]
    if options.node is not None:
        position = node_position(options.node, names)
        if not (sets := [held for held in sets if (held.node or 0) == position]):
            raise InputError(f"has no such set at node {position}")
    return [at_node(sets[0], names)] if len(sets) == 1 else sets


def _status(source: Certified, sets: Sequence[HeldSet]) -> int:
    """By the verdict. But a file that marks its empty nodes offers only safe states, and passes."""
    if not source.problem.switching or not sets[0].primary:
        return _STATUS[source.set_outcome]
    filled = [held for held in sets if not held.empty]
    if not filled:
        return _STATUS["EMPTY" if source.verdict.safe is False else "NOT DECIDED"]
    return 0 if all(held.safe for held in filled) else _STATUS[source.set_outcome]


def _encode(
    source: Certified,
    sets: Sequence[HeldSet],
    suffix: str,
    prefix: str | None,
    addition: Addition | None,
) -> bytes:
    if suffix != ".smt2":
        return encode_held(source, sets, suffix, prefix, addition)
    if (kind := source.checked.claim["kind"]) in ("controllable", "tube"):
        raise InputError(
            f".smt2 asks whether a set is inside X and invariant, which a {kind} certificate "
            "does not claim; write another format"
        )
    if len(sets) == 1 and len(source.problem.graph.names) > 1:
        raise InputError("invariance concerns the sets of all nodes, so .smt2 holds them all")
    S = sets[0].set if len(sets) == 1 else {"nodes": by_node(source, sets)}
    problem = source.closed_loop() if isinstance(source, PlannedSet) else source.problem
    return smtlib(problem, S, note=warning_on(source, sets)).encode()
