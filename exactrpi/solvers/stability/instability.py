"""An unstable loop, and the two slips that usually cause it."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ...core.errors import NotDecided, printable
from ...core.labels import in_words, runs
from ...core.rational import Matrix, brief
from ...lp.effort import Effort
from ...problem.problem import Problem, dynamics_of
from .growth import (
    NEAR_ONE,
    Growth,
    Spectrum,
    balanced,
    estimated_rate,
    fastest_growth,
    promising_cycles,
)
from .rates import rate_below

_MOST_NAMED = 4  # More values of the parameters would bury the sentence.


def instability(problem: Problem, time_limit: float = 2.0) -> str | None:
    """Sentences that say how the loop is unstable, or None if it is not found to be.

    The growth is confirmed in exact arithmetic unless the text says otherwise, but it is not
    part of any certificate.

    Examples
    --------
    >>> instability(Problem([[2]], {"lower": [-1], "upper": [1]}))
    'The loop is unstable: A1 grows some state by a factor of at least 2 a step.'
    """
    return describe_instability(problem, Effort(time_limit=time_limit))


def describe_instability(problem: Problem, effort: Effort) -> str | None:
    if problem.m:
        return None
    dynamics = dynamics_of(problem, effort)
    cycles = promising_cycles(dynamics, effort)
    if (estimate := cycles[0][0] if cycles else 0.0) < 1 - NEAR_ONE:
        return None
    try:
        growth = fastest_growth(dynamics, cycles, effort)
        if growth is None or growth.rate < 1:
            return None
        name, subject = product_name(growth, problem), "The loop"
        if problem.exactness != "exact":
            reduction = problem.reduction
            rate = rate_below(reduction, growth.word, growth.rate, effort) if reduction else 0
            if rate >= 1:
                growth = growth._replace(rate=Fraction(rate))
            else:
                subject = "The enclosure of the loop"
        if Spectrum(dynamics, growth.word, effort).below(1 + Fraction(1, 10**12)):
            fact = (
                f"{subject} is not asymptotically stable: {name} has an eigenvalue on the unit "
                "circle, or outside it by less than 1e-12."
            )
        else:
            factor = f"at least {brief(growth.rate, 7)}" if growth.rate > 1 else "just over 1"
            fact = f"{subject} is unstable: {name} grows some state by a factor of {factor} a step."
    except NotDecided:
        if estimate < 1 + NEAR_ONE:
            return None
        fact = (
            f"The loop looks unstable: some state grows by a factor of about {estimate:.4g} a "
            "step, by a floating-point estimate that there was no time to confirm."
        )
    return " ".join([fact, *_slips(problem, estimate, effort)])


def product_name(growth: Growth, problem: Problem) -> str:
    """The product as the subject of a sentence."""
    name, remarks = runs([f"A{j + 1}" for j in growth.word], 24), []
    if len(growth.word) > 1:
        name, remarks = f"the product of {name}", ["applied in this order"]
    if problem.reduction and len(distinct := dict.fromkeys(growth.word)) <= _MOST_NAMED:
        settings = ((j, problem.reduction.by_matrix[j][1][0].setting) for j in distinct)
        remarks += [f"A{j + 1} is the loop at {in_words(s)}" for j, s in settings if s]
    if len(problem.graph.names) > 1:
        start = f'"{printable(problem.graph.names[growth.start])}"'
        remarks.append(f"a cycle of the graph from {start}")
    return f"{name} ({', '.join(remarks)})" if remarks else name


def _slips(problem: Problem, estimate: float, effort: Effort) -> list[str]:
    """Hints from floats alone."""
    hints = []
    opposite = problem.opposite_loop
    if opposite and (rate := estimated_rate(opposite, effort)) < 1 - 1e-9:
        hints.append(
            f"With the other sign of K the loop looks stable (a factor of about {rate:.6g} a "
            "step), so check `feedback`."
        )
    sampled = problem.reduction is not None and problem.reduction.design.period is not None
    if estimate > 1 + NEAR_ONE and not sampled and _decays_in_continuous_time(problem.A):
        hints.append(
            "The matrices look continuous-time: as those of dx/dt they would not be unstable. "
            'If that is what they are, add time = "continuous" and a sample_time.'
        )
    return hints


def _decays_in_continuous_time(matrices: Sequence[Matrix]) -> bool:
    """Whether no eigenvalue is in the right half-plane, and some are in the left one."""
    with suppress(np.linalg.LinAlgError):
        values = np.linalg.eigvals(balanced(matrices)[1])
        noise = 1e-7 * abs(values).max()
        return bool(values.real.max() <= noise and values.real.min() < -noise)
    return False
