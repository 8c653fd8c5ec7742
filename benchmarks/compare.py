"""Time exactrpi against float loops, its own exact-only mode and ampyc, and compare the answers."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import float_loop

import exactrpi
import exactrpi.checker

HERE = Path(__file__).parent
PEAK_MEMORY = """
import sys, exactrpi
exactrpi.certify(exactrpi.load(sys.argv[1]))
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def best_times(tasks, rounds):
    """Take turns, so that a busy moment hits all tasks alike. Slow ones get fewer rounds."""
    times, answers = {name: [] for name in tasks}, {}
    for _ in range(rounds):
        for name, task in tasks.items():
            if sum(times[name]) < 8:
                start = time.perf_counter()
                answers[name] = task()
                times[name].append(time.perf_counter() - start)
    return {name: min(values) for name, values in times.items()}, answers


def peak_megabytes(path):
    done = subprocess.run([sys.executable, "-c", PEAK_MEMORY, path], capture_output=True, text=True)
    return int(done.stdout) // 1024 if done.returncode == 0 else "n/a"


def exact_only(problem, answer, limit):
    start = time.perf_counter()
    result = exactrpi.certify(problem, exact_only=True, time_limit=limit)
    if result.reason:
        return f"over {limit:g}"
    if (result.index, result.facets) != answer:
        raise SystemExit(f"{problem.name}: --exact-only gives another answer: {result!r}")
    return f"{time.perf_counter() - start:.1f}"


def ampyc(python, data, answer, ours, limit):
    if python is None or len(data[0]) > 1:
        return "n/a"
    request = json.dumps([array.tolist() for array in data])
    command = [python, HERE / "ampyc_worker.py"]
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
        times, _ = best_times(tasks, 3 * rounds)
    print(
        f"The whole command on four-vertex: {times['whole']:.3f} s, which is "
        f"{times['whole'] / times['imports']:.2f} times `python -c 'import numpy, gmpy2'`."
    )


def measure(path, options):
    """One line of the table, and the ratios to the two float loops."""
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
    cells += [
        exact_only(problem, answer, options.limit) if options.limit else "n/a",
        ampyc(options.ampyc, data, answer, times["certify"], options.limit),
        len(certificate) // 1000,
        peak_megabytes(path),
    ]
    return cells, ratios


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", type=Path)
    parser.add_argument("--ampyc", metavar="PYTHON", help="an interpreter that has ampyc")
    parser.add_argument("--limit", type=float, default=60, help="seconds for the two slow rivals")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    heads = ["problem", "n, s", "index", "facets", "certify", "check", "HiGHS loop", "DAQP loop"]
    heads += ["exact-only", "ampyc", "kB", "MB"]
    print("| " + " | ".join(heads) + " |\n|---|" + "--:|" * (len(heads) - 1))
    ratios = []
    for path in options.problems or sorted((HERE / "problems").glob("*.json")):
        cells, pair = measure(path, options)
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
        ratios.append(pair)
    for loop, column in zip(("HiGHS", "DAQP"), zip(*ratios, strict=True), strict=True):
        mean = statistics.geometric_mean(column)
        print(f"certify / {loop} loop: geometric mean {mean:.3f}, worst {max(column):.2f}.")
    start_up(options.rounds)


if __name__ == "__main__":
    main()
