"""What a closed loop keeps of its controller, beside the numbers that are certified."""

from fractions import Fraction
from typing import Literal, NamedTuple

from ..core.rational import Matrix, Vector

Exactness = Literal["exact", "enclosed", "bounded"]
ADDED = " (added for sampling)"  # It ends the name of a bound that is not the user's.


class Origin(NamedTuple):
    """The constraint normal·signal <= offset from which a row of the closed loop's X came.

    `kind` names the signal: "X" for x, "U" for u, "Y" for y and "XU" for (x, u). A bound on x
    that was added to enclose a continuous plant has the kind "sampling".
    """

    kind: str
    normal: Vector
    offset: Fraction


class Loop(NamedTuple):
    """The law u = G (x - setpoint) + hold, for each G in `gains`, which include the sign.

    Attributes
    ----------
    constant
        The part of W that is not disturbance. None if it differs by vertex.
    origins
        One for each row of X.
    opposite
        The vertices of the loop with the other sign of the gain. Empty without a gain.
    """

    gains: tuple[Matrix, ...]
    setpoint: Vector
    hold: Vector
    constant: Vector | None
    origins: tuple[Origin, ...]
    opposite: tuple[Matrix, ...]
