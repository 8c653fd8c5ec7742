"""Repeat the numerical study of Wang and Axehill in exact arithmetic.

    python examples/paper_study.py [--quick] [--output FOLDER]

It prints Markdown tables with the paper's figures beside ours, and draws three pictures.
Times are CPU seconds of the iteration alone, without the certificate.
"""

import argparse
import time
from collections import deque
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

import exactrpi

METHODS = ("standard", "self-restricted", "incremental")
STYLES = (("#0072b2", "o"), ("#d55e00", "s"), ("#009e73", "^"))
GAMMAS = ("0.80", "0.88", "0.94", "0.98", "1.00", "1.01")
FOUR_VERTEX = exactrpi.load(Path(__file__).with_name("four-vertex.json"))

# What the paper reports, in the order of METHODS.
PAPER_ROWS = ("5460", "12500", "5460")
PAPER_SIXTH = (
    ("508/20", "14.01/2.38", "0.170", "6/5"),
    ("2916/20", "90.65/2.38", "0.026", "6/4"),
    ("508/20", "8.07/10.64", "1.319", "0/0"),
)
PAPER_GROWTH = {
    "n": (1.14, 1.18, 1.05),
    "s": (57, 55, 103),
    "m_X": (3.73, 5.25, 3.12),
    "k*": (63, 411, 41),
}


def gamma_family(j, disturbed=True):
    """The first two vertex matrices times γ_j, for j = 1 to 6."""
    gamma = Fraction(GAMMAS[j - 1])
    A = [[[gamma * v for v in line] for line in M] for M in FOUR_VERTEX.A[:2]]
    return exactrpi.Problem(A, FOUR_VERTEX.X, FOUR_VERTEX.W if disturbed else None)


def random_problem(seed, largest, n, s, m):
    """The leading part of one random instance whose sizes (n, s, m) are `largest`.

    The matrices follow the paper's generator. It leaves the constraints open: ours are
    opposite pairs of random unit normals with offset 1, so that X is bounded.
    """
    q, most_matrices, most_rows = largest
    random = np.random.RandomState(seed)
    drift = np.eye(q) + 0.25 * np.eye(q, k=1) - 0.15 * np.eye(q, k=-1)
    B = (drift + 0.35 * random.standard_normal((most_matrices, q, q)))[:s, :n, :n]
    normals = random.standard_normal((most_rows // 2, q))[: m // 2, :n]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return exactrpi.Problem(
        [0.84 * M / np.linalg.norm(M, 2) for M in B],
        {"H": np.vstack([normals, -normals]), "h": [1] * m},
        {"lower": [-0.006] * n, "upper": [0.006] * n},
    )


def sweeps(quick):
    """For each sweep, its problems by the value that it varies."""
    most = 2 if quick else None
    return {
        "n": {n: random_problem(110, (10, 2, 20), n, 2, 20) for n in range(2, 11, 2)[:most]},
        "s": {s: random_problem(206, (3, 6, 10), 3, s, 10) for s in range(1, 7)[:most]},
        "m_X": {m: random_problem(318, (3, 2, 18), 3, 2, m) for m in range(6, 19, 2)[:most]},
        "k*": {j: gamma_family(j) for j in range(1, 7)[:most]},
    }


def last_step(problem, method, reduce, updates=None):
    return deque(exactrpi.iterations(problem, method, reduce=reduce, updates=updates), maxlen=1)[0]


def median_seconds(tasks, runs):
    """Each task's median time after a warm-up. Their order alternates between runs."""
    times: dict[object, list[float]] = {task: [] for task in tasks}
    for run in range(runs + 1):
        for task in tasks[:: (-1) ** run]:
            begun = time.process_time()
            task()
            times[task].append(time.process_time() - begun)
    return [max(median(times[task][1:]), 1e-6) for task in tasks]


def table(title, header, lines):
    print(f"\n### {title}\n")
    for line in [header, ["---"] * len(header), *lines]:
        print("| " + " | ".join(map(str, line)) + " |", flush=True)


def validation(folder, quick):
    result = exactrpi.certify(FOUR_VERTEX)
    share = result.set.area() / FOUR_VERTEX.X.area()
    lines = [
        ["determination index", 5, result.index],
        ["facets", 24, result.facets],
        ["share of the area of X", "80.9%", f"{float(share):.4%}"],
    ]
    for method, expected in zip(METHODS, PAPER_ROWS, strict=True):
        begun = time.process_time()
        steps = list(
            exactrpi.iterations(FOUR_VERTEX, method, reduce="none", max_steps=2 if quick else 5)
        )
        seconds = time.process_time() - begun
        same = all(step.iterate.equals(result.iterate(step.k)) for step in steps)
        lines += [
            [
                f"{method}: iterates equal the certified ones",
                "to 1e-7",
                "exactly" if same else "NO",
            ],
            [
                f"{method}: unreduced rows",
                f"{expected} in X_5",
                f"{steps[-1].rows} in X_{steps[-1].k} ({seconds:.1f} s)",
            ],
        ]
    table("Four vertices", ["", "paper", "exactrpi"], lines)

    figure = Figure(figsize=(6, 4.2), layout="constrained")
    ax = figure.subplots()
    for k, colour in ((0, "#e8eef4"), (1, "#c0d5e8"), (2, "#88b2d6"), (5, "#3f83bb")):
        corners = np.array(result.iterate(k).vertices(), dtype=float)
        label = f"$X_{k}$" + (" = M" if k == result.index else "")
        ax.fill(*corners.T, facecolor=colour, edgecolor="#17324a", linewidth=0.7, label=label)
    ax.set(aspect="equal", xlabel="$x_1$", ylabel="$x_2$")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(folder / "study-iterates.png", dpi=110, bbox_inches="tight")


def redundancy(folder, quick):
    families = range(1, 3 if quick else 7)
    times, lines = {}, []
    for j in families:
        lines.append([j, GAMMAS[j - 1], j])
        for disturbed in (True, False):
            problem = gamma_family(j, disturbed)
            lines[-1].append(exactrpi.certify(problem).index)
            for method in METHODS:
                tasks = [partial(last_step, problem, method, how) for how in ("none", "full")]
                times[method, disturbed, j] = median_seconds(tasks, 1 if quick else 4)
    table("The γ families", ["j", "γ", "index, paper", "index", "index with W = {0}"], lines)

    eta = {key: reduced / unreduced for key, (unreduced, reduced) in times.items()}
    last, lines = families[-1], []
    for method, paper in zip(METHODS, PAPER_SIXTH, strict=True):
        rows = (last_step(gamma_family(last), method, how).rows for how in ("none", "full"))
        gains = (sum(eta[method, d, j] < 1 for j in families) for d in (True, False))
        ours = [
            "/".join(map(str, rows)),
            "/".join(f"{t:.3f}" for t in times[method, True, last]),
            f"{eta[method, True, last]:.3f}",
            "/".join(map(str, gains)),
        ]
        lines += [[method, "paper, j = 6", *paper], ["", f"exactrpi, j = {last}", *ours]]
    header = ["rows, unreduced/reduced", "seconds", "η", "cases with η < 1, with/without W"]
    table("Full redundancy removal", ["method", "", *header], lines)

    cases = [(m, d) for d in (True, False) for m in METHODS]
    lines = [
        [m, "box" if d else "{0}", *(f"{eta[m, d, j]:.2f}" for j in families)] for m, d in cases
    ]
    table("η for each family", ["method", "W", *(f"j = {j}" for j in families)], lines)

    figure = Figure(figsize=(8, 3.4), layout="constrained")
    for ax, disturbed in zip(figure.subplots(1, 2, sharey=True), (True, False), strict=True):
        ax.axhline(1, color="grey", linewidth=0.8)
        curves(ax, families, [[eta[m, disturbed, j] for j in families] for m in METHODS])
        title = "With disturbance" if disturbed else "W = {0}"
        ax.set(title=title, xlabel="family j", yscale="log")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        ax.minorticks_off()
    figure.axes[0].set_ylabel("η = reduced / unreduced time")
    save_with_legend(figure, folder / "study-redundancy.png")


def scaling(folder, quick):
    figure, lines = Figure(figsize=(8, 6), layout="constrained"), []
    for ax, (name, problems) in zip(figure.subplots(2, 2).flat, sweeps(quick).items(), strict=True):
        updates, values = None if name == "k*" else 3, list(problems)
        times = np.array(
            [
                median_seconds(
                    [partial(last_step, problem, method, "none", updates) for method in METHODS],
                    1 if quick else 5,
                )
                for problem in problems.values()
            ]
        )
        lines.append(
            [
                f"{name}: {values[0]} to {values[-1]}",
                " / ".join(map(str, PAPER_GROWTH[name])),
                " / ".join(f"{v:.3g}" for v in times[-1] / times[0]),
                " / ".join(f"{v:.3f}" for v in times[-1]),
                METHODS[times[-1].argmin()],
            ]
        )
        curves(ax, values, times.T)
        ax.set(xlabel=f"${name.replace('*', '^*')}$", ylabel="CPU seconds")
        if name in ("s", "k*"):
            ax.set_yscale("log")
        else:
            ax.set_ylim(bottom=0)
    header = ["sweep", "growth in time, paper", "growth", "seconds at the end", "fastest there"]
    table("Scaling (standard / self-restricted / incremental)", header, lines)
    save_with_legend(figure, folder / "study-scaling.png")


def curves(ax, values, series):
    for method, (colour, marker), points in zip(METHODS, STYLES, series, strict=True):
        ax.plot(values, points, color=colour, marker=marker, label=method)
    ax.set_xticks(values)
    ax.grid(alpha=0.3)


def save_with_legend(figure, path):
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="the smallest cases only, timed once")
    parser.add_argument("--output", type=Path, default=Path("study"), help="folder for pictures")
    options = parser.parse_args(words)
    options.output.mkdir(parents=True, exist_ok=True)
    for part in (validation, redundancy, scaling):
        part(options.output, options.quick)
    print(f"\nThe pictures are in {options.output}. CPU time: {time.process_time():.0f} s.")


if __name__ == "__main__":
    main()
