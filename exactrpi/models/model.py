"""The arguments of `closed_loop`, checked and read exactly."""

import warnings
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from .. import rational, switching
from ..errors import InputError, InputWarning, shown
from ..labels import counted, labels, numbered
from ..sets import disturbance, forms
from ..sets.disturbance import Disturbance
from ..switching import Rule
from . import shapes, systems
from .arrays import Array, exact, zeros
from .expressions import Parameters
from .feedback import check_pairing, sign_of
from .uncertain import Family, read_family

# A key is refused without those that give it meaning, so that nothing given goes unused.
_NEEDS = {
    **dict.fromkeys(("K", "lqr", "U", "XU"), ("B",)),
    **dict.fromkeys(("feedback", "setpoint"), ("K",)),
    "C": ("Y",),
    "Y": ("C",),
    "D": ("C", "B"),
    "E": ("W",),
    "max_vertices": ("sample_time",),
}
_SIGNALS = {"x": ("states", "units"), "u": ("inputs", "input_units")}
_SIGNALS |= {"y": ("outputs", "output_units")}


class Plant(NamedTuple):
    """The matrices of one mode, by their keys, and the set in which its w lies."""

    matrices: dict[str, Family]
    W: Disturbance | None


class Model:
    """A model that fits together.

    Attributes
    ----------
    given
        The arguments, with systems unpacked and flattened matrices restored.
    plants
        One for each mode. With `on_miss`, hit and miss share one.
    period
        The sample time of a continuous plant, and None for a discrete one.
    notices, reading
        Sentences for every run, and further ones for the report.
    """

    def __init__(self, arguments: dict[str, Any], binary: bool) -> None:
        given = systems.unpacked({k: v for k, v in arguments.items() if v is not None})
        self.given, self.binary = given, binary
        self.notices: list[str] = []
        self.reading: list[str] = []
        _check_complete(given)
        self.closed = "B" not in given or "K" in given or "lqr" in given
        self.period = _period(given, binary)
        self.sign = self._sign()
        self.on_miss = self._on_miss()
        self.sizes = shapes.sizes_of(given)
        self.box = Parameters(given.get("parameters", {}), binary)
        self.paired = isinstance(given.get("pairing"), str) and given["pairing"] == "paired"
        self._restore_shapes()
        self._check_labels()
        self.plants = self._plants()
        self.rule: Rule | None = None
        if "switching" in given:
            modes = 2 if self.on_miss else len(self.plants)
            self.rule = switching.read_rule(given["switching"], modes)
        for name in self.box.known:
            if name not in self.box.used:
                raise InputError(f"parameters: no matrix uses {shown(name)}")
        self.setpoint: Array = zeros(self.sizes.states)
        if "setpoint" in given:
            self.setpoint = exact(
                rational.vector(given["setpoint"], "setpoint", self.sizes.states, binary)
            )

    def names(self, letter: str) -> tuple[list[str], list[str]]:
        """The names and the units of x, u or y."""
        size, (names, units) = self.sizes["xuy".index(letter)], _SIGNALS[letter]
        return (
            labels(self.given.get(names, numbered(letter, size)), names, size),
            labels(self.given.get(units, [""] * size), units, size),
        )

    def _check_labels(self) -> None:
        """Labels that name no constraint do no harm, so wrong ones get only a warning."""
        for letter, place in (("u", "U"), ("y", "Y")):
            try:
                self.names(letter)
            except InputError as error:
                if place in self.given:
                    raise
                warnings.warn(f"{error}, so these labels were left out", InputWarning, stacklevel=2)
                for key in _SIGNALS[letter]:
                    self.given.pop(key, None)

    def _sign(self) -> int:
        if "lqr" in self.given:
            self.given.setdefault("feedback", "u = -Kx")
        elif "K" not in self.given:
            return 1
        sign = sign_of(self.given.get("feedback"))
        self.given["feedback"] = "u = Kx" if sign > 0 else "u = -Kx"
        return sign

    def _on_miss(self) -> str | None:
        if "switching" not in self.given:
            return None
        table = self.given["switching"] = dict(switching.table_of(self.given["switching"]))
        if not self.closed:
            raise InputError("switching: cannot be combined with free inputs; give a gain K")
        if "on_miss" not in table:
            return None
        if "B" not in self.given:
            raise InputError("switching.on_miss: needs a plant with B and a gain")
        if not isinstance(choice := table["on_miss"], str) or choice not in ("zero", "hold"):
            raise InputError(f"switching.on_miss: expected 'zero' or 'hold', found {shown(choice)}")
        if "modes" in table:
            raise InputError("switching.modes: with 'on_miss' the modes are the hit and the miss")
        return choice

    def _restore_shapes(self) -> None:
        for key in shapes.MATRICES:
            if key in self.given:
                before = self.given[key]
                after = self.given[key] = shapes.fitted(before, key, self.sizes)
                if key != "f" and shapes.is_list(after) and not shapes.is_list(before):
                    size = " by ".join(map(str, self.sizes.of(key)[:2]))
                    how = f"was read as a list of {len(after)} matrices, each {size}"
                    self.reading.append(f"{key} {how}.")
                    doubt = f"{key}: {how}, because as one matrix it does not fit the other sizes"
                    warnings.warn(doubt, InputWarning, stacklevel=2)

    def _plants(self) -> list[Plant]:
        """With switching, a list of matrices or of sets has one for each mode."""
        given, listed = self.given, dict[str, list[Any]]()
        if "switching" in given and not self.on_miss:
            self._group_modes()
            listed = {key: given[key] for key in shapes.MATRICES if shapes.is_list(given.get(key))}
        if forms.is_list_of_sets(given.get("W")):
            if "switching" not in given:
                raise InputError("W: is a list of sets, which needs 'switching'")
            listed["W"] = rational.entries(given["W"], "W")
        modes = 2 if self.on_miss else len(next(iter(listed.values()), [None]))
        for key, items in listed.items():
            if len(items) != modes:
                raise InputError(
                    f"{key}: lists {len(items)}, but the system has {counted(modes, 'mode')}; "
                    "give one for all modes, or one for each"
                )
        plants = []
        for j in range(modes if listed else 1):
            parts = {key: (given[key], key) for key in (*shapes.MATRICES, "W") if key in given}
            parts |= {key: (items[j], f"{key}[{j}]") for key, items in listed.items()}
            plants.append(self._plant(parts))
        return plants

    def _group_modes(self) -> None:
        """Turn a flat list of matrices, with the size of each mode, into a list of modes."""
        table, A = self.given["switching"], self.given["A"]
        if "modes" in table:
            flat = A if shapes.is_list(A) else [A]
            sizes, remaining = switching.mode_sizes(table, len(flat)), iter(flat)
            self.given["A"] = [list(islice(remaining, size)) for size in sizes]
            del table["modes"]

    def _plant(self, parts: dict[str, tuple[Any, str]]) -> Plant:
        matrices = {}
        for key, (value, place) in parts.items():
            if key != "W":
                flat = "row" if key in "AKC" else "column"
                matrices[key] = read_family(value, place, self.box, flat)
                matrices[key].require(*self.sizes.of(key))
        self.reading += check_pairing(list(matrices.values()), self.given.get("pairing"))
        if "W" not in parts:
            return Plant(matrices, None)
        value, place = parts["W"]
        if value is None:
            raise InputError(f"{place}: is null; for no disturbance, give a box of zeros")
        return Plant(matrices, disturbance.read(value, self.sizes.disturbances, place, self.binary))


def _check_complete(given: dict[str, Any]) -> None:
    if "A" not in given:
        raise InputError("'A' is missing")
    if "K" in given and "lqr" in given:
        raise InputError("lqr: give the weights or the gain K, not both")
    present = {*given, "K"} if "lqr" in given else set(given)
    for key, others in _NEEDS.items():
        for other in others:
            if key in given and other not in present:
                raise InputError(f"{key}: needs {other!r}, which is missing")


def _period(given: dict[str, Any], binary: bool) -> Fraction | None:
    time = given.get("time", "discrete")
    if not isinstance(time, str) or time not in ("continuous", "discrete"):
        raise InputError(f"time: expected 'continuous' or 'discrete', found {shown(time)}")
    if "sample_time" not in given:
        if time == "continuous":
            raise InputError("time: a continuous plant needs 'sample_time', which is missing")
        return None
    if "time" not in given:
        raise InputError(
            "sample_time: needs 'time', which is missing. Say \"continuous\" if A and B are "
            'those of dx/dt, or "discrete" if they are sampled already'
        )
    period = given["sample_time"] = rational.scalar(given["sample_time"], "sample_time", binary)
    if period <= 0:
        raise InputError(f"sample_time: must be above 0, not {rational.brief(period)}")
    if time == "discrete" and "max_vertices" in given:
        raise InputError("max_vertices: is for a continuous plant only")
    return period if time == "continuous" else None
