"""The order in which tubes are tried: a coarse one first, and then ever more accurate ones."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial

from ...core.deadline import dispensable
from ...core.errors import NotDecided
from ..stability.outer_halfspaces import MOST_STATES_ALL_ROUND
from .search import Found, TubeSearch
from .template import Template

COARSEST, _STRIDE = Fraction(1), 4  # Twice R's width is the least that is of use.
SHARE_OF_TIME = 0.7  # For one try. The rest is for another tube, and for the terminal set.
_BEFORE_THE_TERMINAL_SET = 0.85  # Of the time. With a tube in hand, the rest is kept for that set.
# Switching can make R far larger than the runs that a coarse search measures it by.
_FIRST_ACCURACIES = tuple(map(Fraction, (4, 32, 4096)))
_BEFORE_A_HARD_ONE = 0.4  # With several matrices and many states, the terminal set is dear too.
_MANY_STATES = 8
_FINEST_BEFORE = Fraction(1, 4)  # Finer coarse tubes cost about as much as the accurate search.
# A small loop that contracts this much gets this accuracy about as soon as a coarse tube.
_QUICK_RATE, _QUICK_ACCURACY = Fraction(19, 20), Fraction(1, 1000)
_HEAD_START = 0.5  # Seconds for a coarse tube, where the accurate one often takes only a few.
_FOR_MORE_ROWS = 0.2  # Of the time, for a better template. Its proof takes about as long again.
_SECONDS_FOR_MORE_ROWS = 4.0
_OTHER_WAY = ". With --unknown-plant there is only one matrix, and the search is far quicker"
_SECONDS_A_START, _SECONDS_A_RUNG = 120.0, 20.0  # Without a time limit, other searches get a turn.


class Ladder:
    """The best tube so far, and why the search for a better one failed."""

    def __init__(self, search: TubeSearch, wanted: Fraction) -> None:
        self.search, self.wanted, self.effort = search, wanted, search.effort
        self.best: Found | None = None
        self.reason = "no more accurate one was found"
        self._first_failure = ""

    def climb(self) -> Found:
        """The most accurate tube that is found. Raises NotDecided if there is none."""
        search = self.search
        is_small = search.problem.n <= MOST_STATES_ALL_ROUND
        is_slow = search.contraction.rate > _QUICK_RATE
        is_hard = search.several and is_slow
        is_quick = is_small and not is_slow and self.wanted >= _QUICK_ACCURACY
        if not is_quick:
            self._template(improve=is_hard and not is_small)
            seconds = min(_SECONDS_A_START, _BEFORE_THE_TERMINAL_SET * self.effort.left())
            self._start(seconds if is_hard else _HEAD_START)
        is_large = is_hard and not is_small
        is_dear = is_large and search.problem.n >= _MANY_STATES and self.best is not None
        share = _BEFORE_A_HARD_ONE if is_dear else _BEFORE_THE_TERMINAL_SET
        with self.effort.limited(share * self.effort.left()):
            if is_dear:  # The accurate search would not end.
                self._refine(self.wanted)
                return self._result()
            if is_large:
                self._refine(max(self.wanted, _FINEST_BEFORE))
            self._accurate()
            if is_quick and not self.best:
                self._template(improve=False)
            if not is_hard:
                self._start(_SECONDS_A_START)
            self._refine(self.wanted)
        return self._result()

    def _result(self) -> Found:
        search = self.search
        if self.best is None:
            reason = self._first_failure if search.most_rows is None else ""
            advice = _OTHER_WAY * search.several
            raise NotDecided(f"no tube was found: {reason or self.reason}{advice}")
        return self.best

    def _attempt(self, find: Callable[[], Found], seconds: float) -> bool:
        """Whether this search gives a tube. It is kept unless an earlier one is more accurate."""
        try:
            self.effort.poll()
            with self.effort.limited(seconds), dispensable():
                found = find()
        except NotDecided as why:
            self.reason = str(why)
            return False
        if self.best is None or self._rank(found) <= self._rank(self.best):
            self.best = found
        return True

    def _rank(self, found: Found) -> tuple[bool, Fraction | float, bool]:
        """With one matrix, any tube but a coarse one has the wanted accuracy at the constraints."""
        is_loose = found.coarse and not self.search.several
        return is_loose, max(found.accuracy, self.wanted), found.coarse

    def _template(self, improve: bool) -> None:
        """Prove the first template that is invariant, and perhaps the best after a few seconds."""
        if self.search.undisturbed:
            return
        proposals = self.search.templates()

        def first() -> Found:
            return self.search.measured(next(proposals))

        if not self._attempt(first, _SECONDS_A_START):
            self._first_failure = self.reason
        elif improve:
            later: list[Template] = []
            seconds = min(_SECONDS_FOR_MORE_ROWS, _FOR_MORE_ROWS * self.effort.left())
            with suppress(NotDecided), self.effort.limited(seconds):
                for proposal in proposals:
                    later = [proposal]
            for last in later:
                seconds = SHARE_OF_TIME * self.effort.left()
                self._attempt(partial(self.search.measured, last), seconds)

    def _start(self, seconds: float) -> None:
        """Without a tube so far, find any within ever looser bounds."""
        with self.effort.limited(seconds):
            for accuracy in () if self.best or self.search.undisturbed else _FIRST_ACCURACIES:
                if self._attempt(partial(self.search.coarse, accuracy), math.inf):
                    return

    def _refine(self, finest: Fraction) -> None:
        """Halve the excess with coarse searches, for as long as they succeed.

        Any other tube stays, since it is fitted to the constraints or accurate all round.
        """
        while self.best and self.best.coarse and self.best.accuracy > finest:
            accuracy = max(Fraction(min(self.best.accuracy / 2, _FIRST_ACCURACIES[0])), finest)
            seconds = min(_SECONDS_A_RUNG, SHARE_OF_TIME * self.effort.left())
            if not self._attempt(partial(self.search.coarse, accuracy), seconds):
                return

    def _accurate(self) -> None:
        """Try the largest invariant sets within bounds just outside R."""
        several = self.search.several

        def attempt(accuracy: Fraction, fitted: bool = True) -> bool:
            find = partial(self.search.find, accuracy, self.wanted, fitted)
            return self._attempt(find, SHARE_OF_TIME * self.effort.left())

        # With several matrices the work grows steeply, so only coarse tubes show what is in reach.
        if not several and attempt(self.wanted):
            return
        rungs = [self.wanted]
        while rungs[-1] < COARSEST:
            rungs.append(min(rungs[-1] * _STRIDE, COARSEST))
        fitted = attempt(rungs.pop())
        if fitted or attempt(COARSEST, fitted=False):
            for accuracy in reversed(rungs[not several :]):
                if not attempt(accuracy, fitted):
                    return
