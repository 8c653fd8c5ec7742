"""One deadline for a whole command, and work that must not outlive it."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future

import numpy as np
import pytest

import exactrpi
from exactrpi import NotDecided, Problem
from exactrpi.cli.arguments import COMMANDS
from exactrpi.core import deadline
from exactrpi.lp import cddlib
from exactrpi.lp.cddlib import worker
from exactrpi.lp.effort import Effort

pytestmark = pytest.mark.usefixtures("wall_clock")
needs_alarm = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an alarm signal")
HALVING = Problem([[0.5]], (-1, 1))
MORE_WORDS = {
    "controllable": ["set.json", "--steps", 1],
    "crosscheck": ["set.json"],
    "export": ["-o", "set.json"],
    "margin": ["--vary", "W"],
    "report": ["-o", "report.html"],
    "plot": ["-o", "plot.png"],
}


@needs_alarm
@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_stopped_while_it_reads(name, command, monkeypatch):
    monkeypatch.setattr(deadline, "_GRACE", 0.1)
    monkeypatch.setattr("exactrpi.core.files.read", lambda _: time.sleep(600))
    before = signal.getsignal(signal.SIGALRM)
    status, _, error = command(name, "input.json", *MORE_WORDS.get(name, []), "--time-limit", 0)
    assert status == 3 and "time limit" in error
    assert signal.getsignal(signal.SIGALRM) == before


@needs_alarm
def test_the_command_s_alarm_outlasts_that_of_dispensable_work():
    with pytest.raises(NotDecided), deadline.command_deadline(0, time.monotonic()):
        with pytest.raises(NotDecided), deadline.dispensable(0):
            time.sleep(600)
        assert Effort().is_set
        time.sleep(600)
    assert not Effort().is_set


@pytest.mark.parametrize("name", ["certify", "approximate", "tube", "switching-limit"])
@pytest.mark.skipif(sys.platform != "linux", reason="needs a folder that nobody can write in")
def test_an_unwritable_output_is_found_before_the_work(name, command):
    status, _, error = command(name, "missing.json", "-o", "/proc/result")
    assert status == 2 and error.startswith("exactrpi: /proc/result: cannot be")


def test_a_crash_of_cddlib_s_simplex_is_survived(monkeypatch):
    ask = worker._Worker.ask

    def crashing(self, request, until):
        if "DUAL_SIMPLEX" in request:
            self.process.kill()
            self.process.wait()
        return ask(self, request, until)

    monkeypatch.setattr(worker._Worker, "ask", crashing)
    assert cddlib.maximize([1], [[2, 3]], Effort()) == ("optimal", [1.5])


def test_a_long_chain_is_sampled_without_cddlib(monkeypatch):
    monkeypatch.setattr(worker, "call", None)
    A, X = np.eye(20, k=1) + np.eye(20, k=-1) - 2 * np.eye(20), {"upper": [1] + ["inf"] * 19}
    problem = exactrpi.closed_loop(A, X=X, time="continuous", sample_time=0.1)
    assert len(problem.X.h) == 41


def test_an_interrupted_batch_cancels_its_queue():
    queue = []

    class Idle(Executor):
        def submit(self, *_):
            queue.append(Future())
            return queue[-1]

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        exactrpi.certify_many([HALVING] * 3, executor=Idle(), stop=interrupt)
    assert [future.cancelled() for future in queue] == [True] * 3


ORPHANS = """
import multiprocessing, os, exactrpi
def done(*_):
    print(*(child.pid for child in multiprocessing.active_children()), flush=True)
    os.kill(os.getpid(), 9)
if __name__ == "__main__":
    exactrpi.certify_many([exactrpi.Problem([[0.5]], (-1, 1))] * 2, jobs=2, done=done)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_workers_end_with_a_killed_parent(tmp_path):
    (script := tmp_path / "batch.py").write_text(ORPHANS)
    # The workers share the pipe, so it closes only once they have ended.
    done = subprocess.run([sys.executable, script], capture_output=True, timeout=120, check=False)
    assert done.returncode == -9 and len(done.stdout.split()) == 2
