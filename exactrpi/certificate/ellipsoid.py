"""A certificate about an ellipsoid, and its counterexamples."""

import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..core import rational
from ..core.arrays import as_vector, exact, floats
from ..core.errors import InputError, InputWarning, NotDecided
from ..core.rational import Matrix, Vector
from ..geometry.disturbance import Ball, Disturbance, Hull, none
from ..geometry.ellipsoid import Ellipsoid, root_above
from ..geometry.number_formats import Numbers, fits, nearest_floats
from ..plots.scene import Escape, Layer, Scene
from ..problem.loop import ADDED
from ..problem.problem import Problem
from . import encode
from .checked import respelt
from .claims import EscapeProof
from .document import Certified
from .restating import Answers
from .trajectory import Counterexample

_TANGENT = "a tangent plane of the ellipsoid"
_TITLES = {"admissible": "A state of the set outside X", "invariant": "A step out of the set"}


class CertifiedEllipsoid(Certified):
    """Proven verdicts on the set of the states with (x − center)ᵀ P (x − center) ≤ 1.

    Each is True, False, or None for not decided. With switching it is the set at every node.
    """

    @cached_property
    def ellipsoid(self) -> Ellipsoid:
        claim = respelt(self.checked.claim)
        return Ellipsoid(rational.matrix(claim["P"], "P"), rational.vector(claim["center"], "c"))

    @property
    def set(self) -> Any:
        """The ellipsoid. `set_outcome` says whether it is safe."""
        return self.ellipsoid

    @property
    def P(self) -> Matrix:
        return self.ellipsoid.P

    @property
    def H(self) -> NoReturn:
        self._primary_sets()

    h = H

    @property
    def center(self) -> Vector:
        return self.ellipsoid.center

    @property
    def admissible(self) -> bool | None:
        """Whether the set lies in X."""
        return self._verdict("admissible")

    @property
    def invariant(self) -> bool | None:
        """Whether no matrix and disturbance lead out of the set in one step."""
        return self._verdict("invariant")

    def contains(self, state: Any) -> bool:
        """Whether the state lies in the set. This is decided exactly."""
        return self.ellipsoid.contains(state)

    def __contains__(self, state: Any) -> bool:
        return self.contains(state)

    @cached_property
    def numbers(self) -> Numbers:
        """The shortest type that holds every number of the set, or "exact" if neither does."""
        values = self.ellipsoid.numbers
        return (
            "single" if fits(values, "single") else "double" if fits(values, "double") else "exact"
        )

    def to_arrays(self) -> tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]:
        """P and the center as singles or doubles. Raises NotDecided if neither holds them."""
        if self.numbers == "exact":
            raise NotDecided(
                "doubles cannot hold this ellipsoid, and once it is rounded it is NOT proven "
                "invariant; use P and center, or rounded_set"
            )
        if self.warning:
            warnings.warn(self.warning, InputWarning, stacklevel=2)
        return nearest_floats(self.P, self.numbers), nearest_floats([self.center], self.numbers)[0]

    @property
    def warning(self) -> str:
        """What must be said wherever the set goes. Only a safe set has none."""
        verdicts = {"inside X": self.admissible, "invariant": self.invariant}
        if refuted := [name for name, holds in verdicts.items() if holds is False]:
            return (
                f"This set is NOT safe: it is proven not to be {' and not to be '.join(refuted)}."
            )
        undecided = [name for name, holds in verdicts.items() if not holds]
        return f"This set is NOT proven to be {' or '.join(undecided)}." if undecided else ""

    def _largest_on_sets(self) -> Iterator[tuple[int, Callable[[Any], Any]]]:
        shape, center = np.linalg.inv(floats(self.P)), floats(self.center)
        yield 0, lambda a: a @ center + np.sqrt(((a @ shape) * a).sum(axis=1))

    def _primary_sets(self) -> NoReturn:
        raise InputError(
            "an ellipsoid has no rows, and is the same at every node; use P and center"
        )

    @cached_property
    def counterexamples(self) -> dict[str, Counterexample]:
        """By failure: "admissible" and "invariant"."""
        claim, proof, found = self.checked.claim, self.checked.proof, {}
        if claim["admissible"] is False:
            x = encode.read_point(proof["admissible"]).coordinates()
            found["admissible"] = _outside_X(self.problem, x)
        if claim["invariant"] is False:
            found["invariant"] = step_out(self.ellipsoid, self.problem, proof["invariant"])
        return {
            key: run.about(self.designed or self.problem, self.exactness)
            for key, run in found.items()
        }

    @cached_property
    def _answers(self) -> Answers:
        """The enclosure holds the plant's steps only from states in X, so invariance needs X."""
        claim = self.checked.claim
        real = {key for key, example in self.counterexamples.items() if example.of_design}
        safe = (claim["admissible"] and claim["invariant"]) or None
        initial = self.checked.verdict.initial
        if initial is False and not (self.unsafe_run and self.unsafe_run.of_design):
            initial = None
        return {
            "admissible": False if "admissible" in real else claim["admissible"] or None,
            "invariant": False if "invariant" in real else safe,
            "initial": initial,
            "empty": False,
        }

    def scene(self) -> Scene:
        scene, safe = super().scene(), self.set_passes
        label = "A safe ellipsoid" if safe else f"The ellipsoid ({self.set_outcome})"
        layer = Layer("safe" if safe else "unsafe", label, (), ellipsoid=self.ellipsoid)
        nodes = range(len(scene.nodes)) or [0]
        scene = scene._replace(layers=[*scene.layers, *(layer._replace(node=v) for v in nodes)])
        for key, leaves in (("admissible", "X"), ("invariant", "the set")):
            if (example := self.counterexamples.get(key)) and example.of_design:
                escape = Escape(example.states, example.normal, leaves)
                return scene._replace(escape=escape, marked_node=(*example.nodes, 0)[0])
        return scene

    @property
    def failures(self) -> list[str]:
        """A sentence for each counterexample."""
        lines = []
        for key, example in self.counterexamples.items():
            lines.append(f"{_TITLES[key]}: {example}.")
            if example.matrices:
                excess = 100 * (self.ellipsoid.level_of(example.states[-1]) - 1)
                lines[-1] += f" Its level is exceeded by {rational.brief(excess, 3)}%."
        return lines

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *self.failures])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} in {self.problem.n} dimensions: {self.outcome}>"


def _outside_X(problem: Problem, x: Vector) -> Counterexample:
    """For a state that breaks a row. One of the user's own comes before an added bound."""
    graph = problem.graph
    broken = (
        Counterexample((x,), (), (), a, b, name, (node,) * (len(graph.X) > 1))
        for node, X in enumerate(graph.X)
        for a, b, name in zip(X.H, X.h, graph.constraints[node], strict=True)
        if rational.inner(a, x) > b
    )
    return min(broken, key=lambda example: example.row.endswith(ADDED))


def disturbances_of(problem: Problem) -> dict[int, Disturbance]:
    """For each matrix that some edge has, its W in the form in which the checker takes it."""
    graph, absent = problem.graph, none(problem.n)
    modes = sorted({edge.mode for edge in graph.edges})
    found = {j: graph.modes[mode].W for mode in modes for j in graph.spans[mode]}
    if absent == graph.modes[0].W and "W" not in problem.to_dict():
        return dict.fromkeys(found, Hull((absent.lower,)))
    return found


def step_out(S: Ellipsoid, problem: Problem, evidence: EscapeProof) -> Counterexample:
    """The step that leaves the set, with a plane between the set and its end."""
    graph, j, given = problem.graph, evidence["matrix"], evidence["w"]
    edge = next(edge for edge in graph.edges if j in graph.spans[edge.mode])
    W, x = disturbances_of(problem)[j], encode.read_point(evidence["point"]).coordinates()
    if isinstance(given, list):
        w = encode.read_point(given).coordinates()
        if isinstance(W, Ball):
            w = as_vector(exact(W.center) + exact(rational.apply(W.generators, w)))
    else:
        assert isinstance(W, Hull)
        w = W.vertices[given]
    y = as_vector(exact(rational.apply(graph.matrices[j], x)) + exact(w))
    # The plane's normal·(x − c) is at most the root of the level on the set, and the level at y.
    normal, level = as_vector(exact(S.P) @ (exact(y) - exact(S.center))), S.level_of(y)
    bits = 32 + int(level / (level - 1)).bit_length()
    offset: Fraction = rational.inner(normal, S.center) + rational.fraction(root_above(level, bits))
    nodes = (edge.start, edge.end) if len(graph.X) > 1 else ()
    return Counterexample((x, y), (j,), (w,), normal, offset, _TANGENT, nodes)
