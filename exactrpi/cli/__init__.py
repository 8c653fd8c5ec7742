"""The `exactrpi` command: arguments, messages and exit status."""

import gc
import os
import sys
import time
from argparse import Namespace
from collections.abc import Sequence

from ..core.deadline import command_deadline
from ..core.errors import InputError
from .arguments import parser
from .console import Reply, emit, failure, input_warnings
from .options import problems_read


def start() -> int:
    """The process's entry point: `main`, with two settings that shorten every run."""
    # The matrices are small, so BLAS threads only cost start-up time and compete with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # Imports and proofs make many objects and hardly any garbage.
    status = main()
    gc.freeze()  # Spares the collection at exit.
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        reply = _matlab_call() if words == ["--matlab-call"] else reply_to(words)
    except SystemExit:  # --help or --version has been printed.
        return 0
    emit(reply, "--json" in words)
    return reply.status


def _matlab_call() -> Reply:
    from .matlab_call import answer_call

    try:
        answer_call(reply_to)
    except InputError as error:
        return failure(error)
    return Reply(0, {}, [])


def reply_to(words: Sequence[str]) -> Reply:
    """Run a command. An error becomes a reply too."""
    begun = time.monotonic()
    with input_warnings() as warned, problems_read() as read:
        try:
            options = parser(words[:1]).parse_args(words)
            with command_deadline(_time_limit(options), begun) as deadline:
                options.words, options.deadline = list(words), deadline
                reply: Reply = options.run(options)
        except (Exception, KeyboardInterrupt) as error:
            reply = failure(error)
    extra = {key: lines for key, lines in (("read", read), ("warnings", warned)) if lines}
    lines = [*read, *reply.lines] if reply.lines else []
    return reply._replace(data=reply.data | extra, lines=lines)


def _time_limit(options: Namespace) -> float | None:
    """For the whole command. With several problems, `--time-limit` is for each of them."""
    limit: float | None = options.time_limit
    return limit and limit * len(getattr(options, "problems", [None]))
