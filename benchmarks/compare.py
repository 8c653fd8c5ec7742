"""Time exactrpi against float loops, the released commit, its exact-only mode and ampyc."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import float_loop
from released import ROOT, python, released_tree

import exactrpi
import exactrpi.checker

HERE = Path(__file__).parent
PROBLEMS = [
    *("aircraft-pitch", "chain10", "chain20", "chain4-fast", "chain4-s2-fast"),
    *("chain4", "chain6-s2", "chain6", "pympc-cartpole"),
]
BEST_OF = """
import sys, time, exactrpi
problem, times = exactrpi.load(sys.argv[1]), []
for _ in range(int(sys.argv[2])):
    start = time.process_time()
    exactrpi.certify(problem)
    times.append(time.process_time() - start)
print(min(times))
"""


def best_times(tasks, rounds, clock=time.process_time):
    """Take turns, so that a busy moment hits all tasks alike. Slow ones get fewer rounds."""
    times, answers = {name: [] for name in tasks}, {}
    for _ in range(rounds):
        for name, task in tasks.items():
            if sum(times[name]) < 3:
                start = clock()
                answers[name] = task()
                times[name].append(clock() - start)
    return {name: min(values) for name, values in times.items()}, answers


def apart(tree, path, rounds):
    """The best time of `certify` in a process of its own, and that process's peak memory."""
    usage = python(tree, ["-c", BEST_OF, path, rounds])
    return float(usage.output), usage.megabytes


def exact_only(problem, answer, limit):
    start = time.perf_counter()
    result = exactrpi.certify(problem, exact_only=True, time_limit=limit)
    if result.reason:
        return f"over {limit:g}"
    if (result.index, result.facets) != answer:
        raise SystemExit(f"{problem.name}: --exact-only gives another answer: {result!r}")
    return f"{time.perf_counter() - start:.1f}"


def ampyc(interpreter, data, answer, ours, limit):
    if interpreter is None or len(data[0]) > 1:
        return "n/a"
    request = json.dumps([array.tolist() for array in data])
    command = [interpreter, HERE / "ampyc_worker.py"]
    try:
        done = subprocess.run(command, input=request, capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return f"over {limit:g}"
    if done.returncode:
        return "fails"
    seconds, *theirs = json.loads(done.stdout.splitlines()[-1])
    remark = "" if tuple(theirs) == answer else f", answers {theirs[0]}, {theirs[1]}"
    return f"{seconds:.1f} ({seconds / ours:.0f}×{remark})"


def start_up(rounds):
    command = Path(sys.executable).with_name("exactrpi")
    with tempfile.TemporaryDirectory() as folder:
        example = HERE.parent / "examples" / "four-vertex.json"
        commands = {
            "whole": [command, "certify", example, "-o", Path(folder, "cert.json")],
            "imports": [sys.executable, "-c", "import numpy, gmpy2"],
        }
        tasks = {
            name: lambda words=words: subprocess.run(words, check=True, capture_output=True)
            for name, words in commands.items()
        }
        times, _ = best_times(tasks, 3 * rounds, time.perf_counter)
    print(
        f"The whole command on four-vertex: {times['whole']:.3f} s, which is "
        f"{times['whole'] / times['imports']:.2f} times `python -c 'import numpy, gmpy2'`."
    )


def measure(path, options):
    """One line of the table, and the ratios that `main` sums up."""
    problem = exactrpi.load(path)
    data, result = float_loop.arrays(problem), exactrpi.certify(problem)
    answer, certificate = (result.index, result.facets), result.checked.data
    tasks = {
        "certify": lambda: exactrpi.certify(problem),
        "check": lambda: exactrpi.checker.check(certificate),
        "highs": lambda: float_loop.solve(*data),
        "daqp": lambda: float_loop.solve(*data, solver=float_loop.Daqp),
    }
    times, answers = best_times(tasks, options.rounds)
    ratios = [times["certify"] / times[loop] for loop in ("highs", "daqp")]
    cells = [path.stem, f"{problem.n}, {len(problem.A)}", *answer]
    cells += [f"{times[name]:.3f}" for name in ("certify", "check")]
    for loop, ratio in zip(("highs", "daqp"), ratios, strict=True):
        remark = "" if answers[loop] == answer else ", answers {}, {}".format(*answers[loop])
        cells.append(f"{times[loop]:.3f} ({ratio:.2f}{remark})")
    ours, megabytes = apart(ROOT, path, options.rounds)
    theirs = apart(released_tree(), path, options.rounds)[0] if options.released else None
    cells += [
        f"{theirs:.3f} ({ours / theirs:.2f})" if theirs else "n/a",
        exact_only(problem, answer, options.limit) if options.limit else "n/a",
        ampyc(options.ampyc, data, answer, times["certify"], options.limit),
        len(certificate) // 1000,
        megabytes,
    ]
    return cells, [*ratios, times["check"] / times["daqp"], theirs and ours / theirs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help="files, or names in benchmarks/problems")
    parser.add_argument("--ampyc", metavar="PYTHON", help="an interpreter that has ampyc")
    parser.add_argument("--limit", type=float, default=5, help="seconds for the two slow rivals")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--released", action="store_true", help="also time the released commit")
    options = parser.parse_args()
    heads = ["problem", "n, s", "index", "facets", "certify", "check", "HiGHS loop", "DAQP loop"]
    heads += ["released", "exact-only", "ampyc", "kB", "MB"]
    print("| " + " | ".join(heads) + " |\n|---|" + "--:|" * (len(heads) - 1))
    ratios = []
    for name in options.problems or PROBLEMS:
        path = Path(name) if Path(name).is_file() else HERE / "problems" / f"{name}.json"
        cells, line = measure(path, options)
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
        ratios.append(line)
    titles = ["certify / HiGHS loop", "certify / DAQP loop", "check / DAQP loop", "now / released"]
    for title, column in zip(titles, zip(*ratios, strict=True), strict=True):
        if all(column):
            mean = statistics.geometric_mean(column)
            print(f"{title}: geometric mean {mean:.3f}, worst {max(column):.2f}.")
    start_up(options.rounds)


if __name__ == "__main__":
    main()
