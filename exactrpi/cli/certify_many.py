"""`exactrpi certify` with several problems."""

import math
from argparse import Namespace
from typing import Any

from ..batch import Outcome, certify_many
from ..core import files
from ..core.deadline import Deadline, dispensable
from ..core.errors import InputError
from ..formats.problem_file import load
from ..problem.problem import Problem
from .certify_common import certificate_in, solver_options, summary
from .console import BAD_INPUT, REJECTED, UNDECIDED, Reply, failure, gentle_interrupt, status_line

_REGION = {True: "safe", False: "NOT safe", None: "not decided"}
_WORST_FIRST = (REJECTED, BAD_INPUT, 1, UNDECIDED, 0)
_FOR_IMPORTS = 0.5  # Seconds. The first file that is read pays for them.
_FOR_SOLVING = 0.9  # Of the command's time. The runs that are cut short must still be checked.


def run_many(options: Namespace) -> Reply:
    paths, folder = options.problems, options.output
    if options.start or options.inner:
        raise InputError("--start and --inner take a single problem")
    outputs = [certificate_in(folder, path) for path in paths] if folder else []
    if folder:
        files.make_folder(folder)
        files.check_outputs(outputs, paths)
    entries: dict[int, dict[str, Any]] = {}
    problems: dict[int, Problem] = {}

    def done(i: int, outcome: Outcome) -> None:
        try:
            if isinstance(outcome, Exception):
                raise outcome
            entry = summary(outcome) | {"exit": outcome.exit_status}
            if outputs:
                outcome.save(outputs[i])
                entry["certificate"] = outputs[i]
        except Exception as error:
            reply = failure(error)
            entry = {"status": "error", "error": reply.error, "exit": reply.status}
        read = {"read": list(problems[i].summary)} if i in problems else {}
        entries[i] = {"file": paths[i], **entry, **read}

    loading = math.inf if options.time_limit is None else options.time_limit + _FOR_IMPORTS
    for i, path in enumerate(paths):
        try:
            with dispensable(loading):
                problems[i] = load(path, binary=options.binary)
        except Exception as error:
            done(i, error)
    places, overtime = list(problems), Deadline().portion(_FOR_SOLVING)
    with gentle_interrupt() as stop, status_line() as show:

        def tick() -> bool:
            show(f"{len(entries)} of {len(paths)} problems done")
            return stop() or overtime.expired()

        certify_many(
            problems.values(),
            jobs=options.jobs,
            done=lambda k, outcome: done(places[k], outcome),
            stop=tick,
            **solver_options(options),
        )
    results = [entries[i] for i in range(len(paths))]
    status = min((entry["exit"] for entry in results), key=_WORST_FIRST.index)
    return Reply(status, {"results": results}, _table(results))


def _table(results: list[dict[str, Any]]) -> list[str]:
    width = max(len("problem"), *(len(entry["file"]) for entry in results))
    lines = [f"{'problem':{width}}  {'status':12}  index  facets"]
    for entry in results:
        index, facets = ("-" if entry.get(k) is None else entry[k] for k in ("index", "facets"))
        remark = "  ".join([*entry.get("read", ())[:1], entry.get("error") or entry["reason"]])
        if entry["status"] == "determined" and False in entry.get("node_nonempty", ()):
            remark += "EMPTY at some nodes. "
        if "initial" in entry:
            remark += f"The starting region is {_REGION[entry['initial']]}. "
        if entry.get("exactness", "exact") != "exact":
            remark += "The status and the index are those of the plant's enclosure."
        line = f"{entry['file']:{width}}  {entry['status']:12}  {index:>5}  {facets:>6}  {remark}"
        lines.append(line.rstrip())
    statuses = [entry["status"] for entry in results]
    return [*lines, ", ".join(f"{statuses.count(s)} {s}" for s in sorted(set(statuses)))]
