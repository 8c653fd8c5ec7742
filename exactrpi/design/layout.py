"""Where each signal lies in the state of the loop, and what it is called."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from ..checker import MAX_STATES
from ..core.arrays import Array, identity, zeros
from ..core.errors import InputError
from .design import Design, Signal


class Layout(NamedTuple):
    """The columns of a *form*: a matrix that gives a signal from (state, w, noise, r, 1).

    The state ends with the `free` input, if there is one. `inner` is the state of the controller
    or the observer, and `stored` are the earlier commands, the newest first. Of `reference` and
    `free_reference`, at most one has any columns.
    """

    plant: slice
    inner: slice
    stored: slice
    reference: slice
    measured: slice
    free: slice
    w: slice
    noise: slice
    free_reference: slice
    one: slice

    @property
    def state(self) -> slice:
        return slice(0, self.free.stop)

    @property
    def outside(self) -> slice:
        return slice(self.noise.start, self.one.start)

    def form(self, columns: slice, matrix: Array | None = None) -> Array:
        """The form of the signal in these columns, or of this matrix times that signal."""
        block = identity(columns.stop - columns.start) if matrix is None else matrix
        form = zeros(len(block), self.one.stop)
        if block.size:
            form[:, columns] = block
        return form

    def constant(self, values: Array) -> Array:
        return self.form(self.one, values[:, None])


def _parts(design: Design) -> list[Signal]:
    """The signals in the state, in order."""
    x, u, reference, none = design.states, design.inputs, design.reference, Signal((), ())
    inner = design.controller.states if design.controller else none
    if design.observer:
        inner = Signal(tuple(f"{name} estimate" for name in x.names), x.units)
    count = max(design.delay, "dU" in design.keys or design.on_miss == "hold")
    stored = [
        f"{name} {age} steps ago" if age > 1 else f"last {name}"
        for age in range(1, count + 1)
        for name in u.names
    ]
    measured = tuple(f"measured w{k + 1}" for k in design.measured)
    return [
        x,
        inner,
        Signal(tuple(stored), u.units * count),
        reference.signal if reference and not reference.freely else none,
        Signal(measured, ("",) * len(measured)),
        none if design.closed else u,
    ]


def loop_states(design: Design) -> Signal:
    """The names and units of the state, which ends with any free input."""
    return Signal(*(sum(labels, ()) for labels in zip(*_parts(design), strict=True)))


def layout_of(design: Design) -> Layout:
    sizes, reference = [len(part.names) for part in _parts(design)], design.reference
    if (count := sum(sizes[:-1])) > MAX_STATES:
        raise InputError(
            f"the loop has {count} states, with those of the controller and the stored commands; "
            f"the limit is {MAX_STATES}"
        )
    sizes += [
        design.sizes.disturbances if "W" in design.keys else 1,
        len(design.sensor.C) if design.sensor.noise else 0,
        len(reference.C) if reference and reference.freely else 0,
        1,
    ]
    return Layout(*(slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))))
