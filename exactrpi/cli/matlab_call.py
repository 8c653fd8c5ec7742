"""Answer one call of exactrpi.m. Both sides of it are MAT-files in the caller's own folder."""

import json
import os
import re
from argparse import Action
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..core import files, rational
from ..core.errors import InputError, shown
from ..formats import matlab, npz
from ..formats.variables import require_readable
from ..solvers.tube.design import TUBE_FILE
from .arguments import COMMANDS, arguments_of
from .console import BAD_INPUT, REJECTED, UNDECIDED, Reply, failure

_WITH_A_SET = ("certify", "approximate", "control-invariant", "controllable", "tube")
_IDENTIFIERS = {BAD_INPUT: "input", UNDECIDED: "notDecided", REJECTED: "rejected"}
_NOT_AS_DOUBLES = (
    "These are the nearest doubles to an exact set, and are NOT proven. Any verdict is about the "
    "exact set only."
)
_FIELD = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")


def answer_call(run: Callable[[Sequence[str]], Reply]) -> None:
    """Read call.mat in the folder that EXACTRPI_CALL names, and write answer.mat beside it."""
    if not (folder := os.environ.get("EXACTRPI_CALL")):
        raise InputError("--matlab-call is for exactrpi.m, whose folder --matlab-folder prints")
    try:
        reply = _Call(folder, run).reply()
    except (Exception, KeyboardInterrupt) as error:
        reply = failure(error)
    text = "\n".join(reply.lines)
    result = reply.data | {"exit_status": reply.status, "text": text}
    answer = {
        "result": result,
        "warnings": reply.data.get("warnings", []),
        "failure": reply.error or (text if reply.status == REJECTED else ""),
        "identifier": f"exactrpi:{_IDENTIFIERS.get(reply.status, 'failed')}",
    }
    variables = {key: _for_matlab(value, folder) for key, value in answer.items()}
    files.write({os.path.join(folder, "answer.mat"): matlab.encode(variables)})


class _Call:
    """A command with its arguments, and its options as the words that follow each flag."""

    def __init__(self, folder: str, run: Callable[[Sequence[str]], Reply]) -> None:
        self.folder, self._run = folder, run
        table = matlab.variables(files.read(os.path.join(folder, "call.mat")))
        require_readable(table)
        name, *given = table["given"]
        self.command = name.replace("_", "-") if isinstance(name, str) else ""
        if self.command not in COMMANDS:
            raise InputError(f"expected one of the commands {', '.join(COMMANDS)} first")
        actions = arguments_of(self.command)
        needed = [action for action in actions if not action.option_strings]
        if len(given) < len(needed) or (len(given) - len(needed)) % 2:
            names = " and ".join(str(action.metavar or action.dest) for action in needed)
            raise InputError(f"{self.command} takes {names}, and then pairs of a name and a value")
        self.arguments = [word for value in given[: len(needed)] for word in _file_names(value)]
        flags = {flag: action for action in actions for flag in action.option_strings}
        self.options: dict[str, list[str]] = {}
        for key, value in zip(given[len(needed) :: 2], given[len(needed) + 1 :: 2], strict=True):
            flag = "--" + key.lstrip("-").replace("_", "-") if isinstance(key, str) else ""
            if not (action := flags.get("--output" if flag == "--o" else flag)):
                known = ", ".join(f[2:].replace("-", "_") for f in flags if f.startswith("--"))
                raise InputError(f"{self.command} has no option {shown(key)}; it has {known}")
            self.options[action.option_strings[-1]] = _option_words(action, value)

    def _reply_with(self, *more: str) -> Reply:
        options = [word for words in self.options.values() for word in words]
        return self._run([self.command, *options, *more, "--", *self.arguments])

    def reply(self) -> Reply:
        """The command's reply, with its set. That needs a certificate, if only a temporary one."""
        several = self.command == "certify" and len(self.arguments) > 1
        if several or self.command not in _WITH_A_SET:
            return self._reply_with()
        kept, is_tube = "--output" in self.options, self.command == "tube"
        if not kept:
            scratch = os.path.join(self.folder, "tube" if is_tube else "cert.json")
            self.options["--output"] = [f"--output={scratch}"]
        reply = self._tube_reply() if is_tube else self._reply_with()
        if reply.error:
            return reply
        output = self.options["--output"][0].partition("=")[2]
        certificate = os.path.join(output, TUBE_FILE) if is_tube else reply.data.get("certificate")
        data: dict[str, Any] = reply.data | {"set": None, "unproven_set": None}
        if certificate and reply.data.get("status") != "empty":
            data |= self._set_in(certificate, reply.data.get("status") != "undetermined")
        if not kept:
            data["certificates" if is_tube else "certificate"] = [] if is_tube else None
        lines = [line for line in reply.lines if not _names_scratch(line, self.folder)]
        return reply._replace(data=data, lines=lines)

    def _tube_reply(self) -> Reply:
        """With `mpc`, unless the user exports it or the design has no such data."""
        if "--export" in self.options:
            return self._reply_with()
        path = os.path.join(self.folder, "mpc.npz")
        reply = self._reply_with(f"--export={path}")
        if reply.status == BAD_INPUT and "--weights" not in self.options:
            why, reply = f"Nothing is exported: {reply.error}.", self._reply_with()
            reply = reply._replace(data=reply.data | {"export_failure": why})
        mpc = npz.parse(files.read(path)) if reply.data.get("export") else None
        return reply._replace(data=reply.data | {"export": None, "mpc": mpc})

    def _set_in(self, certificate: str, may_be_safe: bool) -> dict[str, Any]:
        """The certificate's set under `set` if its doubles are proven, or else `unproven_set`."""
        path = os.path.join(self.folder, "set.json")
        words = [f"--output={path}", *self.options.get("--time-limit", []), "--", certificate]
        if may_be_safe and self._run(["export", "--rounded", *words]).status == 0:
            return {"set": _set_table(path)}
        if self._run(["export", *words]).error:
            return {}
        table = _set_table(path)
        return {"unproven_set": table | {"note": f"{_NOT_AS_DOUBLES} {table['note']}".strip()}}


def _names_scratch(line: str, folder: str) -> bool:
    """Whether the line is about a file that the command wrote, and that is about to be deleted."""
    return any(os.path.join(folder, name) in line for name in ("cert.json", "tube", "mpc.npz"))


def _set_table(path: str) -> dict[str, Any]:
    def doubles(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: v if key in ("note", "bound") else doubles(v) for key, v in value.items()}
        if isinstance(value, list):
            return [*map(doubles, value)]
        return rational.to_float(rational.number(value, path)) if isinstance(value, str) else value

    return {"note": ""} | dict(doubles(json.loads(files.read(path))))


def _file_names(value: Any) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            yield from _file_names(item)
    elif isinstance(value, str):
        yield value
    else:
        raise InputError("expected a struct or a file's name, found numbers; a set is a struct")


def _option_words(action: Action, value: Any) -> list[str]:
    flag = action.option_strings[-1]
    if action.nargs == 0:
        if not (isinstance(value, np.ndarray) and value.size == 1 and value.item() in (0, 1)):
            raise InputError(f"{flag[2:]}: expected true or false")
        return [flag] * int(value.item())
    if action.nargs in (None, "?"):
        return [f"{flag}={_word(value, flag)}"]  # So a value may start with a dash.
    return [flag, *(_word(item, flag) for item in (value if isinstance(value, list) else [value]))]


def _word(value: Any, flag: str) -> str:
    """Text as it is, and numbers in MATLAB's notation with the digits that give them back."""
    if isinstance(value, str):
        return value
    if not (isinstance(value, np.ndarray) and value.ndim == 2 and value.size):
        raise InputError(f"{flag[2:]}: expected text or numbers, found {shown(value)}")
    text = "; ".join(" ".join(str(v).removesuffix(".0") for v in line) for line in value)
    return text if value.size == 1 else f"[{text}]"


def _for_matlab(value: Any, folder: str) -> Any:
    """JSON data as `matlab.encode` takes it. Lists of numbers become columns and matrices."""
    if isinstance(value, str):  # A struct's file means nothing to the caller.
        return re.sub(
            re.escape(os.path.join(folder, "struct")) + r"(\d+)\.mat", r"struct \1", value
        )
    if isinstance(value, dict) and all(map(_FIELD.fullmatch, value)):
        return {key: _for_matlab(item, folder) for key, item in value.items()}
    if isinstance(value, dict):
        return [_for_matlab([key, item], folder) for key, item in value.items()]
    if isinstance(value, list | tuple) and not (_is_vector(value) or _is_matrix(value)):
        return [_for_matlab(item, folder) for item in value]
    array = np.zeros((0, 0)) if value is None else np.asarray(value)
    return array if array.dtype == bool else array.astype(float)


def _is_vector(value: Any) -> bool:
    listed = isinstance(value, list | tuple) and len(value) > 0
    return listed and all(isinstance(item, int | float) for item in value)


def _is_matrix(value: Sequence[Any]) -> bool:
    return all(map(_is_vector, value)) and len(set(map(len, value))) == 1
