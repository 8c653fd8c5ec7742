"""Run Python on this tree or on the released commit, and measure what the process takes."""

import atexit
import io
import json
import os
import resource
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "f1aadfe"


class Usage(NamedTuple):
    """What a process printed, and what it and its own children took."""

    output: str | None  # None if it had to be killed.
    seconds: float  # Of processor time.
    megabytes: int


@cache
def released_tree():
    """A folder with the released package, which is removed at exit."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    command = ["git", "-C", ROOT, "archive", RELEASE, "exactrpi"]
    archive = subprocess.run(command, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as package:
        package.extractall(folder, filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return Path(folder)


def python(tree, words, patience=600):
    """Run `python WORDS` with the package of this tree, for at most so many seconds.

    A small process starts it, because a child inherits the peak memory of its parent.
    """
    settings = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, __file__, patience, sys.executable, "-P", *words]
    done = subprocess.run([*map(str, command)], env=settings, capture_output=True, check=True)
    return Usage(*json.loads(done.stdout))


def _watch(patience, *command):
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=float(patience))
    except subprocess.TimeoutExpired:
        output = None
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = usage.ru_utime + usage.ru_stime
    print(json.dumps([output and output.stdout, seconds, usage.ru_maxrss // 1024]))


if __name__ == "__main__":
    _watch(*sys.argv[1:])
