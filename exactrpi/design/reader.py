"""From the arguments of `closed_loop` to a Design: checked, and read exactly."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from ..checker import MAX_MATRICES
from ..core import rational
from ..core.errors import InputError, InputWarning, shown
from ..core.labels import counted, labels, numbered
from ..core.rational import Vector
from ..geometry import disturbance, forms, matlab_notation
from ..problem import switching
from . import lqr, shapes, systems
from .combinations import check_pairing, sign_of
from .design import Design, Plant, Signal, Weights
from .expressions import Parameters
from .limits import read_limits, read_state_limits, tabled
from .loop_parts import PartReader
from .record import recorded
from .steady_state import completed_setpoint
from .uncertain import read_family

DEFAULT_VERTICES = 64  # The search slows down about in proportion to the vertices.

# A key is refused without those that give it meaning, so that nothing given goes unused.
_NEEDS = {
    **dict.fromkeys(("K", "lqr", "controller", "U", "XU", "dU", "delay", "measured"), ("B",)),
    **dict.fromkeys(("feedback", "setpoint", "observer", "terminal"), ("K",)),
    "Y": ("C",),
    "D": ("C", "B"),
    "E": ("W",),
    "F": ("C", "W"),
    "max_vertices": ("sample_time",),
}
_LABELS = {"X": ("states", "units"), "U": ("inputs", "input_units")}
_LABELS |= {"Y": ("outputs", "output_units")}
# Beside the matrices, these hold numbers, which may be expressions in constant parameters.
_CONSTRAINTS = ("X", "U", "Y", "XU", "dU", "initial")
_NUMBERS = (*_CONSTRAINTS, "W", "setpoint", "sample_time", "lqr")


def read_design(arguments: dict[str, Any], binary: bool, is_record: bool = False) -> Design:
    """The design that these arguments state. Raises InputError.

    A record has the gain beside its LQR weights, since floats need not give the same one twice.
    """
    return _DesignReader(arguments, binary, is_record).design()


class _DesignReader:
    """`given` holds the arguments, with systems unpacked and flattened matrices restored."""

    def __init__(self, arguments: dict[str, Any], binary: bool, is_record: bool) -> None:
        given = systems.unpacked({k: v for k, v in arguments.items() if v is not None})
        _check_complete(given, is_record)
        given |= {key: tabled(given[key]) for key in _CONSTRAINTS if key in given}
        for key in given.keys() & {*shapes.MATRICES, *_NUMBERS, "parameters"}:
            given[key] = matlab_notation.expanded(given[key], key)
        self.given, self.binary = given, binary
        self.reading: list[str] = []
        self.box = Parameters(given.get("parameters", {}), binary)
        if self.box.known:
            given |= {key: self.box.evaluated(given[key], key) for key in _NUMBERS if key in given}
        self.used_in_numbers, self.box.used = self.box.used, set()
        self.closed = "B" not in given or bool(given.keys() & {"K", "lqr", "controller"})
        self.period = _period(given, binary)
        self.between = _between(given, self.period)
        self.sign = self._sign()
        self.on_miss = self._on_miss()
        shapes.restore_columns(given)
        self.sizes = shapes.sizes_of(given)
        self.parts = PartReader(given, self.sizes, self.box)

    def design(self) -> Design:
        sensor = self.parts.sensor()
        if "observer" not in self.given and len(sensor.C) != self.sizes.states:
            self.sizes = self.sizes._replace(sensed=len(sensor.C))
        given, sizes, binary = self.given, self.sizes, self.binary
        self._restore_shapes()
        plants = self._plants()
        x, u, y = map(self._signal, "XUY")
        rule = None
        if "switching" in given:
            rule = switching.read_rule(given["switching"], 2 if self.on_miss else len(plants))
        controller = self.parts.controller(sensor)
        self.parts.terminal()
        weights = None
        if "lqr" in given:
            Q, R = lqr.weights(given["lqr"], sizes.states, sizes.inputs, binary)
            weights, given["lqr"] = Weights(Q, R, confirmed="K" not in given), {"Q": Q, "R": R}
        design = Design(
            plants=tuple(plants),
            sizes=sizes,
            parameters=self.box.ranges(),
            variables=tuple(self.box.variables),
            paired=isinstance(given.get("pairing"), str) and given["pairing"] == "paired",
            period=self.period,
            between=self.between,
            max_vertices=_max_vertices(given),
            closed=self.closed,
            sign=self.sign,
            weights=weights,
            setpoint=(Fraction(0),) * sizes.states,
            sensor=sensor,
            controller=controller,
            observer=self.parts.observer(sensor),
            reference=self.parts.reference(sensor, controller, x),
            delay=self.parts.delay(),
            measured=self.parts.measured(plants[0]),
            initial=None,
            rule=rule,
            on_miss=self.on_miss,
            states=x,
            inputs=u,
            outputs=y,
            state_limits=read_state_limits(given, x, rule, self.box),
            limits=read_limits(given, (x, u, y), self.box),
            keys=frozenset(given),
            reading=tuple(self.reading),
            binary=binary,
            json_text="",
        )
        design = replace(
            design, initial=self.parts.initial(design), setpoint=self._setpoint(design)
        )
        self._check_parameters_are_used()
        return replace(design, json_text=json.dumps(recorded(given, sizes, binary)))

    def _setpoint(self, design: Design) -> Vector:
        """The state to be held. A table, or a list with nulls, gives only some of it."""
        value, n = self.given.get("setpoint", design.setpoint), self.sizes.states
        if isinstance(value, list | tuple) and len(value) == n and any(v is None for v in value):
            value = {k: v for k, v in zip(design.states.names, value, strict=True) if v is not None}
        if not isinstance(value, Mapping):
            found = rational.vector(value, "setpoint", n, self.binary)
            self.given |= {"setpoint": found} if "setpoint" in self.given else {}
            return found
        named = self.given["setpoint"] = {
            name: rational.scalar(v, f"setpoint[{shown(name)}]", self.binary)
            for name, v in value.items()
        }
        states = {completed_setpoint(design, plant, named) for plant in design.plants}
        if len(states) > 1:
            raise InputError("setpoint: the modes rest at different states with these values")
        return states.pop()

    def _signal(self, key: str) -> Signal:
        """Labels that name no constraint do no harm, so wrong ones get only a warning."""
        size, (names, units) = self.sizes["XUY".index(key)], _LABELS[key]
        try:
            found = Signal(
                tuple(labels(self.given.get(names, numbered(key.lower(), size)), names, size)),
                tuple(labels(self.given.get(units, [""] * size), units, size)),
            )
        except InputError as error:
            if key == "X" or key in self.given:
                raise
            warnings.warn(f"{error}, so these labels were left out", InputWarning, stacklevel=2)
            self.given.pop(names, None)
            self.given.pop(units, None)
            return self._signal(key)
        self.given |= {k: v for k, v in zip(_LABELS[key], found, strict=True) if k in self.given}
        return found

    def _check_parameters_are_used(self) -> None:
        """One that only a limit uses is left out of the record, which holds that limit's value."""
        for name in self.box.known:
            if name not in self.box.used | self.used_in_numbers:
                doubt = f"parameters: no matrix uses {shown(name)}, so it has no effect"
                warnings.warn(doubt, InputWarning, stacklevel=2)
        if "parameters" in self.given:
            typed = zip(self.box.known, self.given["parameters"].values(), strict=True)
            used = set(self.box.used)
            self.given["parameters"] = {n: self.box.evaluated(v, n) for n, v in typed if n in used}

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
            raise InputError(
                "switching: cannot be combined with free inputs; give a gain K or a controller"
            )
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
            return Plant(**matrices, W=None)
        value, place = parts["W"]
        if value is None:
            raise InputError(f"{place}: is null; for no disturbance, give a box of zeros")
        W = disturbance.read(value, self.sizes.disturbances, place, self.binary)
        if self.between and not isinstance(W, disturbance.Box):
            raise InputError(f"{place}: must be a box for between_samples; E can shape it")
        return Plant(**matrices, W=W)


def _check_complete(given: dict[str, Any], is_record: bool) -> None:
    if "A" not in given:
        raise InputError("'A' is missing")
    if "K" in given and "lqr" in given and not is_record:
        raise InputError("lqr: give the weights or the gain K, not both")
    present = {*given, "K"} if "lqr" in given else set(given)
    for key, others in _NEEDS.items():
        for other in others:
            if key in given and other not in present:
                raise InputError(f"{key}: needs {other!r}, which is missing")
    _check_combinations(present)


def _check_combinations(keys: set[str]) -> None:
    closed = keys & {"K", "controller"}
    if len(closed) > 1:
        raise InputError("controller: give a controller or a gain, not both")
    if not closed and (unused := sorted(keys & {"sensor", "reference"})):
        raise InputError(f"{unused[0]}: needs a gain or a 'controller' that uses it")
    if "measured" in keys and (closed or "W" not in keys):
        raise InputError("measured: needs W, and a free input that can react to it")
    if keys >= {"reference", "setpoint"}:
        raise InputError("reference: give a reference or a setpoint, not both")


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


def _between(given: dict[str, Any], period: Fraction | None) -> bool:
    value = given.pop("between_samples", False)
    if getattr(value, "size", None) == 1:  # MATLAB's true is an array.
        value = value.item()
    if not isinstance(value, int | float) or value not in (0, 1):
        raise InputError(f"between_samples: expected true or false, found {shown(value)}")
    if value and period is None:
        raise InputError('between_samples: needs a continuous plant, with "time": "continuous"')
    if value and "measured" in given:
        raise InputError("between_samples: a `measured` disturbance cannot vary within a sample")
    if value:
        given["between_samples"] = True
    return bool(value)


def _max_vertices(given: dict[str, Any]) -> int:
    most = switching.whole(given.get("max_vertices", DEFAULT_VERTICES), "max_vertices", 1)
    if most > MAX_MATRICES:
        raise InputError(f"max_vertices: is {most}; the limit is {MAX_MATRICES}")
    return most
