"""Time whole commands on hard problems, with this tree and with the released commit."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import families
from released import ROOT, python, released_tree

import exactrpi

DEEP = ["--max-steps", 10_000]


def stored(name):
    return lambda: exactrpi.load(ROOT / "benchmarks" / "problems" / f"{name}.json")


def certifying(*options):
    return lambda problem: ["certify", problem, "-o", problem.with_suffix(".out.json"), *options]


def checking_a_float_copy(problem):
    H, h = exactrpi.certify(exactrpi.load(problem)).set.to_arrays()
    (copy := problem.with_suffix(".set.json")).write_text(
        json.dumps({"H": H.tolist(), "h": h.tolist()})
    )
    return ["crosscheck", problem, copy, "--tolerance", "1e-6"]


def rounding(problem):
    exactrpi.certify(exactrpi.load(problem)).save(proof := problem.with_suffix(".cert.json"))
    return ["export", proof, "--rounded", "-o", problem.with_suffix(".rounded.json")]


# For each case: the problem, its command, and the time limit that the released commit gets.
CASES = {
    "springs12-s4": (stored("springs12-s4"), certifying("--max-steps", 3), 15),
    "governor9": (lambda: families.governor(3, 0.1), certifying(), 15),
    "propofol4": (stored("propofol4"), certifying(*DEEP), 10),
    "kilohertz4": (stored("kilohertz4"), certifying(*DEEP), 30),
    "reactor30": (stored("reactor30"), certifying(), 60),
    "reactor30-crosscheck": (stored("reactor30"), checking_a_float_copy, 120),
    "reactor30-rounded": (stored("reactor30"), rounding, 120),
    "chain100": (lambda: families.chain(50, 1.3, cost=1), certifying(), 60),
    "lossy6": (lambda: families.lossy_chain(3, 0.3, 2, 10), certifying(), None),
}
# For each case: the problem and a time limit, which the whole command should keep.
LIMITED = {
    "propofol4-limit": (stored("propofol4"), 2),
    "kilohertz4-limit": (stored("kilohertz4"), 4),
}


def outcome(usage):
    """A few words on what a command reached, and whether that is all that was asked."""
    if not usage.output:
        return "no answer", False
    answer = json.loads(usage.output)
    if answer.get("status") == "determined" and answer.get("facets"):
        return f"index {answer['index']}, {answer['facets']} facets", True
    if "steps" in answer and "status" in answer:
        return f"step {answer['steps']}", f"limit of {answer['steps']} steps" in answer["reason"]
    if "close" in answer:
        return "close" if answer["close"] else "not shown close", bool(answer["close"])
    return (f"{answer['rows']} rows", True) if "rows" in answer else ("not decided", False)


def written(problem, path):
    path.write_text(json.dumps(problem.to_dict()))
    return path


def measure(name, folder, against_release):
    make, command, limit = CASES[name]
    words = ["-m", "exactrpi", *command(written(make(), folder / f"{name}.json")), "--json"]
    ours = python(ROOT, words)
    cells = [name, outcome(ours)[0], f"{ours.seconds:.1f}", ours.megabytes]
    if not against_release:
        return cells
    if limit is None:
        return [*cells, "n/a", "", "", ""]
    theirs = python(released_tree(), [*words, "--time-limit", limit], patience=2 * limit)
    reached, complete = outcome(theirs)
    ratio = f"{'' if complete else 'over '}{theirs.seconds / ours.seconds:.1f}"
    return [*cells, reached, f"{theirs.seconds:.1f}", theirs.megabytes, ratio]


def overshoot(name, folder):
    make, limit = LIMITED[name]
    words = certifying(*DEEP, "--time-limit", limit)(written(make(), folder / f"{name}.json"))
    start = time.perf_counter()
    usage = python(ROOT, ["-m", "exactrpi", *words, "--json"])
    seconds = time.perf_counter() - start
    print(
        f"{name}: {seconds:.1f} s by the clock with a limit of {limit} s, for {outcome(usage)[0]}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"among {', '.join(CASES | LIMITED)}")
    parser.add_argument("--released", action="store_true", help="also time the released commit")
    options = parser.parse_args()
    names = options.cases or [*CASES, *LIMITED]
    if unknown := [name for name in names if name not in CASES | LIMITED]:
        parser.error(f"unknown case {unknown[0]}")
    released = " released: result | seconds | MB | times faster |" * options.released
    print(f"| case | result | seconds | MB |{released}")
    print("|---|---|--:|--:|" + "---|--:|--:|--:|" * options.released)
    with tempfile.TemporaryDirectory() as folder:
        for name in filter(CASES.get, names):
            cells = measure(name, Path(folder), options.released)
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
        for name in filter(LIMITED.get, names):
            overshoot(name, Path(folder))


if __name__ == "__main__":
    main()
