"""Commands that one command suggests to the user, ready to be pasted into a shell."""

import shlex


def approximating_command(path: str, binary: bool, *options: str) -> str:
    """`exactrpi approximate` for the user's own file."""
    words = [*options, *["--binary"] * binary, *["--"] * path.startswith("-"), path]
    return shlex.join(["exactrpi", "approximate", *words])
