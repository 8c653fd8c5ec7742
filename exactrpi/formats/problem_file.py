"""Problem files."""

import json

from .. import files
from ..problem import Problem
from ..rational import NumberText


def load(path: files.PathLike, *, binary: bool = False) -> Problem:
    """Read a problem file."""
    table = json.loads(files.read(path), parse_float=NumberText, parse_int=NumberText)
    return Problem(**table, binary=binary)
