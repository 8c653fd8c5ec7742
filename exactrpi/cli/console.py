"""What a command prints, its progress line, and Ctrl-C."""

import json
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..checker import Rejected
from ..core.errors import InputError, InputWarning, NotDecided, SolverFault, printable

BAD_INPUT, UNDECIDED, REJECTED, INTERRUPTED = 2, 3, 4, 130


class Reply(NamedTuple):
    """A command's exit status, its JSON object, its lines of text, and any error message."""

    status: int
    data: dict[str, Any]
    lines: Sequence[str]
    error: str = ""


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


def emit(reply: Reply, as_json: bool) -> None:
    if reply.error:
        _print(f"exactrpi: {printable(reply.error)}", sys.stderr)
    if as_json:
        _print(json.dumps(reply.data, allow_nan=False), sys.stdout)
    elif reply.lines:
        _print("\n".join(map(printable, reply.lines)), sys.stdout)


def note(text: str) -> None:
    """A line for the user while the command runs. It overwrites any progress line."""
    _print("\r" * sys.stderr.isatty() + f"exactrpi: {printable(text)}", sys.stderr)


@contextmanager
def input_warnings() -> Iterator[list[str]]:
    """Print each InputWarning once, as a plain line, and gather their texts."""
    texts: list[str] = []
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *place)
            elif str(message) not in texts:
                texts.append(str(message))
                note(f"warning: {message}")

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield texts


def _print(text: str, stream: Any) -> None:
    encoding = getattr(stream, "encoding", None) or "ascii"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:  # The reader has gone, or the disk is full. The exit status still counts.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line on a terminal that is rewritten in place. Short runs and pipes see nothing."""
    start = time.monotonic()
    due, width = start + 0.5 if sys.stderr.isatty() else float("inf"), 0

    def show(text: str) -> None:
        nonlocal due, width
        if (now := time.monotonic()) >= due:
            line = f"{text}, {now - start:.1f} s"
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
            due, width = now + 0.1, len(line)

    try:
        yield show
    finally:
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


@contextmanager
def gentle_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C or SIGTERM asks the work to stop and keep what it has. The second aborts."""
    asked = threading.Event()

    def handle(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    in_main = threading.current_thread() is threading.main_thread()
    before = {s: signal.signal(s, handle) for s in (signal.SIGINT, signal.SIGTERM) if in_main}
    try:
        yield asked.is_set
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
