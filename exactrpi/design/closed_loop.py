"""From a plant, a gain and constraints on states, inputs and outputs to a Problem."""

from collections.abc import Mapping
from typing import Any

from ..core.errors import InputError
from ..problem.problem import Problem
from .reader import read_design


def closed_loop(
    A: Any,
    B: Any = None,
    K: Any = None,
    *,
    feedback: str | None = None,
    lqr: Any = None,
    setpoint: Any = None,
    sensor: Any = None,
    controller: Any = None,
    observer: Any = None,
    reference: Any = None,
    delay: int | None = None,
    measured: Any = None,
    terminal: Any = None,
    initial: Any = None,
    f: Any = None,
    X: Any = None,
    U: Any = None,
    dU: Any = None,
    XU: Any = None,
    C: Any = None,
    D: Any = None,
    F: Any = None,
    Y: Any = None,
    E: Any = None,
    W: Any = None,
    time: str | None = None,
    sample_time: Any = None,
    between_samples: bool | None = None,
    max_vertices: int | None = None,
    switching: Any = None,
    pairing: str | None = None,
    parameters: Any = None,
    name: str | None = None,
    states: Any = None,
    units: Any = None,
    constraints: Any = None,
    inputs: Any = None,
    input_units: Any = None,
    outputs: Any = None,
    output_units: Any = None,
    binary: bool = False,
    require_constraints: bool = True,
) -> Problem:
    """Close x⁺ = A x + B u + E w + f, y = C x + D u + F w with a gain or a controller, exactly.

    Parameters
    ----------
    A, B, K, C, D, E, F, f : array_like or dict
        Each is a matrix (f a vector), a list of vertices or ``{"lower", "upper"}``. `A` may
        instead be a state-space system of python-control or scipy.signal, or a list of them,
        which supplies B, C and D. Without B, A is the closed loop already. With B and no law,
        the input stays free. W has one dimension for each column of E.
    feedback : {"u = -Kx", "u = Kx"}
        Required with K.
    lqr : dict, optional
        The weights ``{"Q", "R"}`` of a discrete-time LQR, in place of K.
    setpoint : array_like or dict, optional
        The law becomes u = ±K (x - setpoint) + the input that holds the plant there. A dict names
        some states or outputs, and the rest is solved for.
    sensor : dict, optional
        ``{"C", "noise"}``: the law sees s = C x + v, with v in the set `noise`.
    controller : dict, optional
        ``{"A", "B", "C", "D"}``, ``{"num", "den"}`` or ``{"system"}``, in place of K. Its
        ``"input"`` is ``"error"`` for r - s, or ``"sensor"`` for s. A continuous one needs a
        ``"method"``: ``"tustin"``, ``"zoh"``, ``"forward"`` or ``"backward"``.
    observer : dict, optional
        ``{"L"}``: K acts on x̂, where x̂⁺ = A x̂ + B u + f + L (s - C x̂) for the middle plant.
    reference : dict, optional
        A set with ``"changes"``: ``"freely"`` or ``"never"``, and with a gain perhaps ``"C"``.
    delay : int, optional
        The samples from a command to the plant.
    measured : list of int, optional
        With free inputs, the positions in w, from 0, that are seen before the input is chosen.
    terminal : dict, optional
        For `tube`, ``{"K"}`` or ``{"lqr"}``: the gain of the terminal set.
    initial : set, optional
        The starting states: of the plant, with all others at 0, or of the whole loop.
    X, U, dU, Y, XU : set, optional
        Constraints on x, the command, its change in one step, y and (x, u). Each is written as X
        is in a Problem, or as a list of inequalities such as ``"-1 <= angle <= 1"``. XU may also
        be ``{"F", "G", "h"}``, for F x + G u <= h.
    W : set, optional
    time : {"continuous", "discrete"}, optional
    sample_time : number, optional
        With continuous time, A, B, E and f are those of dx/dt. The problem then encloses the
        plant under a zero-order hold, for every value of the parameters.
    between_samples : bool, optional
        The constraints hold at all times, and w may vary within a sample. Without this, they hold
        at the samples, for a w that is constant over each.
    max_vertices : int, optional
        How far that enclosure may be refined. By default 64.
    switching : dict, optional
        As in a Problem; a list of matrices then has one for each mode. With ``"on_miss": "zero"``
        or ``"hold"``, the two modes are this plant with and without a new input.
    pairing : {"paired", "independent"}
        Required when several matrices are lists: whether vertex j of one goes with vertex j of
        the others, or every combination occurs.
    parameters : dict, optional
        ``[lower, upper]`` or a number for each name that the matrices' entries use.
    name, states, units, constraints, inputs, input_units, outputs, output_units : optional
        Labels. `constraints` names the rows of X.
    binary : bool
        Read floats as the exact values of their bits.
    require_constraints : bool
        Refuse a design with none of X, U, Y and XU. A tube needs none.

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        With the key, the place in it and the cause.

    Notes
    -----
    With discrete time, `sample_time` is only a label. The corners of the parameters' ranges are
    used even if they are more than `max_vertices`. With modes, an observer uses each mode's plant.

    Systems in a list must share their sample time, up to a relative difference of 1e-7. If they
    name the same signals in different orders, they are put in the order of the first. A system
    without states may stand for K.

    A set may be any object with ``.A`` and ``.b``, and perhaps equalities in ``.Ae``, ``.Aeq``,
    ``.A_eq`` or ``.C``. One without rows is empty, as in the packages polytope and ampyc, unless it
    lists ``.vertices``.

    References
    ----------
    docs/guides/models.md and docs/guides/loops.md.

    Examples
    --------
    >>> U = {"lower": [-2], "upper": [2]}
    >>> closed_loop([[1]], [[1]], [[0.5]], feedback="u = -Kx", U=U, input_units=["N"]).constraints
    ('u1 <= 2 N', 'u1 >= -2 N')
    """
    arguments = dict(locals())
    del arguments["binary"], arguments["require_constraints"]
    design = read_design(arguments, binary)
    if require_constraints and not design.keys & {"X", "U", "dU", "Y", "XU"}:
        raise InputError("'X' is missing; give at least one of the constraints X, U, Y and XU")
    if require_constraints and C is not None and Y is None and not isinstance(setpoint, Mapping):
        hint = "; what the controller measures is sensor.C" * bool(controller or observer)
        raise InputError(f"C: needs 'Y', which is missing{hint}")
    return design.reduce()
