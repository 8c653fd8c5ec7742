"""Time `control_invariant` against the same iteration on the `polytope` package's projection.

The rival is told the number of steps, so it makes no test of convergence, and it proves nothing.
Our time includes the proof and its check. All times are CPU seconds.
"""

import argparse
import logging
import math
import signal
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

import exactrpi
from exactrpi.geometry.disturbance import vertices

HERE = Path(__file__).parent


def integrators(n, m=1, spread=0):
    """A chain of n integrators, sampled at 1 s. m inputs act on the last m states.

    Every state and input is limited to 1. With a spread, the inputs' gain is uncertain.
    """
    A = [[Fraction(k >= i, math.factorial(abs(k - i))) for k in range(n)] for i in range(n)]
    B = [[Fraction(i < n - j, math.factorial(abs(n - j - i))) for j in range(m)] for i in range(n)]
    gains = [1 - Fraction(spread), 1] if spread else [1]
    limits = [[0] * n + [sign * (i == j) for i in range(m)] for j in range(m) for sign in (1, -1)]
    return exactrpi.Problem(
        [A] * len(gains),
        {"lower": [-1] * n, "upper": [1] * n},
        B=[[[gain * v for v in line] for line in B] for gain in gains],
        XU={"H": limits, "h": [1] * len(limits)},
        name=f"chain{n}" + f"-m{m}" * (m > 1) + "-s2" * bool(spread),
    )


def problems():
    for name in ("double-integrator", "truck5", "lane4"):
        yield exactrpi.load(HERE / "problems" / "inputs" / f"{name}.json")
    yield from map(integrators, (3, 4, 5))
    yield from (integrators(n, m=2) for n in (3, 4, 5))
    yield from (integrators(n, spread="1/5") for n in (2, 3, 4))


def polytope_loop(problem, steps):
    """The seconds and the rows after so many steps."""
    logging.disable(logging.WARNING)  # It says which LP solvers it lacks.
    import polytope

    n, m = problem.n, problem.m
    (H, h), (F, f) = problem.X.to_arrays(), problem.XU.to_arrays()
    maps = [np.hstack([A, B]).astype(float) for A, B in zip(problem.A, problem.B, strict=True)]
    W, start = np.array(vertices(problem.W), float), time.process_time()
    for _ in range(steps):
        normals = [np.hstack([H, np.zeros((len(h), m))]), F, *(H @ AB for AB in maps)]
        offsets = [h, f, *[h - (H @ W.T).max(axis=1)] * len(maps)]
        pairs = polytope.Polytope(np.vstack(normals), np.concatenate(offsets))
        shadow = polytope.reduce(pairs.project(list(range(1, n + 1))))
        H, h = shadow.A, shadow.b
    return time.process_time() - start, len(h)


class OutOfTime(BaseException):
    """Not an Exception, so that the rival does not catch it."""


def out_of_time(*_):
    raise OutOfTime


def rival(problem, result, ours, limit):
    if result.index is None or not limit:
        return "n/a"
    signal.signal(signal.SIGPROF, out_of_time)
    try:
        signal.setitimer(signal.ITIMER_PROF, limit)
        seconds, rows = polytope_loop(problem, result.index)
    except OutOfTime:
        return f"over {limit:g}"
    except Exception as error:  # The rival's failure is a result.
        return f"fails ({type(error).__name__})"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    remark = "" if rows == result.facets else f", {rows} rows"
    return f"{seconds:.2f} ({seconds / ours:.0f}×{remark})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="which problems (default: all)")
    parser.add_argument("--limit", type=float, default=30, help="seconds for the rival")
    options = parser.parse_args()
    heads = ["problem", "n, m, s", "status", "index", "rows", "exactrpi", "kB", "polytope"]
    print("| " + " | ".join(heads) + " |\n|---|" + "--:|" * (len(heads) - 1))
    exactrpi.control_invariant(integrators(2))  # Imports are not timed on either side.
    for problem in problems():
        if options.names and problem.name not in options.names:
            continue
        start = time.process_time()
        result = exactrpi.control_invariant(problem)
        seconds = time.process_time() - start
        status = f"gap {float(result.gap):.2%}" if result.gap else result.status
        cells = [problem.name, f"{problem.n}, {problem.m}, {len(problem.A)}", status]
        cells += ["n/a" if result.index is None else result.index, result.rows, f"{seconds:.2f}"]
        cells += [len(result.checked.data) // 1000, rival(problem, result, seconds, options.limit)]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
