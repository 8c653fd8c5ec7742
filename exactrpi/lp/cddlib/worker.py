"""A process that runs cddlib, so that a crash or a long call cannot take this one with it."""

import os
import queue
import subprocess
import sys
import threading
import weakref
from contextlib import suppress
from typing import IO

from ...core.deadline import Deadline
from ...core.errors import NotDecided
from . import bindings

_SECONDS_BETWEEN_POLLS = 0.05  # Short enough that a time limit or Ctrl-C is felt at once.
_of_thread = threading.local()


class Crashed(NotDecided):
    """cddlib's process ended without an answer."""


class _Worker:
    """It lasts as long as the thread that started it, or until a call fails."""

    def __init__(self) -> None:
        self.owner, self.replies = os.getpid(), queue.SimpleQueue[str]()
        self.process = process = subprocess.Popen(
            [sys.executable, "-I", "-S", bindings.__file__, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,  # Ctrl-C is for this process, which then ends the other.
        )
        self.close = weakref.finalize(self, _end, process, self.owner)
        threading.Thread(target=_relay, args=(process.stdout, self.replies), daemon=True).start()

    def ask(self, request: str, deadline: Deadline) -> str:
        assert self.process.stdin is not None
        with suppress(OSError):  # If it has died, the empty reply below says so.
            print(request, file=self.process.stdin, flush=True)
        while True:
            try:
                reply = self.replies.get(timeout=_SECONDS_BETWEEN_POLLS)
            except queue.Empty:
                deadline.poll()
                continue
            if not reply:
                raise Crashed(f"cddlib ended abnormally (status {self.process.wait()})")
            return reply


def _relay(stream: IO[str], replies: "queue.SimpleQueue[str]") -> None:
    """Windows cannot wait on a pipe with a timeout, but it can wait on a queue."""
    with stream:
        for line in stream:
            if line.startswith('["') and line.endswith("\n"):  # cddlib prints remarks too.
                replies.put(line)
    replies.put("")


def _end(process: "subprocess.Popen[str]", owner: int) -> None:
    if os.getpid() == owner:  # After a fork, the process still belongs to the parent.
        process.kill()
        process.wait()
        with suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()


def call(task: str, lines: bindings.Lines, deadline: Deadline) -> bindings.Answer:
    """`bindings.call` in this thread's worker. Raises Crashed, or Stopped at the deadline."""
    worker: _Worker | None = vars(_of_thread).pop("worker", None)
    if worker is None or worker.owner != os.getpid():
        worker = _Worker()
    try:
        reply = worker.ask(bindings.encode(task, lines), deadline)
    except BaseException:
        worker.close()
        raise
    _of_thread.worker = worker
    return bindings.decode(reply)
