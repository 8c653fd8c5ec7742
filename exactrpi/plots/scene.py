"""What a picture shows: which sets, under which names, on which states."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal, NamedTuple

from .. import rational
from ..certificate.document import Certified
from ..errors import InputError, NotDecided, printable, shown
from ..judging.counterexample import Counterexample
from ..judging.result import CrossCheck
from ..lp.rows import Row
from ..maximal.result import Result, TreeRows
from ..rational import Matrix, Vector
from ..report.verdict import verdict
from ..safe_sets.rounded import RoundedSet
from ..sets.enclosed import EnclosedPolyhedron
from ..sets.polyhedron import Polyhedron

Role = Literal["constraints", "iterate", "maximal", "bound", "safe", "unsafe", "plain"]
_MOST_ITERATES = 6


class Layer(NamedTuple):
    """One set. `rows` is None for a set that is proven empty."""

    role: Role
    name: str
    rows: Sequence[Row] | None
    vertices: Matrix = ()


class Scene(NamedTuple):
    layers: list[Layer]
    states: Sequence[str]
    units: Sequence[str]
    escape: Counterexample | None = None
    escaped: str = ""  # The name of the set that the escape leaves.
    left_out: Vector | None = None


def iterate_name(k: int) -> str:
    return "X" + str(k).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def _last(claim: Mapping[str, Any], tree: TreeRows) -> Layer:
    name = iterate_name(claim["steps"])
    if claim["status"] == "undetermined":
        return Layer("bound", f"{name}: an outer bound, NOT proven invariant", tree.listed)
    return Layer("maximal", f"M = {name}", None if claim["status"] == "empty" else tree.listed)


def _iterates(result: Result) -> list[Layer]:
    """Early iterates differ most, so a long run is sampled more densely at its start."""
    last, most = result.steps - 1, _MOST_ITERATES
    spread = {round(last ** (i / (most - 1))) for i in range(most)} if last > most else ()
    layers = []
    for k in sorted(spread or range(1, last + 1)):
        try:
            layers.append(Layer("iterate", iterate_name(k), result.iterate(k).integer_rows))
        except NotDecided:  # A proof of emptiness need not describe the iterates.
            break
    return layers


def _judged(subject: CrossCheck, is_slice: bool) -> Layer:
    judgement, given = verdict(subject), subject.checked.claim["set"]
    role: Role = "safe" if judgement.tone == "proven" else "unsafe"
    name = "The given set" + ("" if role == "safe" else f" ({judgement.word})")
    if "vertices" in given and not is_slice:
        return Layer(role, name, (), rational.matrix(given["vertices"], "vertices"))
    if "vertices" in given and "hull" not in subject.checked.document["proof"]:
        return Layer(
            "unsafe",
            f"Half-spaces around the given set ({judgement.word})",
            subject.set.integer_rows,
        )
    return Layer(role, name, subject.set.integer_rows)


def scene_of(subject: object, is_slice: bool) -> Scene:
    if isinstance(subject, Polyhedron | EnclosedPolyhedron):
        names = [f"x{k + 1}" for k in range(subject.dimension)]
        return Scene([Layer("plain", "The set", subject.integer_rows)], names, [""] * len(names))
    if not isinstance(subject, Certified):
        raise InputError(f"plot: expected a Polyhedron or a certified result, not {shown(subject)}")
    problem = subject.problem
    layers = [Layer("constraints", "X, the constraints", problem.X.integer_rows)]
    scene = Scene(layers, [*map(printable, problem.states)], [*map(printable, problem.units)])
    if isinstance(subject, Result):
        layers += [*_iterates(subject), _last(subject.checked.claim, subject.tree)]
    elif isinstance(subject, RoundedSet):
        layers.append(Layer("safe", "The rounded set", subject.set.integer_rows))
    elif run := subject.checked.document["proof"].get("run"):
        layers.append(_last(run["claim"], TreeRows.of(subject.checked, run["claim"], run["proof"])))
    if verdict(subject).tone != "proven" and layers[-1].role == "maximal":
        layers[-1] = layers[-1]._replace(role="plain")  # A green M would look like a pass.
    if isinstance(subject, CrossCheck):
        layers.append(_judged(subject, is_slice))
        found = subject.counterexamples
        for key, escaped in (("admissible", "X"), ("outside", "X"), ("invariant", "the set")):
            if key in found:
                return scene._replace(escape=found[key], escaped=escaped)
        if "maximal" in found:
            return scene._replace(left_out=found["maximal"].states[0])
    return scene


def _position(state: Any, names: Sequence[str], place: str) -> int:
    if isinstance(state, Integral) and not isinstance(state, bool):
        if not 0 <= int(state) < len(names):
            raise InputError(f"{place}: {state} is not a position from 0 to {len(names) - 1}")
        return int(state)
    found = [
        k for k, name in enumerate(names) if isinstance(state, str) and name == printable(state)
    ]
    if len(found) > 1:
        raise InputError(f"{place}: several states are named {shown(state)}; give a position")
    if not found:
        raise InputError(f"{place}: {shown(state)} is not a state; they are {', '.join(names)}")
    return found[0]


def chosen_axes(scene: Scene, states: Any) -> list[int]:
    """The positions of the states to draw. By default, those that show an escape best."""
    n = len(scene.states)
    if states is None:
        if scene.escape is None:
            return list(range(min(n, 2)))
        terms = zip(scene.escape.normal, scene.escape.states[-1], strict=True)
        shares = [abs(a * x) for a, x in terms]
        return sorted(sorted(range(n), key=lambda k: -shares[k])[:2])
    given = rational.flat_entries(states, "states", min(n, 2))
    axes = [_position(state, scene.states, "states") for state in given]
    if len(set(axes)) < len(axes):
        raise InputError("states: give two different states")
    return axes


def slice_point(scene: Scene, at: Any) -> Vector:
    n = len(scene.states)
    if not isinstance(at, Mapping):
        return rational.vector(at, "at", n)
    values = {
        _position(state, scene.states, "at"): rational.number(value, f"at[{shown(state)}]")
        for state, value in at.items()
    }
    return tuple(values.get(k, Fraction(0)) for k in range(n))
