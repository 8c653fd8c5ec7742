"""Guesses of how far R reaches in a switching system, from runs in doubles. They prove nothing."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...core import rational
from ...core.arrays import exact, floats
from ...core.errors import NotDecided
from ...core.rational import Vector
from ...lp.frame import Floats
from .extremes import Pushes
from .reachable_support import Extent, Interval, Reach

_PROBES = 120  # Random directions. They outline R to a few percent with up to four states.
_MOST_WORK = 2e9  # In products of two doubles, which is a few seconds.
_TIME_CONSTANTS, _LEAST_STEPS = 8, 50  # After so long, a run has forgotten all but 0.03%.


def guessed_extents(reach: Reach, directions: Sequence[Vector]) -> list[Extent]:
    """For each direction, a proven but crude upper end, and a guess in place of the lower one."""
    units = exact([radius or 1 for radius in reach.radii])
    sizes = [reach.crude(a) or 1 for a in directions]
    wanted = floats([exact(a) * units / size for a, size in zip(directions, sizes, strict=True)])
    with np.errstate(all="ignore"):
        heights = wanted @ _settled_states(reach, floats(units), wanted).T
    if not np.isfinite(heights).all():
        raise NotDecided("the problem's numbers differ too much in size for doubles")
    extents = []
    for a, size, line in zip(directions, map(rational.fraction, sizes), heights, strict=True):
        support = Interval(Fraction(line.max()) * size, rational.fraction(reach.crude(a)))
        extents.append(Extent(support, Fraction(max(np.ptp(line), 1e-9)) * size))
    return extents


def _settled_states(reach: Reach, units: Floats, wanted: Floats) -> Floats:
    """States of all nodes, in these units. Each step keeps the furthest one along each probe."""
    dynamics = reach.dynamics
    compass = np.random.default_rng(0).standard_normal((_PROBES, dynamics.n))
    probes = np.vstack([wanted, compass])
    matrices = floats(dynamics.matrices) * units / units[:, None]
    pushes = []
    for support in dynamics.supports:
        W = Pushes.of(support.W)
        generators = floats(W.generators) / units
        pushes.append(W.best(probes @ generators.T) @ generators + floats(W.center) / units)
    states = np.zeros((dynamics.nodes, *probes.shape))
    work = sum(map(len, dynamics.moves)) * len(probes) * probes.size
    steps = _LEAST_STEPS + 2 * dynamics.nodes + int(_TIME_CONSTANTS / (1 - reach.contraction.rate))
    every = np.arange(len(probes))
    for _ in range(min(steps, int(_MOST_WORK / work) + 1)):
        reach.effort.poll()
        for node, moves in enumerate(dynamics.moves):
            options = []
            for move in moves:
                images = states[move.start] @ matrices[move.matrix].T
                options.append(images[(probes @ images.T).argmax(axis=1)] + pushes[move.mode])
            if options:
                best = (np.array(options) * probes).sum(axis=2).argmax(axis=0)
                states[node] = np.array(options)[best, every]
    return np.asarray(states.reshape(-1, dynamics.n))
