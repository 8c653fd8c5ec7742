"""The `exactrpi` command: arguments, messages and exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..checker import Rejected
from ..errors import InputError, NotDecided, SolverFault
from .arguments import parser
from .console import BAD_INPUT, INTERRUPTED, REJECTED, UNDECIDED, Reply, emit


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
        options = parser().parse_args(words)
        reply: Reply = import_module(f".{options.module}", __name__).run(options)
    except SystemExit:  # --help or --version has been printed.
        return 0
    except (Exception, KeyboardInterrupt) as error:
        reply = failure(error)
    emit(reply, "--json" in words)
    return reply.status


def failure(error: BaseException) -> Reply:
    """An error as a message. None of them may exit with 0 or 1, which are proven answers."""
    if isinstance(error, Rejected):
        return Reply(REJECTED, {"valid": False, "reason": str(error)}, [f"REJECTED. {error}"])
    if isinstance(error, InputError):
        status, message = BAD_INPUT, str(error)
    elif isinstance(error, NotDecided):
        status, message = UNDECIDED, f"not decided: {error}"
    elif isinstance(error, MemoryError):
        status, message = UNDECIDED, "not decided: out of memory"
    elif isinstance(error, KeyboardInterrupt):
        status, message = INTERRUPTED, "interrupted"
    else:
        status = REJECTED if isinstance(error, SolverFault) else UNDECIDED
        message = f"internal error, so nothing is claimed: {type(error).__name__}: {error}"
    return Reply(status, {"error": message}, [], message)
