"""Seeded property tests, and the fixtures that several test files share."""

import gc
import json
import os
import time
from pathlib import Path

import clock
import pytest
from hypothesis import HealthCheck, settings

import exactrpi

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EXACTRPI_EXAMPLES", "50")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The imported libraries and the tables are millions of objects, and looking through them for
# garbage again and again would take longer than many tests.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def counting_clock():
    with pytest.MonkeyPatch.context() as patch:
        clock.use(clock.CountingClock(), patch)
        yield


@pytest.fixture
def wall_clock(monkeypatch):
    """Real time, for work that waits and does not poll."""
    clock.use(time, monkeypatch)


@pytest.fixture(scope="session")
def four_vertex():
    return exactrpi.load(ROOT / "examples" / "four-vertex.json")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in a scratch folder: (exit status, output or its JSON, errors)."""
    from exactrpi.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words else out, err

    return run
