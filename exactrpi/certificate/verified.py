"""Run the proved checker, which `make verified` builds from formal/, and compare the verdicts."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from .. import checker
from ..core.errors import InputError, NotDecided, printable

PROGRAM = "exactrpi-verified"
VARIABLE = "EXACTRPI_VERIFIED"
HOW_TO_BUILD = (
    "To build it, install Coq and Zarith (Debian, Ubuntu: apt install coq libzarith-ocaml-dev "
    "ocaml-findlib) and run `make verified` in a clone of exactrpi. If exactrpi is installed "
    f"elsewhere, put build/{PROGRAM} on the PATH, or set {VARIABLE} to its path."
)
_EVERY_NODE = "Confirmed: the set is nonempty at every node."
_PACKAGE = Path(__file__).resolve().parents[1]


class Confirmation(NamedTuple):
    """What the proved checker confirmed: the `whole` claim, or only what its `lines` list."""

    whole: bool
    lines: tuple[str, ...]

    def status(self, status: int) -> int:
        """The exit status of both checkers together, given that of the Python checker."""
        return status if self.whole else 3


def find_program() -> Path | None:
    """The program that the environment names, else this clone's, else the one on the PATH."""
    if named := os.environ.get(VARIABLE):
        found = shutil.which(named)
        if found is None:
            raise InputError(f"{VARIABLE}: {printable(named)} is not a program. {HOW_TO_BUILD}")
    else:
        found = shutil.which(_PACKAGE.parent / "build" / PROGRAM) or shutil.which(PROGRAM)
    return None if found is None else Path(found).absolute()


def confirm(content: bytes, verdict: checker.Verdict) -> Confirmation:
    """Hand a certificate that the Python checker has accepted to the proved checker.

    Raises
    ------
    InputError
        If the program is not built.
    checker.Rejected
        If it rejects the certificate, or reads another problem, set or outcome from it.
    NotDecided
        If it gives no verdict, for example because it runs out of memory.
    """
    program = find_program()
    if program is None:
        raise InputError(f"the proved checker is not built. {HOW_TO_BUILD}")
    # Python's JSON reader also takes UTF-16 and UTF-32, and the program does not.
    text = content.decode(json.detect_encoding(content), "surrogatepass")
    data = text.encode("utf-8", "surrogatepass")
    try:
        done = subprocess.run([program, "-"], input=data, capture_output=True, check=False)
    except OSError as error:
        raise InputError(f"{printable(str(program))}: {error.strerror}. {HOW_TO_BUILD}") from None
    return compare(done.returncode, done.stdout.decode(errors="replace"), verdict)


def compare(status: int, output: str, verdict: checker.Verdict) -> Confirmation:
    """Hold the program's exit status and output against the Python checker's verdict."""
    lines = [printable(line) for line in output.splitlines()] or ["It printed nothing."]
    if status == 4 and verdict.design_sha256 and "malformed" in lines[0]:
        raise NotDecided(
            "the proved checker cannot read a certificate with a design. It may be from an earlier "
            f"release, so run `make verified` again. {lines[0]}"
        )
    if status == 4:
        raise checker.Rejected(f"verified: the proved checker disagrees. {lines[0]}")
    whole = lines[0].startswith("CONFIRMED.")
    digests = _digests(lines)
    if not digests or not (whole or lines[0].startswith("INCOMPLETE.")):
        raise NotDecided(
            f"the proved checker ended with status {status} and no verdict. {lines[0]}"
        )
    own = _digests(verdict.lines)
    if digests != (own if whole else own[: len(digests)]):
        raise checker.Rejected("verified: the two checkers give different SHA-256 values")
    # With equal SHA-256 values, its reading of the design repeats that of the Python checker.
    findings = (line for line in lines if not line.startswith((*digests, "The design, as", "  ")))
    confirmation = Confirmation(whole, tuple(findings))
    expected = confirmation.status(verdict.exit_status)
    if status != expected:
        raise checker.Rejected(f"verified: the proved checker exits with {status}, not {expected}")
    at_nodes = whole and verdict.safe and "nodes" in (verdict.claim.get("set") or ())
    if at_nodes and _EVERY_NODE not in lines:  # `--require safe` rests on it.
        raise checker.Rejected("verified: the proved checker finds no point at some node")
    return confirmation


def _digests(lines: list[str]) -> list[str]:
    subjects = ("Problem", "Set", "Target", "Nominal problem", "Design")
    titles = tuple(f"{subject} SHA-256: " for subject in subjects)
    return [line for line in lines if line.startswith(titles)]


def sources() -> dict[str, bytes]:
    """The proved checker's files, by their paths below formal/. `make` there builds it."""
    for folder in (_PACKAGE / "formal", _PACKAGE.parent / "formal"):  # In a wheel; in a clone.
        if (folder / "statement" / "Statement.v").is_file():
            patterns = ["Makefile", "axioms.txt", "**/*.v", "program/*.ml"]
            paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
            return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    raise InputError(
        "this installation lacks the proved checker's sources. They are the folder formal/ in a "
        "clone of exactrpi, so run the command from there."
    )
