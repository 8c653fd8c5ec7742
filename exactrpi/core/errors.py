"""The errors that exactrpi raises, and the checks on input that several layers share."""

import operator
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_OTHER_WORDS = {"disturbance": "W", "gain": "K", "centre": "center", "reference": "setpoint"}
_OTHER_WORDS |= {"lb": "lower", "min": "lower", "ub": "upper", "max": "upper"}
_OTHER_WORDS |= {"dt": "sample_time", "ts": "sample_time", "dwell_time": "dwell"}


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that was accepted, but is probably not what was meant."""


class NotDecided(RuntimeError):
    """A question was not settled within the limits. The message says why."""


class Stopped(NotDecided):
    """The time limit passed, or the user asked to stop."""


class SolverFault(RuntimeError):
    """The solver contradicted itself or the checker. Nothing is claimed."""


def shown(value: object) -> str:
    """A user's value for a message: short, and free of control characters."""
    try:
        text = repr(str(value)) if isinstance(value, str) else " ".join(repr(value).split())
    except (ValueError, RecursionError):
        text = f"a very large {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """A user's text for a terminal or a label, with control characters spelt out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a place, such as a file's name, before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(place)}: {error}") from None


def check_count(value: Any, name: str, least: int = 0) -> None:
    with suppress(TypeError):
        if not isinstance(value, bool) and operator.index(value) >= least:
            return
    raise InputError(f"{name}: must be a whole number of at least {least}, not {shown(value)}")


def check_callback(value: object, name: str) -> None:
    if not (value is None or callable(value)):
        raise InputError(f"{name}: expected a function, found {shown(value)}")


def check_type(value: object, kind: type, name: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name}: expected a {kind.__name__}, found {shown(value)}")


def check_keys(keys: Iterable[object], known: Collection[str], place: str) -> None:
    """Refuse an unknown key, and suggest a known one if it is near."""
    for key in keys:
        if key not in known:
            nearest = _nearest(str(key)[:100].lower(), known)
            hint = f" Did you mean {nearest!r}?" if nearest else ""
            raise InputError(
                f"{place}: unknown key {shown(key)}.{hint} The known keys are {', '.join(known)}."
            )


def _nearest(typed: str, known: Collection[str]) -> str | None:
    from difflib import get_close_matches

    spellings = {key.lower(): key for key in known}
    spellings |= {word: key for word, key in _OTHER_WORDS.items() if key in known}
    close = get_close_matches(typed, spellings, 1, cutoff=0.75)
    return spellings[close[0]] if close else None


@contextmanager
def without_input_warnings() -> Iterator[None]:
    """For reading a design again. Its warnings were given when it was first read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield
