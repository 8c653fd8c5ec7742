"""Many problems at once: in this process, in a pool, and on a Dask cluster."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from problems import FOUR_VERTEX, JUST_EMPTY, ROTATION, cube

from exactrpi import InputError, NotDecided, Problem, certify, certify_many, check

MIXED = [FOUR_VERTEX, "missing.json", JUST_EMPTY, ROTATION]


def assert_each_has_its_own_outcome(outcomes, four_vertex):
    good, bad, empty, endless = outcomes
    assert good.certificate == certify(four_vertex).certificate and len(good.set.h) == 24
    assert isinstance(bad, InputError)
    assert (empty.index, endless.steps) == (66, 70)


@pytest.mark.parametrize("jobs", [1, 2])
def test_jobs(four_vertex, jobs):
    seen = []
    outcomes = certify_many(MIXED, jobs=jobs, max_steps=70, done=lambda i, _: seen.append(i))
    assert_each_has_its_own_outcome(outcomes, four_vertex)
    assert sorted(seen) == [0, 1, 2, 3]


def test_threads(four_vertex):
    with ThreadPoolExecutor(3) as pool:
        assert_each_has_its_own_outcome(
            certify_many(MIXED, executor=pool, max_steps=70), four_vertex
        )


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    local = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(**local, dashboard_address=None) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_local_dask_cluster(four_vertex, client, wrapped):
    executor = client.get_executor() if wrapped else client
    outcomes = certify_many(MIXED, executor=executor, max_steps=70)
    assert_each_has_its_own_outcome(outcomes, four_vertex)


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_stop_on_dask_keeps_the_running_problem(client, tmp_path, monkeypatch, wrapped):
    from distributed import Event

    begun, seen, raise_flag = tmp_path / "begun", tmp_path / "seen", Event.set

    def hold(*_):
        """In the worker: go on only when the stop has been passed on."""
        begun.touch()
        while not seen.exists():
            time.sleep(0.01)

    def pass_on(flag):
        raise_flag(flag)
        seen.touch()

    monkeypatch.setattr(Event, "set", pass_on)
    executor = client.get_executor() if wrapped else client
    problems = [Problem([[rate]], cube(1)) for rate in (0.1, 0.2, 0.3)]
    outcomes = certify_many(problems, executor=executor, stop=begun.exists, progress=hold)
    assert sorted(type(o).__name__ for o in outcomes) == ["Result", "Stopped", "Stopped"]


def test_a_missing_main_guard_is_named(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        f"import exactrpi\nprint(*exactrpi.certify_many([{str(FOUR_VERTEX)!r}] * 2, jobs=2))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout.count('if __name__ == "__main__"') == 2 and "memory" not in done.stdout


def test_an_entry_that_is_no_problem_is_its_own_error():
    number, good = certify_many([3, FOUR_VERTEX])
    assert isinstance(number, InputError) and "problems[0]" in str(number) and good.index == 5


class Fatal(Problem):
    """Ends the process that receives it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_costs_no_other_problem_its_result():
    fatal, good = certify_many([Fatal([[0.5]], cube(1)), FOUR_VERTEX], jobs=2)
    assert isinstance(fatal, NotDecided) and good.index == 5


def test_after_a_stop_nothing_new_begins():
    finished = []
    first, second = certify_many(
        [FOUR_VERTEX] * 2, done=lambda *_: finished.append(1), stop=lambda: bool(finished)
    )
    assert first.index == 5 and isinstance(second, NotDecided)


def test_the_command_prints_a_table_and_exits_with_the_worst(command):
    Path("empty.json").write_text(json.dumps(JUST_EMPTY.to_dict()))
    Path("bad.json").write_text("{")
    status, text, _ = command("certify", FOUR_VERTEX, "bad.json", "empty.json", "-o", "out")
    assert status == 2 and text.endswith("1 determined, 1 empty, 1 error\n")
    assert sorted(os.listdir("out")) == ["empty.cert.json", "four-vertex.cert.json"]
    assert check("out/four-vertex.cert.json").facets == 24
    status, data, _ = command("certify", FOUR_VERTEX, "empty.json", "--json")
    assert (status, [entry["index"] for entry in data["results"]]) == (1, [5, 66])
