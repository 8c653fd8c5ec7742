"""The proven gap of `approximate` against the facets and the time that it takes.

usage: python benchmarks/gap.py [PICTURE]

Each point is one round: the search at one tightening, its proof and its check, in CPU seconds.
The numbers of propofol4-s4 are from mohajamifr/MED26---Invariant-Sets-Anesthesia.
"""

import sys
import time
from pathlib import Path

import exactrpi
from exactrpi.lp.effort import Effort
from exactrpi.solvers.approximate.proving import proven
from exactrpi.solvers.approximate.search.closure import TooTight
from exactrpi.solvers.approximate.search.draft import draft
from exactrpi.solvers.approximate.search.size_estimate import estimate_size

PROBLEMS = Path(__file__).parent / "problems" / "gap"
TIGHTENINGS = [0.02 / 2.5**k for k in range(7)]
LAST_SECONDS = 3  # A round that takes longer than this is a problem's last.


def sweep(problem):
    """The facets, the gap and the seconds of ever finer rounds."""
    outline = estimate_size(problem.graph, Effort())
    for tightening in TIGHTENINGS:
        start = time.process_time()
        try:
            found = draft(outline, tightening, most_rows=100_000)
        except TooTight:
            continue
        result = exactrpi.Approximation(proven(problem, found, Effort()), problem)
        seconds = time.process_time() - start
        yield result.rows, float(result.gap), seconds
        if seconds > LAST_SECONDS:
            return


def main(picture=None):
    print("| problem | n, s | facets | gap | seconds |\n|---|--:|--:|--:|--:|")
    curves = {}
    for path in sorted(PROBLEMS.glob("*.json")):
        problem = exactrpi.load(path)
        for facets, gap, seconds in sweep(problem):
            cells = [path.stem, f"{problem.n}, {len(problem.A)}", facets, f"{100 * gap:.3g}%"]
            print("| " + " | ".join(map(str, cells)) + f" | {seconds:.1f} |", flush=True)
            curves.setdefault(path.stem, []).append((facets, 100 * gap, seconds))
    if picture:
        draw(curves, picture)


def draw(curves, picture):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for name, points in curves.items():
        facets, gaps, seconds = zip(*points, strict=True)
        left.loglog(facets, gaps, "o-", label=name)
        right.loglog(seconds, gaps, "o-")
    left.set(xlabel="facets", ylabel="proven gap, %")
    right.set(xlabel="CPU seconds of one round, with its proof and its check")
    for ax in (left, right):
        ax.grid(alpha=0.3)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}")
    figure.legend(loc="outside right center")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
