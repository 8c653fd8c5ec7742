"""Time `approximate` on plants with uncertain parameters: to a first proven set, and to a gap."""

import argparse
import json
from pathlib import Path

from released import ROOT, python

PLANTS = Path(__file__).parent / "problems" / "plants"
NAMES = [
    *("motor3", "lateral4", "pendulum4", "drive5", "masses8"),
    *("grid9", "quadrotor12-load", "masses20", "platoon30"),
]
# Stopping at the first report of progress leaves the first set, which is then proven and checked.
FIRST_SET = """
import json, sys
import exactrpi
problem, sets = exactrpi.load(sys.argv[1]), []
try:
    result = exactrpi.approximate(
        problem,
        gap=sys.argv[2],
        time_limit=float(sys.argv[3]),
        progress=lambda *found: sets.append(found),
        stop=lambda: bool(sets),
    )
    answer = {"rows": result.rows, "gap": None if result.gap is None else float(result.gap)}
except exactrpi.NotDecided:
    answer = {}
print(json.dumps({"size": f"{problem.n}, {len(problem.A)}", **answer}))
"""


def timed(tree, words, limit):
    """What the process printed as JSON, and what it took."""
    usage = python(tree, words, patience=1.5 * limit + 10)
    return json.loads(usage.output or "{}"), usage


def described(answer):
    """The cells for the rows and the gap."""
    if answer.get("rows") is None:
        return ["no set", "n/a"]
    return [answer["rows"], "none" if answer["gap"] is None else f"{100 * answer['gap']:.3g}%"]


def measure(name, options):
    path, gap, limit = PLANTS / f"{name}.json", options.gap, options.limit
    first, early = timed(ROOT, ["-c", FIRST_SET, path, gap, limit], limit)
    command = ["-m", "exactrpi", "approximate", path, "--gap", gap, "--time-limit", limit, "--json"]
    last, usage = timed(ROOT, command, limit) if "rows" in first else (first, early)
    cells = [name, first.get("size", "n/a"), *described(first), f"{early.seconds:.1f}"]
    cells += [*described(last), f"{usage.seconds:.1f}", usage.megabytes]
    if options.against:
        theirs, other = timed(options.against, command, limit)
        cells += [
            *described(theirs),
            f"{other.seconds:.1f}",
            f"{other.seconds / usage.seconds:.1f}",
        ]
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--gap", default="0.1")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each run")
    parser.add_argument(
        "--against", type=Path, metavar="TREE", help="a folder with another exactrpi to compare"
    )
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no such plant: {', '.join(sorted(unknown))}")
    if options.against and not (options.against / "exactrpi").is_dir():
        parser.error(f"{options.against} holds no folder exactrpi")
    heads = ["n, s", "first set: rows", "gap", "seconds", "last set: rows", "gap", "seconds", "MB"]
    heads += ["other tree: rows", "gap", "seconds", "ratio"] if options.against else []
    print(f"| plant | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
    for name in options.names or NAMES:
        print(f"| {' | '.join(map(str, measure(name, options)))} |", flush=True)


if __name__ == "__main__":
    main()
