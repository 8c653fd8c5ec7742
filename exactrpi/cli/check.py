"""`exactrpi check`"""

from argparse import ArgumentParser, Namespace

from .. import checker
from ..certificate.document import Certified
from ..formats.certificate_file import check
from .console import Reply
from .options import add_binary, add_time_limit, read_problem, region_keys


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_binary(parser)
    add("certificate", metavar="CERT")
    add("--problem", metavar="PROBLEM", help="also confirm that it is about this file")
    text = "exit 0 only if a nonempty invariant set inside X is proven (maximal: and it is M)"
    text += ", and it holds the starting region if there is one"
    add("--require", choices=list(checker.REQUIREMENTS), help=text)
    text = "also run the checker that is proved correct in Coq; exit 3 if it confirms only a part"
    add("--verified", action="store_true", help=text)
    add_time_limit(parser)


def run(options: Namespace) -> Reply:
    problem = None
    if options.problem:
        problem = read_problem(options.problem, options.binary, require_constraints=False)
    result: Certified = check(options.certificate, problem)
    verdict = result.verdict
    claim = {key: value for key, value in verdict.claim.items() if key not in ("set", "P")}
    data = {"valid": True, "claim": claim, **claim, "problem_sha256": verdict.problem_sha256}
    data |= {"exactness": result.exactness, "obligations": verdict.obligations}
    data |= region_keys(result) | {"design_confirmed": result.design_confirmed}
    data |= {"design_doubt": result.design_doubt} if result.design_doubt else {}
    about = [f"It is about the problem in {options.problem}."] if options.problem else []
    lines = ["The certificate is valid.", *about, *result.design_reading, *result.lines]
    if cautions := getattr(result, "cautions", ()):
        data["cautions"], lines = list(cautions), [*lines, *cautions]
    status = verdict.exit_status if options.require is None else verdict.gate(options.require)
    gate = [] if options.require is None else [result.requirement_line(options.require)]
    if options.verified:
        from ..certificate.verified import confirm

        second = confirm(result.checked.data, result.checked.verdict)
        data["verified"] = {"whole": second.whole, "lines": list(second.lines)}
        if result.exactness != "exact":
            lines.append("The proved checker speaks of the enclosure:")
        status, lines = second.status(status), [*lines, *second.lines]
        if gate and not second.whole:
            gate = [f"{gate[0]} That is the Python checker's verdict alone."]
    if options.require is not None:
        data["required"] = {"level": options.require, "met": {0: True, 1: False}.get(status)}
    return Reply(status, data, [*lines, *gate])
