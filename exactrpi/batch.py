"""Many problems at once, on any executor."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from contextlib import closing
from functools import partial
from typing import Any

from .core.deadline import Deadline
from .core.errors import InputError, NotDecided, Stopped, check_callback, check_count, shown
from .core.files import PathLike
from .formats.problem_file import load
from .problem.problem import Problem
from .solvers.maximal.certify import certify
from .solvers.maximal.result import Result

Outcome = Result | Exception
Work = Callable[[Problem], Result]
Finished = Generator[tuple[int, Outcome], None, None]
_NOT_BEGUN = "the run was interrupted before this problem began"
_NEVER_STARTED = (
    "no worker process could start. Each one imports the main script again, so that script must "
    'be a file that calls certify_many only under `if __name__ == "__main__":`'
)
_SECONDS_BETWEEN_LOOKS = 0.5  # Each look at a Dask flag is a message to the scheduler.
_worker_stop: Any = None  # In a worker process: the event that asks it to stop.


def certify_many(
    problems: Iterable[Problem | PathLike],
    *,
    executor: Any = None,
    jobs: int = 1,
    done: Callable[[int, Outcome], None] | None = None,
    stop: Callable[[], bool] | None = None,
    binary: bool = False,
    **options: Any,
) -> list[Outcome]:
    """Certify each problem or file. The list has, in order, its Result or the error it met.

    Parameters
    ----------
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run. Files are read here, so the workers need not see them.
    jobs : int
        Without an executor: the number of processes. With 1, all runs in this one.
    done : callable, optional
        Called with each position and outcome as soon as it is known.
    stop : callable, optional
        Once it returns true, problems that have not begun end with a NotDecided error.
    binary, **options
        As for `load` and `certify`. A time limit is for each problem.

    Returns
    -------
    list of Result or Exception

    Raises
    ------
    InputError
        If an argument other than a problem is malformed.

    Notes
    -----
    With two jobs or more, each worker imports your script again. So put the call under ``if
    __name__ == "__main__":``.

    References
    ----------
    docs/guides/certifying.md.

    Examples
    --------
    >>> halving = Problem([[0.5]], {"lower": [-1], "upper": [1]})
    >>> [type(outcome).__name__ for outcome in certify_many([halving, "missing.json"])]
    ['Result', 'InputError']
    """
    check_count(jobs, "jobs", 1)
    _check_arguments(problems, executor)
    check_callback(done, "done")
    check_callback(stop, "stop")
    outcomes: dict[int, Outcome] = {}
    loaded: dict[int, Problem] = {}

    def record(i: int, outcome: Outcome) -> None:
        outcomes[i] = outcome
        if done:
            done(i, outcome)

    for i, problem in enumerate(problems):
        try:
            loaded[i] = _loaded(problem, binary, f"problems[{i}]")
        except Exception as error:
            record(i, error)
    stop = stop or (lambda: False)
    if client := _dask_client(executor):
        finished = _on_dask(client, executor, options, loaded, stop)
    elif executor:
        finished = _on_executor(executor, partial(certify, **options), loaded, stop)
    elif jobs > 1 and len(loaded) > 1:
        finished = _in_processes(jobs, partial(_unless_stopped, options, None), loaded, stop)
    else:
        work = partial(_unless_stopped, options, stop)
        finished = ((i, _attempt(partial(work, problem))) for i, problem in loaded.items())
    with closing(finished):  # After Ctrl-C or an error in `done`, this cancels the queue.
        for i, outcome in finished:
            record(i, outcome)
    return [outcomes[i] for i in sorted(outcomes)]


def _check_arguments(problems: Any, executor: Any) -> None:
    if isinstance(problems, str | bytes | dict) or not isinstance(problems, Iterable):
        raise InputError(f"problems: expected a list of problems or files, found {shown(problems)}")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"executor: expected an Executor or a Dask client, found {shown(executor)}"
        )


def _loaded(problem: Any, binary: bool, place: str) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if not isinstance(problem, str | bytes | os.PathLike):
        raise InputError(f"{place}: expected a Problem or a file name, found {shown(problem)}")
    return load(os.fsdecode(problem), binary=binary)


def _attempt(call: Callable[[], Result]) -> Outcome:
    try:
        return call()
    except futures.CancelledError:
        return Stopped(_NOT_BEGUN)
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
) -> Finished:
    pending = {}
    try:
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
    finally:
        for future in pending:
            future.cancel()


def _dask_client(executor: Any) -> Any:
    """The Dask client that an executor is or stands for, if any."""
    if (distributed := sys.modules.get("distributed")) is None:
        return None
    client = getattr(executor, "_client", executor)  # Dask's executor has no public way to it.
    return client if isinstance(client, distributed.Client) else None


def _unless_flagged(options: dict[str, Any], flag: Any, abandoned: Any, problem: Problem) -> Result:
    if flag.is_set():
        raise Stopped(_NOT_BEGUN)
    next_look = Deadline(_SECONDS_BETWEEN_LOOKS)

    def nobody_waits() -> bool:
        nonlocal next_look
        if next_look.expired():
            if abandoned.is_set():
                return True
            next_look = Deadline(_SECONDS_BETWEEN_LOOKS)
        return False

    return certify(problem, stop=nobody_waits, **options)


def _on_dask(
    client: Any,
    executor: Any,
    options: dict[str, Any],
    problems: dict[int, Problem],
    stop: Callable[[], bool],
) -> Finished:
    """Cancelling a Dask task discards it even while it runs, so a stop raises a flag instead."""
    flag, abandoned = (sys.modules["distributed"].Event(client=client) for _ in range(2))
    raised = False

    def raise_flag() -> bool:
        nonlocal raised
        if not raised and (raised := stop()):
            flag.set()
        return False

    raise_flag()
    pool = client.get_executor(pure=False) if executor is client else executor
    work = partial(_unless_flagged, options, flag, abandoned)
    try:
        yield from _on_executor(pool, work, problems, raise_flag)
    except BaseException:  # A cancelled task that has begun would keep its worker busy.
        flag.set()
        abandoned.set()
        raise
    flag.clear()  # The scheduler forgets it.


def _start_worker(event: Any, started: Any) -> None:
    global _worker_stop
    _worker_stop = event
    started.set()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """A parent that is killed cannot shut its pool down."""
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _in_processes(
    jobs: int, work: Work, problems: dict[int, Problem], stop: Callable[[], bool]
) -> Finished:
    """A worker that dies breaks the whole pool. Its victims then get a process each."""
    import multiprocessing

    context = multiprocessing.get_context("spawn")
    event, started, victims = context.Event(), context.Event(), []

    def relay() -> bool:
        if stop():
            event.set()
        return event.is_set()

    size = min(jobs, len(problems))
    with futures.ProcessPoolExecutor(size, context, _start_worker, (event, started)) as pool:
        try:
            for i, outcome in _on_executor(pool, work, problems, relay):
                if isinstance(outcome, futures.BrokenExecutor):
                    victims.append(i)
                else:
                    yield i, outcome
        finally:
            event.set()  # After an error here, the pool must not wait for long runs.
    for i in victims:
        if not started.is_set():
            yield i, NotDecided(_NEVER_STARTED)
        elif len(problems) == 1:
            yield i, NotDecided("its process ended abnormally, perhaps for lack of memory")
        else:
            yield from _in_processes(1, work, {i: problems[i]}, stop)
