"""Reading what stands between the plant and its input: sensor, observer, reference and delay."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..checker import MAX_STATES
from ..core import rational
from ..core.errors import InputError, check_keys, shown
from ..core.labels import one_or_numbered
from ..core.rational import Matrix
from ..geometry import disturbance, forms, matlab_notation
from ..geometry.disturbance import Box
from ..geometry.polyhedron import Polyhedron
from ..problem.switching import whole
from . import lqr
from .controller import read_controller
from .design import Controller, Design, Plant, Reference, Sensor, Signal
from .expressions import Parameters
from .layout import layout_of, loop_states
from .limits import read_rows
from .shapes import Sizes
from .uncertain import fixed_matrix


@dataclass
class PartReader:
    """Each method reads one key of `given`, and leaves it there in exact numbers for the record."""

    given: dict[str, Any]
    sizes: Sizes
    box: Parameters

    def _table(self, key: str, known: tuple[str, ...] | None) -> dict[str, Any]:
        if not isinstance(value := self.given[key], Mapping) or not value:
            raise InputError(f"{key}: expected a table with its keys, found {shown(value)}")
        if known:
            check_keys(value, known, key)
        table = self.given[key] = dict(value)
        return table

    def _numbers(self, value: Any, place: str) -> Any:
        return self.box.evaluated(matlab_notation.expanded(value, place), place)

    def _on_states(self, value: Any, place: str) -> Matrix:
        return fixed_matrix(
            value, place, self.box, None, self.sizes.states, "a column for each state"
        )

    def sensor(self) -> Sensor:
        C, noise = rational.identity(self.sizes.states), None
        table = self._table("sensor", ("C", "noise")) if "sensor" in self.given else {}
        if "C" in table:
            C = table["C"] = self._on_states(table["C"], "sensor.C")
        if "noise" in table:
            if (value := self._numbers(table["noise"], "sensor.noise")) is None:
                raise InputError("sensor.noise: is null; if there is none, leave the key out")
            noise = disturbance.read(value, len(C), "sensor.noise", self.box.binary)
            table["noise"] = disturbance.form(noise)
        if (
            "lqr" in self.given
            and "observer" not in self.given
            and rational.identity(len(C[0])) != C
        ):
            raise InputError("lqr: gives a gain on the whole state, so sensor.C needs an observer")
        return Sensor(C, noise)

    def controller(self, sensor: Sensor) -> Controller | None:
        if "controller" not in self.given:
            return None
        sizes = self.sizes.inputs, len(sensor.C)
        found, self.given["controller"] = read_controller(
            self.given["controller"], *sizes, self.given.get("sample_time"), self.box
        )
        return found

    def observer(self, sensor: Sensor) -> Matrix | None:
        if "observer" not in self.given:
            return None
        table, shape = self._table("observer", ("L",)), (self.sizes.states, len(sensor.C))
        L = fixed_matrix(
            table["L"], "observer.L", self.box, *shape, "states by the sensor's values"
        )
        table["L"] = L
        return L

    def reference(
        self, sensor: Sensor, controller: Controller | None, states: Signal
    ) -> Reference | None:
        if "reference" not in self.given:
            return None
        table = self._table("reference", None)
        if not isinstance(changes := table.pop("changes", None), str) or changes not in (
            "freely",
            "never",
        ):
            found = "is missing" if changes is None else f"{shown(changes)} is not understood"
            raise InputError(
                f'reference.changes: {found}. Say "freely" if the reference may jump at every '
                'step, or "never" if it keeps its first value'
            )
        if controller and not controller.on_error:
            raise InputError('reference: has no effect, because controller.input is "sensor"')
        if controller and "C" in table:
            raise InputError("reference.C: is for a gain; a controller compares r with the sensor")
        kept = {"C": self._on_states(table.pop("C"), "reference.C")} if "C" in table else {}
        C = kept.get("C", sensor.C)
        value, signal = self._numbers(table, "reference"), _reference_labels(C, states)
        if changes == "freely":
            S = disturbance.read(value, len(C), "reference", self.box.binary)
            self.given["reference"] = disturbance.form(S) | kept | {"changes": changes}
            return Reference(C, S, (), signal)
        form, H, h = forms.written(value, "reference", len(C), self.box.binary)
        if Polyhedron(H, h, dimension=len(C)).is_empty():
            raise InputError("reference: is empty")
        self.given["reference"] = form | kept | {"changes": changes}
        return Reference(
            C, None, tuple(read_rows("range", form, "reference", signal, self.box)), signal
        )

    def delay(self) -> int:
        if (delay := whole(self.given.get("delay", 0), "delay")) > MAX_STATES:
            raise InputError(f"delay: each sample adds a state, and the limit is {MAX_STATES}")
        return delay

    def measured(self, plant: Plant) -> tuple[int, ...]:
        if "measured" not in self.given:
            return ()
        items = self.given["measured"] = rational.flat_entries(self.given["measured"], "measured")
        found = tuple(whole(item, f"measured[{i}]") for i, item in enumerate(items))
        if len(set(found)) < len(found) or max(found, default=0) >= self.sizes.disturbances:
            last = self.sizes.disturbances - 1
            raise InputError(f"measured: expected different positions in w, from 0 to {last}")
        if not isinstance(plant.W, Box):
            raise InputError(
                "measured: needs W as a box, so that each entry has a range of its own"
            )
        return found

    def terminal(self) -> None:
        """Only `tube` uses this key, from the record."""
        if "terminal" not in self.given:
            return
        table, (n, m, *_) = self._table("terminal", ("K", "lqr")), self.sizes
        if len(table) > 1:
            raise InputError("terminal: give the weights or the gain K, not both")
        if "K" in table:
            table["K"] = fixed_matrix(table["K"], "terminal.K", self.box, m, n, "inputs by states")
        else:
            weights = self._numbers(table["lqr"], "terminal.lqr")
            table["lqr"] = dict(
                zip("QR", lqr.weights(weights, n, m, self.box.binary, "terminal.lqr"), strict=True)
            )

    def initial(self, design: Design) -> Polyhedron | None:
        """A set of the plant's states has all others at 0."""
        if "initial" not in self.given:
            return None
        value, n, size = self.given["initial"], self.sizes.states, layout_of(design).free.start
        names, units = (labels[:size] for labels in loop_states(design))
        in_words = forms.is_inequalities(value)
        count = size if in_words else forms.dimension(value) or n
        if count not in (n, size):
            choices = f"{n} of the plant" + f", or the {size} of the whole loop" * (size > n)
            raise InputError(f"initial: has {count} states, but must have the {choices}")
        rows = read_rows(
            "initial", value, "initial", Signal(names[:count], units[:count]), self.box
        )
        if not in_words:
            self.given["initial"] = forms.written(value, "initial", count, self.box.binary)[0]
        elif not any(any(row.normal[n:]) for row in rows):
            count = n
        H = [row.normal[:count] + (Fraction(0),) * (size - count) for row in rows]
        rest = rational.identity(size)[count:]
        H += [*rest, *(tuple(-v for v in axis) for axis in rest)]
        region = Polyhedron(H, [row.offset for row in rows] + [0] * 2 * len(rest), dimension=size)
        if region.is_empty():
            raise InputError("initial: is empty, so nothing would be proven")
        return region


def _reference_labels(C: Matrix, states: Signal) -> Signal:
    """A reference for one state takes its name and its unit."""
    axes, names, units = (
        rational.identity(len(C[0])),
        one_or_numbered("reference", len(C)),
        [""] * len(C),
    )
    for i, line in enumerate(C):
        if line in axes and C.count(line) == 1:
            k = axes.index(line)
            names[i], units[i] = f"{states.names[k]} reference", states.units[k]
    return Signal(tuple(names), tuple(units))
