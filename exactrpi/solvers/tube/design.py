"""The tube, the tightened constraints and the terminal set, in one call."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...certificate.answer import Answer, NotProven, Requirement
from ...certificate.document import Certified
from ...core import files, rational
from ...core.arrays import Array
from ...core.deadline import Deadline, dispensable
from ...core.errors import (
    InputError,
    NotDecided,
    Stopped,
    check_callback,
    check_count,
    printable,
    shown,
)
from ...core.labels import listing
from ...core.rational import Matrix, Vector
from ...geometry.number_formats import Precision, check_precision
from ...geometry.polyhedron import Polyhedron
from ...lp.effort import Effort
from ...plots import drawing
from ...plots.scene import Scene
from ...problem.problem import Problem, dynamics_of, require_problem
from ..approximate.approximate import approximate
from ..approximate.result import Approximation
from ..maximal.certify import certify
from ..maximal.result import Result
from ..maximal.tree_search import DEFAULT_MAX_STEPS, Progress
from ..stability.instability import instability
from ..stability.minimal_set import read_accuracy
from ..stability.rates import ContractedEllipsoid, Polytope, Stability, stability
from .ladder import COARSEST, SHARE_OF_TIME, Ladder
from .mpc_data import check_suffix, encode, mpc_data
from .nominal import check_nominal
from .result import Tube
from .search import Found, TubeSearch, tube_without_a_rate
from .tightening import Tightened, drift_of
from .unknown_plant import NOTE, middle_problem, uncertain_design

DEFAULT_ACCURACY = "0.01"
TUBE_FILE, TERMINAL_FILE = "tube.cert.json", "terminal.cert.json"
STALE_FILE = TERMINAL_FILE + ".old"
_TERMINAL_GAP, _SECONDS_FOR_A_SAFE_SET = Fraction(1, 20), 20.0  # Coarse, as M was out of reach.
_FOR_STABILITY, _SECONDS_FOR_STABILITY = 0.3, 30.0  # Then a tube is sought without that proof.
_MOST_STATES_FOR_A_RATE, _SECONDS_IF_LARGE = 15, 3.0  # Beyond this, the proof takes minutes.


@dataclass(frozen=True, repr=False)
class TubeDesign(Answer):
    """What `tube` returns. Iterating gives its certified results, as `write_report` takes them.

    Attributes
    ----------
    tube : Tube
        The certified tube with its tightened constraints.
    terminal : Result, Approximation or None
        The nominal system's maximal invariant set within them. Where that is out of reach, it is
        a safe set inside it, or else only an outer bound. None without constraints, and if not
        even a bound was proven.
    accuracy : Fraction or float
        The tube exceeds R by at most this share of R's width. The checker does not confirm it.
        It is infinite if it was not measured.
    all_round : bool
        Whether that holds in every direction, and not only along the constraints and the axes.
    shortfalls : tuple of str
        Why this is less than a full design. Empty for a full one.
    too_coarse : bool
        Whether only a coarse tube was found, so that an empty terminal set decides nothing.
    precision : {"double", "single"}
        The type that was asked for, for the numbers of the sets.
    """

    tube: Tube
    terminal: Result | Approximation | None
    accuracy: Fraction | float
    all_round: bool
    shortfalls: tuple[str, ...]
    too_coarse: bool = False
    precision: Precision = "double"

    @property
    def set(self) -> Polyhedron:
        """The tube Z."""
        return self.tube.set

    @property
    def H(self) -> Matrix:
        return self.tube.H

    @property
    def h(self) -> Vector:
        return self.set.h

    @property
    def rows(self) -> int:
        return self.tube.rows

    def to_arrays(self) -> tuple[Any, Any]:
        """H and h of the tube, which floats hold exactly."""
        return self.tube.to_arrays()

    def _require(self, requirement: Requirement) -> None:
        """The tube must fit, and the terminal set must meet the requirement."""
        if not (self.tube.passes and self.terminal):
            lack = "the tube does not pass" if self.terminal else "there is no terminal set"
            raise NotProven(f"NOT PROVEN: {lack}.", refuted=self.exit_status == 1)
        self.terminal.require(requirement)

    @property
    def tightened(self) -> tuple[Tightened, ...]:
        """Each of the user's constraints, as the nominal system must meet it."""
        return self.tube.tightened

    @property
    def exit_status(self) -> int:
        """0 for a full design, 1 if the terminal set is empty and not `too_coarse`, and else 3."""
        if self.terminal and (self.terminal.outcome == "EMPTY" or not self.tube.fits):
            return 3 if self.too_coarse else 1
        return 3 if self.shortfalls else self.tube.exit_status

    def save(self, folder: files.PathLike) -> list[str]:
        """Write the certificates into a folder, which is made if need be. Returns their paths.

        Without a terminal set, an earlier terminal.cert.json would seem to belong to the new
        tube. It is renamed to terminal.cert.json.old.
        """
        folder = files.name_of(folder)
        paths = [os.path.join(folder, name) for name in (TUBE_FILE, TERMINAL_FILE)]
        files.make_folder(folder)
        if self.terminal is None and os.path.isfile(paths[1]):
            try:
                os.replace(paths[1], os.path.join(folder, STALE_FILE))
            except OSError as error:
                raise files.failure(paths[1], "renamed", error) from error
        written = list(zip(paths, self, strict=False))
        files.check_outputs([path for path, _ in written], [])
        files.write({path: result.checked.data for path, result in written})
        return [path for path, _ in written]

    def mpc_data(
        self,
        weights: Any = None,
        *,
        time_limit: float | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> dict[str, Array]:
        """All that a tube MPC needs, as arrays of doubles. Its `note` says what is proven.

        Parameters
        ----------
        weights : dict, optional
            ``{"Q", "R"}`` for the cost. By default they are those of ``terminal.lqr`` or of
            ``lqr``, and else identity matrices.
        time_limit, stop : optional
            For rounding the terminal set, which is then proven again.

        Returns
        -------
        dict
            The model, the gains of u = -K x, the sets and the cost, as docs/guides/tube-mpc.md
            lists them.

        Raises
        ------
        InputError, NotDecided
            Without one nominal plant under a gain, and without a usable tube and terminal set.
        """
        deadline = Deadline(time_limit, stop)
        return mpc_data(self.tube, self.terminal, weights, self.precision, deadline)

    def export(
        self,
        path: files.PathLike,
        weights: Any = None,
        *,
        time_limit: float | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        """Write `mpc_data` as a .npz, .mat or .json file."""
        check_suffix(path)
        files.write({path: encode(self.mpc_data(weights, time_limit=time_limit, stop=stop), path)})

    def scene(self) -> Scene:
        return self.tube.scene(self.terminal.sets if self.terminal else ())

    def plot(self, ax: Any = None, *, states: Any = None, at: Any = None) -> Any:
        """Draw the constraints, the tightened ones, the terminal set and the tube."""
        return drawing.plot(self, ax, states=states, at=at)

    def __iter__(self) -> Iterator[Certified]:
        return iter([self.tube] if self.terminal is None else [self.tube, self.terminal])

    def __str__(self) -> str:
        lines = [str(self.tube)]
        if self.terminal:
            lines.append("The terminal set, as a result about the nominal problem:")
            told = [*self.tube.nominal.notices, *str(self.terminal).split("\n")]
            lines += [f"  {line}" for line in told if line not in self.tube.model.notices]
        elif not self.tightened:
            lines.append("There are no constraints, so there is no terminal set.")
        return "\n".join([*lines, *self.shortfalls])

    def __repr__(self) -> str:
        terminal = self.terminal.status if self.terminal else None
        return f"<TubeDesign: {len(self.set.h)} rows in the tube, terminal set {terminal}>"


def tube(
    problem: Problem,
    *,
    accuracy: Any = DEFAULT_ACCURACY,
    unknown_plant: bool = False,
    max_facets: int | None = None,
    precision: Precision = "double",
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: float | None = None,
    progress: Progress | None = None,
    stop: Callable[[], bool] | None = None,
) -> TubeDesign:
    """Design the offline part of tube MPC, prove it, and check the proofs.

    The controller plans a nominal state z and input v without disturbance, and adds the
    problem's feedback on the error x - z to v. That error then stays in the tube Z, an invariant
    set just around the minimal one, R. The constraints are tightened by Z, and the terminal set
    is the nominal closed loop's maximal invariant set within those. With an observer, the
    feedback acts on x̂ - z. The design's key `terminal` gives the terminal set its own gain.

    Parameters
    ----------
    problem : Problem
        A stable closed loop. Its X may have no rows, if only the tube is wanted.
    accuracy : number
        How far Z may exceed R, as a share of R's width. Up to three states this holds in every
        direction, and above that along every constraint and every axis.
    unknown_plant : bool
        Plan with the middle model, and count the mismatch as a disturbance, which the constraints
        must bound. Without this, the tube of an uncertain plant holds only if the controller knows
        the plant's matrices at each step.
    max_facets : int, optional
        The most rows that Z may have. Z is then the most accurate tube found that has no more.
    precision : {"double", "single"}
        The type that holds the numbers of Z and the tightened bounds exactly.
    max_steps : int
        A limit on the steps for the maximal terminal set. Beyond it, a safe one is sought.
    time_limit : float, optional
        Seconds. If they do not suffice, the most accurate tube so far is returned.
    progress : callable, optional
        Called now and then with the step and the number of rows of the current search.
    stop : callable, optional
        Asked now and then whether to stop, as at the time limit.

    Returns
    -------
    TubeDesign

    Raises
    ------
    NotDecided
        If the loop is not proven stable, or no tube is found within the limits.

    References
    ----------
    docs/guides/tube-mpc.md.

    Examples
    --------
    >>> problem = Problem([[0.5]], {"lower": [-5], "upper": [5]}, {"lower": [-1], "upper": [1]})
    >>> design = tube(problem, accuracy="1e-9")
    >>> [row.text for row in design.tightened]
    ['x1 <= 2.999999', 'x1 >= -2.999999']
    >>> design.terminal.status
    'determined'
    """
    _refuse_unfit(problem)
    if not isinstance(unknown_plant, bool):
        raise InputError(f"unknown_plant: expected True or False, found {shown(unknown_plant)}")
    wanted = min(read_accuracy(accuracy), COARSEST)
    check_precision(precision)
    check_callback(progress, "progress")
    check_count(max_steps, "max_steps")
    if max_facets is not None:
        check_count(max_facets, "max_facets", 1)
    effort = Effort(False, time_limit, stop)
    notes = {}
    if unknown_plant and (uncertain := uncertain_design(problem)):
        problem, notes = middle_problem(uncertain), {NOTE: uncertain.written}
    _refuse_unfit_error(problem)
    start = _contraction_or_tube(problem, precision, effort, notes, max_facets)
    if isinstance(start, Found):
        found, reason, broken = start, "no bound on the loop's rate of decay was proven", []
    else:
        search = TubeSearch(problem, start, precision, effort, progress, notes, max_facets)
        ladder = Ladder(search, wanted)
        found, reason = ladder.climb(), ladder.reason
        broken = [problem.constraints[i] for i in search.broken()]
    result, terminal = Tube(found.checked, problem), None
    shortfalls = _tube_shortfall(found, wanted, reason, max_facets)
    if result.tightened:
        try:
            with dispensable():
                terminal = _terminal_set(result.nominal, max_steps, effort, progress)
            shortfalls += _terminal_shortfall(terminal, broken, NOTE in notes)
        except NotDecided as error:
            shortfalls.append(f"The terminal set is NOT DECIDED: {error}.")
    too_coarse = found.coarse and not broken
    return TubeDesign(
        result, terminal, found.accuracy, found.all_round, tuple(shortfalls), too_coarse, precision
    )


def rounded_tube(
    source: Tube,
    precision: Any = "double",
    *,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> Tube:
    """The tube itself if this type holds its numbers, and else a slightly larger one that fits."""
    if precision not in ("double", "single"):
        raise InputError("a tube is rounded to doubles or to singles, not to decimal digits")
    if source.numbers in (precision, "single"):
        return source
    problem, effort = source.model, Effort(False, time_limit, stop)
    if drift_of(problem) != source.drift:
        raise NotDecided("the certificate lacks the model that gives its drift; run `tube` again")
    notes = {key: note for key, note in source.checked.notes.items() if key == NOTE}
    search = TubeSearch(problem, _contraction(problem, effort), precision, effort, notes=notes)
    result = Tube(search.around(source.set, source.offsets), problem)
    if result.numbers not in (precision, "single"):
        raise NotDecided(f"the tube's numbers are outside the range of {precision} precision")
    return result


def _refuse_unfit(problem: Problem) -> None:
    if require_problem(problem).m:
        raise InputError("B: a tube needs the gain that acts on the error; give 'K' or 'lqr'")
    if problem.has_modes:
        raise InputError("switching: tube does not take a problem with a graph of modes")
    if problem.reduction and problem.reduction.design.between:
        raise InputError(
            "between_samples: its bounds hold for the input of the feedback law, and not for a "
            "planned one, so a tube keeps the constraints only at the samples; leave the key out"
        )


def _refuse_unfit_error(problem: Problem) -> None:
    """Refuse a problem whose error x - z does not follow one family with one disturbance set."""
    if problem.switching:
        raise InputError(
            "tube: E, f, the noise or the input at the setpoint acts differently at each vertex, "
            "so the error has no one disturbance set; use --unknown-plant, or give one W that "
            "covers all of these effects"
        )
    check_nominal(problem)


def _contraction_or_tube(
    problem: Problem,
    precision: Precision,
    effort: Effort,
    notes: dict[str, Any],
    max_facets: int | None,
) -> ContractedEllipsoid | Polytope | Found:
    """A proof of stability, or a tube where that is quicker to find, as with many states."""
    is_large = problem.n > _MOST_STATES_FOR_A_RATE and len(set(problem.A)) > 1
    seconds = _SECONDS_IF_LARGE if is_large else _SECONDS_FOR_STABILITY
    with effort.limited(min(seconds, _FOR_STABILITY * effort.left())):
        found = stability(dynamics_of(problem, effort), effort)
        was_cut_short = effort.expired()
    if found.stable and found.contraction:
        return found.contraction
    if found.stable is None:
        seconds = effort.left() if effort.is_set else 4 * _SECONDS_FOR_STABILITY
        with suppress(NotDecided), effort.limited(seconds):
            return tube_without_a_rate(problem, precision, effort, notes, max_facets)
        if was_cut_short:
            return _contraction(problem, effort)
    raise _unstable(problem, found, effort)


def _contraction(problem: Problem, effort: Effort) -> ContractedEllipsoid | Polytope:
    found = stability(dynamics_of(problem, effort), effort)
    if found.stable and found.contraction:
        return found.contraction
    raise _unstable(problem, found, effort)


def _unstable(problem: Problem, found: Stability, effort: Effort) -> NotDecided:
    try:
        effort.poll()
    except Stopped as why:
        advice = ". An uncertain plant is far quicker with --unknown-plant" * (len(problem.A) > 1)
        return Stopped(f"{why} before a tube, or the loop's stability, was proven{advice}")
    state = "not stable" if found.stable is False else "not proven stable"
    advice = instability(problem) or "`exactrpi analyze` bounds its growth rate."
    return NotDecided(f"a tube needs a stable loop, and this one is {state}. {advice}")


def _tube_shortfall(found: Found, wanted: Fraction, why: str, max_facets: int | None) -> list[str]:
    if found.accuracy > wanted:
        within = f" within {max_facets} rows" * (max_facets is not None)
        known = (
            "unknown" if isinstance(found.accuracy, float) else rational.brief(found.accuracy, 4, 1)
        )
        return [
            f"The tube is proven, but its accuracy is {known}, "
            f"NOT {rational.brief(wanted)}. A better one{within} was out of reach: {why}."
        ]
    weaker = (
        "The tube is proven, but it does NOT have the accuracy in every direction: only along "
        "those constraints and axes in which R is not flat."
    )
    return [weaker] * found.weaker


def _terminal_set(
    nominal: Problem, max_steps: int, deadline: Deadline, progress: Progress | None
) -> Result | Approximation:
    """M, or where that is out of reach a safe set inside it, or else an outer bound."""
    seconds = deadline.time_limit(SHARE_OF_TIME)
    M = certify(
        nominal, max_steps=max_steps, time_limit=seconds, progress=progress, stop=deadline.stop
    )
    if M.status == "undetermined":
        with suppress(NotDecided):
            seconds = deadline.left() if deadline.is_set else _SECONDS_FOR_A_SAFE_SET
            return approximate(nominal, gap=_TERMINAL_GAP, time_limit=seconds, stop=deadline.stop)
    return M


def _terminal_shortfall(
    terminal: Result | Approximation, broken: list[str], with_mismatch: bool
) -> list[str]:
    if terminal.status == "determined":
        return []
    if terminal.status == "bracketed":
        return [
            "The terminal set is proven safe to use, but it is NOT the largest one, which was not "
            "determined within the limits. That is usual where the constraints leave some state "
            "unbounded."
        ]
    if terminal.status == "undetermined":
        return [
            f"The terminal set is NOT DECIDED: {terminal.reason}. Its certificate holds only an "
            "outer bound, which must not be used as a terminal set."
        ]
    if terminal.outcome != "EMPTY":
        return [
            "No terminal set was found: it is EMPTY for the enclosure of the sampled plant. A more "
            "accurate tube, or a higher max_vertices, may leave room."
        ]
    if not broken:
        return ["The terminal set is EMPTY with this tube. A more accurate tube may leave room."]
    listed = printable(listing(broken))
    if with_mismatch:
        return [
            "The terminal set is EMPTY: with this bound on the mismatch, even the smallest tube "
            f"breaks {listed}. The plant itself may still be safe, which `approximate` can prove. "
            "The bound grows with the uncertainty and with the limits on the states and inputs, so "
            "narrow those that are wider than you need."
        ]
    return [
        "The terminal set is EMPTY, and no tube would fit: around the state at which the nominal "
        f"system rests, even the smallest one breaks {listed}. Change the gain, W, the setpoint "
        "or that constraint."
    ]
