"""How time and memory grow with n, s, the index and the number of facets."""

import argparse
import json
import math
import tempfile
from pathlib import Path

from families import chain, polygon
from released import ROOT, python

MEASURE = """
import json, sys, time, exactrpi, exactrpi.checker
problem, check, spent = exactrpi.load(sys.argv[1]), exactrpi.checker.check, []
def timed(data):
    start = time.process_time()
    verdict = check(data)
    spent.append(time.process_time() - start)
    return verdict
exactrpi.checker.check = timed
start = time.process_time()
result = exactrpi.certify(problem, max_steps=10_000, max_rows=10**6)
whole = time.process_time() - start
print(json.dumps([result.index, result.facets, whole, spent[-1], len(result.checked.data) // 1000]))
"""

# For each sweep: its problems, and the column that it varies.
SWEEPS = {
    "states": (lambda: (chain(m, 0.2) for m in (2, 4, 8, 12, 15)), "n"),
    "matrices": (lambda: (chain(2, 0.5, s) for s in (2, 4, 8, 16, 32, 64)), "s"),
    "index": (lambda: (chain(2, t) for t in (0.1, 0.03, 0.01, 0.003, 0.0015, 0.001)), "index"),
    "facets": (lambda: (polygon(m) for m in (101, 301, 1001, 2201, 5001)), "facets"),
}
COLUMNS = ["n", "s", "index", "facets", "certify, s", "check, s", "certificate, kB", "MB"]


def measure(problem):
    """One run in a process of its own, so that the peak memory is its own too."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "problem.json")).write_text(json.dumps(problem.to_dict()))
        usage = python(ROOT, ["-c", MEASURE, path])
    values = [problem.n, len(problem.A), *json.loads(usage.output), usage.megabytes]
    return dict(zip(COLUMNS, values, strict=True))


def exponent(runs, size):
    """The p for which the time grows like size^p, over the larger half of a sweep."""
    first, last = runs[(len(runs) - 1) // 2], runs[-1]
    return math.log(last["certify, s"] / first["certify, s"]) / math.log(last[size] / first[size])


def draw(curves, picture):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.1), layout="constrained")
    (panels,) = figure.subplots(1, len(curves), sharey=True, squeeze=False)
    for ax, (name, runs) in zip(panels, curves.items(), strict=True):
        sizes = [run[SWEEPS[name][1]] for run in runs]
        ax.loglog(sizes, [run["certify, s"] for run in runs], "o-", label="certify, with its check")
        ax.loglog(sizes, [run["check, s"] for run in runs], "s--", label="check alone")
        ax.set_xticks(sizes, map(str, sizes), fontsize=8, rotation=45)
        ax.set_xticks([], minor=True)
        ax.set_xlabel(name)
        ax.grid(alpha=0.3)
    panels[0].set_ylabel("processor seconds")
    panels[0].legend()
    figure.savefig(picture, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sweeps", nargs="*", help=f"among {', '.join(SWEEPS)}")
    parser.add_argument("--picture", help="draw the sweeps into this file")
    options = parser.parse_args()
    if unknown := [name for name in options.sweeps if name not in SWEEPS]:
        parser.error(f"unknown sweep {unknown[0]}")
    print("| sweep | " + " | ".join(COLUMNS) + " |\n|---|" + "--:|" * len(COLUMNS))
    curves = {}
    for name in options.sweeps or SWEEPS:
        for problem in SWEEPS[name][0]():
            curves.setdefault(name, []).append(run := measure(problem))
            cells = (f"{v:.2f}" if isinstance(v, float) else str(v) for v in run.values())
            print(f"| {name} | " + " | ".join(cells) + " |", flush=True)
    for name, runs in curves.items():
        print(f"Time grows like {name}^{exponent(runs, SWEEPS[name][1]):.2f}.")
    if options.picture:
        draw(curves, options.picture)


if __name__ == "__main__":
    main()
