"""`exactrpi check`"""

from argparse import ArgumentParser, Namespace

from .. import checker, files
from .console import Reply
from .options import add_binary, read_problem


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_binary(parser)
    add("certificate", metavar="CERT")
    add("--problem", metavar="PROBLEM", help="also confirm that it is about this file")
    text = "exit 0 only if a nonempty invariant set inside X is proven (maximal: and it is M)"
    add("--require", choices=list(checker.REQUIREMENTS), help=text)


def run(options: Namespace) -> Reply:
    if options.problem:
        from ..formats.certificate_file import check

        problem = read_problem(options.problem, options.binary)
        verdict = check(options.certificate, problem).checked.verdict
    else:  # Nothing but the checker is loaded.
        verdict = _verdict_on(options.certificate)
    claim = {key: value for key, value in verdict.claim.items() if key != "set"}
    data = {"valid": True, "claim": claim, **claim, "problem_sha256": verdict.problem_sha256}
    about = [f"It is about the problem in {options.problem}."] if options.problem else []
    lines = ["The certificate is valid.", *about, *verdict.lines]
    data["obligations"] = verdict.obligations
    if options.require is None:
        return Reply(verdict.exit_status, data, lines)
    status = verdict.gate(options.require)
    data["required"] = {"level": options.require, "met": {0: True, 1: False}.get(status)}
    return Reply(status, data, [*lines, verdict.gate_line(options.require)])


def _verdict_on(path: str) -> checker.Verdict:
    content = files.read(path)
    try:
        return checker.check(content)
    except checker.Rejected:
        from ..formats.certificate_file import refuse_other_file

        refuse_other_file(content, path)
        raise
