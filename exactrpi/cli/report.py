"""`exactrpi report`"""

from argparse import ArgumentParser, Namespace

from ..report.page import write_report
from .console import Reply
from .options import add_time_limit, add_view, check_extension, view


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("certificates", nargs="+", metavar="CERT", help="or a folder of *.cert.json files")
    add("-o", "--output", metavar="FILE.html", required=True)
    add("--evidence", metavar="FOLDER", help="also write a folder with all that a re-check needs")
    text = "demand the proved checker, and put its sources in the evidence folder"
    add("--verified", action="store_true", help=text)
    add_view(parser, "the slice has the other states at these values, or at 0 if not named")
    add("--node", metavar="NODE", help="with switching: picture only this node (name or number)")
    add_time_limit(parser)


def run(options: Namespace) -> Reply:
    check_extension(options.output, ".html")
    results = write_report(
        options.certificates,
        options.output,
        evidence=options.evidence,
        node=options.node,
        verified=options.verified,
        **view(options),
    )
    statuses = [result.exit_status for result in results]
    data = {"output": options.output, "evidence": options.evidence, "claims_exit": statuses}
    data["outcomes"] = [result.outcome for result in results]
    lines = [f"The certificates are valid. Report: {options.output}"]
    if not all(result.passes for result in results):
        lines.append("Not every claim in it is a proven yes: see its first page.")
    return Reply(0, data, lines + [f"Evidence: {options.evidence}"] * bool(options.evidence))
