"""Time both checkers on the same certificates: python formal/benchmark.py [PROBLEM...]

Without arguments it uses the benchmarks' problems. Times are the CPU time of the whole process,
the least of three runs.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from exactrpi import checker
from exactrpi.certificate import verified


def measure(*command):
    """The exit status, CPU seconds and peak megabytes of the quickest of three runs."""

    def once():
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        return process.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024

    return min(once() for _ in range(3))


def compare(problem, program, certificate):
    words = ["certify", problem, "-o", certificate, "--max-steps", "10000"]
    subprocess.run([sys.executable, "-m", "exactrpi", *words], capture_output=True, check=False)
    status, seconds, memory = measure(sys.executable, "-I", "-S", checker.__file__, certificate)
    own_status, own_seconds, own_memory = measure(program, certificate)
    if status != own_status or status not in (0, 1, 3):
        sys.exit(f"{problem}: the checkers exit with {status} and {own_status}")
    times = f"{seconds:.2f} | {own_seconds:.3f} | {own_seconds / seconds:.2f}"
    print(f"| {problem.stem} | {times} | {memory:.0f} | {own_memory:.0f} |", flush=True)


def main():
    program = verified.find_program() or sys.exit(verified.HOW_TO_BUILD)
    usual = sorted((Path(__file__).parents[1] / "benchmarks" / "problems").glob("*.json"))
    print("| problem | Python, s | proved, s | ratio | Python, MB | proved, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for k, problem in enumerate([*map(Path, sys.argv[1:])] or usual):
            compare(problem, program, Path(folder, f"{k}.json"))


if __name__ == "__main__":
    main()
