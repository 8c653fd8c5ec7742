"""The commands and their options."""

import argparse
from typing import NoReturn

from ..errors import InputError
from ..version import __version__

_EXIT = """exit status: 0 proven yes; 1 proven no (empty, not invariant); 2 bad input or usage;
3 not decided within the limits; 4 certificate rejected"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def count(text: str) -> int:
    if (value := int(text)) < 0:
        raise argparse.ArgumentTypeError("must not be negative")
    return value


def seconds(text: str) -> float:
    if not (value := float(text)) >= 0:
        raise argparse.ArgumentTypeError("must be 0 or more seconds")
    return value


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="exactrpi",
        description="Compute the maximal robust positively invariant set M exactly, and prove it.",
        epilog=_EXIT,
    )
    top.add_argument("--version", action="version", version=f"exactrpi {__version__}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, text: str, reads_problem: bool = True) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=text, description=text, epilog=_EXIT, allow_abbrev=False
        )
        sub.set_defaults(module=name)
        sub.add_argument(
            "--json", action="store_true", help="print one JSON object instead of text"
        )
        if reads_problem:
            text = "read the doubles of .mat and .npz files as their exact binary values"
            sub.add_argument("--binary", action="store_true", help=text)
        return sub

    def solving(sub: argparse.ArgumentParser, output: str = "write the certificate here") -> None:
        sub.add_argument("-o", "--output", metavar="CERT", help=output)
        text = "go no further than X_K (default 1000)"
        sub.add_argument("--max-steps", type=count, default=1000, metavar="K", help=text)
        text = "stop after this time, and keep what is proven by then"
        sub.add_argument("--time-limit", type=seconds, metavar="SECONDS", help=text)

    sub = command("certify", "compute M and its determination index, with a checked proof")
    sub.add_argument("problems", nargs="+", metavar="PROBLEM")
    solving(sub, "write the certificate here; for several problems, a folder")
    add = sub.add_argument
    add("--max-rows", type=count, default=100_000, metavar="N", help="row limit (default 100000)")
    add("--exact-only", action="store_true", help="solve every linear program with cddlib")
    methods = ["standard", "self-restricted", "incremental"]
    add("--method", choices=methods, help="run one of the paper's three iterations")
    add("--reduce", metavar="HOW", help="none, duplicates, periodic:K, threshold:M or full")
    add("--start", metavar="SET", help="iterate from this set instead of X (Theorem 2)")
    add("--inner", metavar="CERT", help="if undetermined, write an inner set's certificate here")
    add("--jobs", type=count, default=1, metavar="N", help="processes for several problems")

    add = command("check", "re-check a certificate with the independent checker").add_argument
    add("certificate", metavar="CERT")
    add("--problem", metavar="PROBLEM", help="also confirm that it is about this file")

    add = command("export", "write a certificate's set to a file", False).add_argument
    add("certificate", metavar="CERT")
    text = ".json, .csv, .ine or .smt2; with --rounded also .mat, .npz or .h"
    add("-o", "--output", metavar="SET", required=True, help=text)
    add("--rounded", action="store_true", help="a set of doubles that is itself proven safe")
    add("--single", action="store_true", help="the same in single precision")
    add("--digits", type=count, metavar="N", help="the same with N significant digits")
    text = "where the rounded set's certificate goes (default SET.cert.json)"
    add("--certificate", dest="proof", metavar="CERT", help=text)
    add("--time-limit", type=seconds, metavar="SECONDS", help="give up rounding after this time")

    sub = command("crosscheck", "judge a set that another tool computed")
    add = sub.add_argument
    add("problem", metavar="PROBLEM")
    add("set", metavar="SET")
    solving(sub)
    add("--tolerance", metavar="T", help="also exit 0 if within this share of M's widths")
    add("--index", type=count, metavar="K", help="the index that the other tool reported")

    sub = command("analyze", "prove stability, nonemptiness and finite determination")
    add = sub.add_argument
    add("problem", metavar="PROBLEM")
    solving(sub)
    sub.set_defaults(max_steps=None)
    add("--contractive", metavar="SET", help="run Corollary 7's test with this set")
    add("--minimal-set", metavar="CERT", help="certify an invariant outer approximation of R")
    add("--accuracy", default="0.01", metavar="SHARE", help="of that, in R's widths (default 0.01)")

    add = command("report", "write a report for a safety case", False).add_argument
    add("certificates", nargs="+", metavar="CERT")
    add("-o", "--output", metavar="FILE.html", required=True)
    add("--evidence", metavar="FOLDER", help="also write a folder with all that a re-check needs")

    add = command("plot", "draw a certificate's sets", False).add_argument
    add("certificate", metavar="CERT")
    add("-o", "--output", metavar="FILE", required=True, help=".png, .svg or .pdf")
    add("--states", nargs=2, metavar="NAME", help="the two states to show (default: the first two)")
    text = "show the slice with the other states at these values, or at 0, not the projection"
    add("--at", nargs="*", metavar="NAME=VALUE", help=text)
    return top
