"""`exactrpi plot`"""

from argparse import ArgumentParser, Namespace

from ..core import files
from ..formats.certificate_file import check
from ..plots.drawing import save_plot
from .console import Reply
from .options import add_time_limit, add_view, view


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("certificate", metavar="CERT")
    add("-o", "--output", metavar="FILE", required=True, help=".png, .svg or .pdf")
    text = "show the slice with the other states at these values, or at 0, not the projection"
    add_view(parser, text)
    add("--node", metavar="NODE", help="with switching: draw only this node (name or number)")
    add_time_limit(parser)


def run(options: Namespace) -> Reply:
    files.check_outputs([options.output], [options.certificate])
    shown = view(options)
    save_plot(check(options.certificate), options.output, node=options.node, **shown)
    return Reply(0, {"output": options.output}, [f"Wrote {options.output}"])
