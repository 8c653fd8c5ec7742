"""What a closed loop keeps of its controller, beside the numbers that are certified."""

from fractions import Fraction
from typing import Literal, NamedTuple

from ..core.rational import Matrix, Vector

Exactness = Literal["exact", "enclosed", "bounded"]
# One of these ends the name of each bound that is not the user's.
FOR_SAMPLING, FOR_STEADY_STATE = " (added for sampling)", " (added steady-state margin)"
FOR_BETWEEN = " (added for the time between samples)"
ADDED = FOR_SAMPLING, FOR_STEADY_STATE, FOR_BETWEEN


class Origin(NamedTuple):
    """The constraint normal·signal <= offset from which a row of the closed loop's X came.

    `kind` names the signal: "X" for x, "U" for u, "Y" for y, "XU" for (x, u) and "dU" for the
    change of u. The other kinds are on the state of the loop: "range" bounds a reference or a
    measured disturbance, "sampling" was added to enclose a continuous plant, "between" to keep
    a constraint between the samples, and "margin" to keep a steady state off the constraints.
    """

    kind: str
    normal: Vector
    offset: Fraction

    @property
    def is_added(self) -> bool:
        return self.kind in ("sampling", "between", "margin")


class Loop(NamedTuple):
    """The law u = G (x - setpoint) + hold, for each G in `gains`, which include the sign.

    Attributes
    ----------
    constant
        The part of W that is not disturbance. None if it differs by vertex.
    origins
        One for each row of X.
    """

    gains: tuple[Matrix, ...]
    setpoint: Vector
    hold: Vector
    constant: Vector | None
    origins: tuple[Origin, ...]
