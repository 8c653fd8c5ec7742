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
    return Reply(verdict.exit_status, data | {"obligations": verdict.obligations}, lines)


def _verdict_on(path: str) -> checker.Verdict:
    content = files.read(path)
    try:
        return checker.check(content)
    except checker.Rejected:
        from ..formats.certificate_file import refuse_other_file

        refuse_other_file(content, path)
        raise
