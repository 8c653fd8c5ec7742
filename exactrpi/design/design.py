"""The design: the user's plant, control law, signals and limits, read exactly and validated."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.labels import one_or_numbered
from ..core.rational import Matrix, Vector
from ..geometry.disturbance import Disturbance
from ..geometry.polyhedron import Polyhedron
from ..problem.loop import Origin
from ..problem.problem import Problem
from ..problem.switching import Rule
from .expressions import Parameter
from .shapes import MATRICES, Sizes
from .uncertain import Family
from .variables import Variable


class Plant(NamedTuple):
    """One mode's x⁺ or dx/dt = A x + B u + E w + f and y = C x + D u + F w, its K and its W."""

    A: Family
    B: Family | None = None
    K: Family | None = None
    C: Family | None = None
    D: Family | None = None
    E: Family | None = None
    f: Family | None = None
    F: Family | None = None
    W: Disturbance | None = None

    def families(self, keys: str = "".join(MATRICES)) -> dict[str, Family]:
        """Those of these matrices that the plant has."""
        return {key: family for key in keys if (family := getattr(self, key))}

    def tied_to_gain(self, keys: str, paired: bool) -> Family | None:
        """One of these matrices that varies together with K."""
        if (K := self.K) is None:
            return None
        for other in self.families(keys).values():
            if other.mask() & K.mask() or (paired and other.listed and K.listed):
                return other
        return None


class Signal(NamedTuple):
    """The name and the unit of each entry of x, u or y."""

    names: tuple[str, ...]
    units: tuple[str, ...]


class Room(NamedTuple):
    """The most that w, and the noise and a free reference, add directly to a constrained value."""

    for_W: Fraction = Fraction(0)
    for_outside: Fraction = Fraction(0)


class Constraint(NamedTuple):
    """normal·v <= offset, where v is the signal of its origin, or else the state of the loop."""

    normal: Vector
    offset: Fraction
    name: str
    origin: Origin
    room: Room = Room()  # It is taken off the offset already.


class Weights(NamedTuple):
    """The weights of an LQR gain. A gain that came with them is not `confirmed` to be theirs."""

    Q: Matrix
    R: Matrix
    confirmed: bool


class Sensor(NamedTuple):
    """The controller sees s = C x + v, with v in `noise`."""

    C: Matrix
    noise: Disturbance | None


class Controller(NamedTuple):
    """c⁺ = A c + B e, with the command C c + D e. Its input e is r - s if `on_error`, or else s.

    `method` names how it was made discrete, if it was given in continuous time.
    """

    A: Matrix
    B: Matrix
    C: Matrix
    D: Matrix
    on_error: bool
    states: Signal
    method: str | None


class Reference(NamedTuple):
    """The wanted value r of C x. It ranges `freely` over a set, or is a state within `limits`."""

    C: Matrix
    freely: Disturbance | None
    limits: tuple[Constraint, ...]
    signal: Signal


@dataclass(frozen=True, repr=False)
class Design:
    """What the user wrote. `reduce` turns it into the problem that the solvers take.

    Attributes
    ----------
    plants
        One for each mode. With `on_miss`, hit and miss share one.
    variables
        The ranges in which the matrices are multi-affine, such as that of 1/J.
    paired
        Whether vertex j of one list of matrices goes with vertex j of the others.
    period
        The sample time of a continuous plant, and None for a discrete one.
    between
        Whether the constraints hold between the samples too, where w may vary.
    closed
        Whether a gain or a controller sets the input, or there is none. Otherwise it is free.
    sign
        That of u = ±K x.
    observer
        Its gain L.
    measured
        The positions in w that the controller sees before it chooses a free input.
    initial
        The starting states, in the state of the whole loop.
    state_limits
        The rows of X: one tuple for all nodes of the rule, or one for each.
    limits
        The rows of U, Y, XU and dU, each in the space of its signal.
    keys
        The keys that were given.
    reading
        Sentences on how doubtful input was read.
    """

    plants: tuple[Plant, ...]
    sizes: Sizes
    parameters: tuple[Parameter, ...]
    variables: tuple[Variable, ...]
    paired: bool
    period: Fraction | None
    between: bool
    max_vertices: int
    closed: bool
    sign: int
    weights: Weights | None
    setpoint: Vector
    sensor: Sensor
    controller: Controller | None
    observer: Matrix | None
    reference: Reference | None
    delay: int
    measured: tuple[int, ...]
    initial: Polyhedron | None
    rule: Rule | None
    on_miss: str | None
    states: Signal
    inputs: Signal
    outputs: Signal
    state_limits: tuple[tuple[Constraint, ...], ...]
    limits: tuple[Constraint, ...]
    keys: frozenset[str]
    reading: tuple[str, ...]
    binary: bool
    json_text: str

    @property
    def written(self) -> dict[str, Any]:
        """The design as JSON data, with its expressions, and with one spelling for each set."""
        return dict(json.loads(self.json_text))

    @property
    def feedback(self) -> str:
        return "u = Kx" if self.sign > 0 else "u = -Kx"

    def signal(self, key: str) -> Signal:
        """The signal that the set X, U, Y, XU or dU bounds."""
        return signal_of(key, self.states, self.inputs, self.outputs)

    @property
    def has_constraints(self) -> bool:
        return bool(self.limits or any(self.state_limits))

    @property
    def outside(self) -> list[tuple[Sequence[str], Disturbance]]:
        """What acts on the loop beside w: the names and the set of the noise and of a free r."""
        found: list[tuple[Sequence[str], Disturbance]] = []
        if self.sensor.noise:
            found.append((one_or_numbered("noise", len(self.sensor.C)), self.sensor.noise))
        if self.reference and self.reference.freely:
            found.append((self.reference.signal.names, self.reference.freely))
        return found

    def varying(self, keys: str) -> list[str]:
        """Those of these matrices that are uncertain in some mode."""
        families = (item for plant in self.plants for item in plant.families(keys).items())
        return list(dict.fromkeys(key for key, family in families if family.varies))

    def reduce(self, like: Problem | None = None) -> Problem:
        """The problem that stands for this design. Its `reduction` leads back here.

        Sampling may add bounds, which it estimates in floats. With `like`, it takes those of
        that problem, so that another machine's estimates do not matter.
        """
        from .assembly import assemble

        return assemble(self, like)


def signal_of(key: str, states: Signal, inputs: Signal, outputs: Signal) -> Signal:
    if key == "dU":
        return Signal(tuple(f"change of {name}" for name in inputs.names), inputs.units)
    parts = [{"X": states, "U": inputs, "Y": outputs}[letter] for letter in key]
    return Signal(*(sum(labels, ()) for labels in zip(*parts, strict=True)))
