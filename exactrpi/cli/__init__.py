"""The `exactrpi` command: arguments, messages and exit status."""

import gc
import os
import sys
from collections.abc import Sequence

from .arguments import parser
from .console import Reply, emit, failure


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
        options = parser(words[:1]).parse_args(words)
        reply: Reply = options.run(options)
    except SystemExit:  # --help or --version has been printed.
        return 0
    except (Exception, KeyboardInterrupt) as error:
        reply = failure(error)
    emit(reply, "--json" in words)
    return reply.status
