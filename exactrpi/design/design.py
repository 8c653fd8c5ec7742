"""The design: the user's plant, control law, signals and limits, read exactly and validated."""

import json
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.rational import Matrix, Vector
from ..geometry.disturbance import Disturbance
from ..problem.loop import Origin
from ..problem.problem import Problem
from ..problem.switching import Rule
from .expressions import Parameter
from .shapes import MATRICES, Sizes
from .uncertain import Family


class Plant(NamedTuple):
    """One mode's x⁺ or dx/dt = A x + B u + E w + f and y = C x + D u, its gain K, and its W."""

    A: Family
    B: Family | None = None
    K: Family | None = None
    C: Family | None = None
    D: Family | None = None
    E: Family | None = None
    f: Family | None = None
    W: Disturbance | None = None

    def families(self, keys: str = "".join(MATRICES)) -> dict[str, Family]:
        """Those of these matrices that the plant has."""
        return {key: family for key in keys if (family := getattr(self, key))}


class Signal(NamedTuple):
    """The name and the unit of each entry of x, u or y."""

    names: tuple[str, ...]
    units: tuple[str, ...]


class Constraint(NamedTuple):
    """normal·v <= offset, where v is the signal of its origin, or else the state of the loop."""

    normal: Vector
    offset: Fraction
    name: str
    origin: Origin


class Weights(NamedTuple):
    """The weights of an LQR gain. A gain that came with them is not `confirmed` to be theirs."""

    Q: Matrix
    R: Matrix
    confirmed: bool


@dataclass(frozen=True, repr=False)
class Design:
    """What the user wrote. `reduce` turns it into the problem that the solvers take.

    Attributes
    ----------
    plants
        One for each mode. With `on_miss`, hit and miss share one.
    paired
        Whether vertex j of one list of matrices goes with vertex j of the others.
    period
        The sample time of a continuous plant, and None for a discrete one.
    closed
        Whether a gain sets the input, or there is none. Otherwise the input is free.
    sign
        That of u = ±K x.
    state_limits
        The rows of X: one tuple for all nodes of the rule, or one for each.
    limits
        The rows of U, Y and XU, each in the space of its own signal.
    keys
        The keys that were given.
    reading
        Sentences on how doubtful input was read.
    """

    plants: tuple[Plant, ...]
    sizes: Sizes
    parameters: tuple[Parameter, ...]
    paired: bool
    period: Fraction | None
    max_vertices: int
    closed: bool
    sign: int
    weights: Weights | None
    setpoint: Vector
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
        """The signal that the set X, U, Y or XU bounds."""
        return signal_of(key, self.states, self.inputs, self.outputs)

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
    parts = [{"X": states, "U": inputs, "Y": outputs}[letter] for letter in key]
    return Signal(*(sum(labels, ()) for labels in zip(*parts, strict=True)))
