"""Many problems at once, on any executor."""

import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from functools import partial
from typing import Any

from .errors import NotDecided, Stopped, check_count
from .files import PathLike
from .formats.problem_file import load
from .maximal.certify import certify
from .maximal.result import Result
from .problem import Problem

Outcome = Result | Exception
Work = Callable[[Problem], Result]
_worker_stop: Any = None  # In a worker process: the event that asks it to stop.


def certify_many(
    problems: Iterable[Problem | PathLike],
    *,
    executor: futures.Executor | None = None,
    jobs: int = 1,
    done: Callable[[int, Outcome], None] | None = None,
    stop: Callable[[], bool] | None = None,
    binary: bool = False,
    **options: Any,
) -> list[Outcome]:
    """Certify each problem or file. The list has, in order, its Result or the error it met.

    Parameters
    ----------
    executor : concurrent.futures.Executor, optional
        Where to run. Files are read here, so the workers need not see them.
    jobs : int
        Without an executor: the number of processes. With 1, all runs in this one.
    done : callable, optional
        Called with each position and outcome as soon as it is known.
    stop : callable, optional
        Once it returns true, problems that have not begun end with a NotDecided error.
    binary, **options
        As for `load` and `certify`.
    """
    check_count(jobs, "jobs", 1)
    outcomes: dict[int, Outcome] = {}
    loaded: dict[int, Problem] = {}

    def record(i: int, outcome: Outcome) -> None:
        outcomes[i] = outcome
        if done:
            done(i, outcome)

    for i, problem in enumerate(problems):
        try:
            loaded[i] = problem if isinstance(problem, Problem) else load(problem, binary=binary)
        except Exception as error:
            record(i, error)
    stop = stop or (lambda: False)
    if executor:
        finished = _on_executor(executor, partial(certify, **options), loaded, stop)
    elif jobs > 1 and len(loaded) > 1:
        finished = _in_processes(jobs, partial(_unless_stopped, options, None), loaded, stop)
    else:
        work = partial(_unless_stopped, options, stop)
        finished = ((i, _attempt(partial(work, problem))) for i, problem in loaded.items())
    for i, outcome in finished:
        record(i, outcome)
    return [outcomes[i] for i in sorted(outcomes)]


def _attempt(call: Callable[[], Result]) -> Outcome:
    try:
        return call()
    except futures.CancelledError:
        return Stopped("the run was interrupted before this problem began")
    except Exception as error:
        return error


def _unless_stopped(
    options: dict[str, Any], stop: Callable[[], bool] | None, problem: Problem
) -> Result:
    stop = stop or _worker_stop.is_set
    if stop():
        raise futures.CancelledError
    return certify(problem, stop=stop, **options)


def _on_executor(
    executor: futures.Executor, work: Work, problems: dict[int, Problem], stop: Callable[[], bool]
) -> Iterator[tuple[int, Outcome]]:
    pending = {}
    for i, problem in problems.items():
        try:
            pending[executor.submit(work, problem)] = i
        except futures.BrokenExecutor as error:
            yield i, error
    while pending:
        futures.wait(pending, 0.1, futures.FIRST_COMPLETED)
        stopping = stop()
        for future in list(pending):
            if (stopping and future.cancel()) or future.done():
                yield pending.pop(future), _attempt(future.result)


def _start_worker(event: Any) -> None:
    global _worker_stop
    _worker_stop = event
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.


def _in_processes(
    jobs: int, work: Work, problems: dict[int, Problem], stop: Callable[[], bool]
) -> Iterator[tuple[int, Outcome]]:
    """A worker that dies breaks the whole pool. Its victims then get a process each."""
    import multiprocessing

    context = multiprocessing.get_context("spawn")
    event, victims = context.Event(), []

    def relay() -> bool:
        if stop():
            event.set()
        return event.is_set()

    size = min(jobs, len(problems))
    with futures.ProcessPoolExecutor(size, context, _start_worker, (event,)) as pool:
        try:
            for i, outcome in _on_executor(pool, work, problems, relay):
                if isinstance(outcome, futures.BrokenExecutor):
                    victims.append(i)
                else:
                    yield i, outcome
        finally:
            event.set()  # After an error here, the pool must not wait for long runs.
    for i in victims:
        if len(problems) == 1:
            yield i, NotDecided("its process ended abnormally, perhaps for lack of memory")
        else:
            yield from _in_processes(1, work, {i: problems[i]}, stop)
