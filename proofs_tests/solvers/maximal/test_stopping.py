"""Runs that do not end, and writes that do not finish."""

import json
import os
import signal
import subprocess
import sys
from itertools import count

import brute_force as bf
import pytest
from problems import FOUR_VERTEX, ROTATION

from exactrpi import InputError, analyze, certify, check
from exactrpi.core import deadline, files

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")
ENDLESS = ["--max-steps", "19000", "--max-rows", "1000000"]


def after(polls):
    calls = count()
    return lambda: next(calls) >= polls


def test_a_stop_at_any_moment_leaves_a_true_claim(four_vertex):
    full, seen = certify(four_vertex), set()
    for polls in range(0, 90, 3):
        result = certify(four_vertex, stop=after(polls))
        assert bf.same_set(bf.rows_of(result.set), bf.rows_of(full.iterate(result.steps)))
        assert bool(result.reason) == (result.facets is None)
        seen.add((result.status, result.facets))
    assert seen == {("undetermined", None), ("determined", None), ("determined", 24)}


@pytest.mark.parametrize("polls", [0, 40, 150, 400, 2000])
def test_a_stopped_analysis_claims_less(four_vertex, polls):
    found = analyze(four_vertex, stop=after(polls))
    assert False not in (found.stable, found.nonempty, found.finitely_determined)
    assert polls or found.exit_status == 3


@pytest.mark.parametrize("extra", [[], ["--exact-only"], ["--method", "standard"]])
def test_the_time_limit_keeps_an_outer_bound(command, tmp_path, monkeypatch, extra):
    monkeypatch.setattr(deadline, "_GRACE", 600.0)  # The alarm goes by real time.
    (tmp_path / "p.json").write_text(json.dumps(ROTATION.to_dict()))
    status, data, _ = command(
        "certify", "p.json", "--time-limit", 0.7, "-o", "c.json", "--json", *ENDLESS, *extra
    )
    assert (status, data["reason"]) == (3, "the time limit passed")
    assert check("c.json").steps == data["steps"]


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_keeps_an_outer_bound(tmp_path, number):
    (tmp_path / "p.json").write_text(json.dumps(ROTATION.to_dict()))
    script = """if True:
        import sys
        from exactrpi.cli import main
        from exactrpi.solvers.maximal.tree_search import TreeSearch
        record = TreeSearch._record
        def announce(self, *arguments):
            record(self, *arguments)
            if self.steps == 20:
                print("under way", flush=True)
        TreeSearch._record = announce
        sys.exit(main(["certify", "p.json", "-o", "c.json", "--json", *sys.argv[1:]]))
    """
    with subprocess.Popen(
        [sys.executable, "-c", script, *ENDLESS], cwd=tmp_path, stdout=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        run.send_signal(number)
        data = json.loads(run.communicate(timeout=60)[0])
    assert (run.returncode, data["reason"]) == (3, "the run was interrupted")
    assert check(tmp_path / "c.json").steps >= 20


@posix
def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    import resource

    (old := tmp_path / "c.json").write_text("earlier")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "exactrpi", "certify", FOUR_VERTEX, "-o", old],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and "cannot be written" in done.stderr
    assert os.listdir(tmp_path) == ["c.json"] and old.read_text() == "earlier"


@posix
def test_a_kill_in_mid_write_leaves_the_earlier_file(tmp_path):
    (old := tmp_path / "c.json").write_text("earlier")
    script = (
        "import os, sys; from exactrpi.core import files;"
        "os.fsync = lambda _: os.kill(os.getpid(), 9); files.write({sys.argv[1]: b'new'})"
    )
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == -9
    assert old.read_text() == "earlier"


def test_files_that_belong_together_are_written_together(tmp_path):
    with pytest.raises(InputError, match="second"):
        files.write({tmp_path / "first": b"1", tmp_path / "missing" / "second": b"2"})
    assert os.listdir(tmp_path) == []


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_recognised_behind_a_link(tmp_path, link):
    (source := tmp_path / "input").write_text("data")
    link(source, tmp_path / "output")
    with pytest.raises(InputError, match="its own input"):
        files.check_outputs([tmp_path / "output"], [source])
