"""A checked tube, with the constraints that it tightens."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...certificate.answer import Outcome
from ...certificate.bracket import WithListedSet
from ...certificate.checked import respelt
from ...certificate.document import Certified
from ...certificate.held_set import HeldSet
from ...certificate.restating import Answers
from ...checker import Rejected, Verdict
from ...core import rational
from ...core.arrays import as_vector, identity
from ...core.errors import InputError, printable, shown
from ...core.labels import counted
from ...core.rational import Matrix, Vector
from ...design.design import Design
from ...geometry.inward_rounding import rounded_inwards
from ...geometry.number_formats import Numbers, fits
from ...geometry.polyhedron import Polyhedron
from ...lp.effort import Effort
from ...lp.rows import Row
from ...plots.scene import Layer, Scene
from ...problem.loop import Exactness
from ...problem.problem import Problem
from ..stability.extremes import resting_state
from . import unknown_plant
from .nominal import nominal_plant, own_nominal_design
from .tightening import Tightened, distinct, drift_of, row_by_row

SIGNALS = {
    "X": "state",
    "U": "input",
    "Y": "output",
    "XU": "state and input together",
    "dU": "change of the input",
    "loop": "state of the whole loop",
}
SAME_MATRIX = (
    "With several matrices{keys}, the tube holds ONLY if the controller knows the plant's matrix "
    "at each step, and its nominal system uses the same matrix, as in gain scheduling. It does NOT "
    "cover a plant that differs from one fixed nominal model: for that, run `tube --unknown-plant`."
)
_VARYING_CONSTANT = (
    "The constant term of the loop differs by vertex, so the tube counts it as a disturbance. It "
    "holds only for a nominal system that leaves that term out."
)
_SAMPLED = (
    "W includes the error of sampling the plant, which is bounded for the input of the feedback "
    "law. For other nominal inputs, that small part is not proven."
)
_WIDER_THAN_X = (
    "Around the operating point the tube leaves X, where the error of sampling is not bounded. "
    "So it is proven only for the enclosure, and NOT for the plant."
)
_UNCONFIRMED = (
    "The certificate's design could not be confirmed. If B, C or D is uncertain in it, the tube "
    "holds only for a nominal system with the plant's own matrices."
)
_OBSERVED = (
    "The tube bounds x - z and x̂ - z together, and its feedback acts on x̂ - z. Both errors must "
    "start in it, so the first estimate must be that good."
)
_WHOLE_LOOP = (
    "The tube bounds the error in every state of the loop, so the nominal system needs its own "
    "copy of the controller and of the stored commands."
)
NO_ROOM = "The tube does NOT fit: no nominal state meets the tightened constraints."
_ERRORS = "This is the tube Z. It bounds the error x - z, and is not a set of safe states."


class Tube(WithListedSet):
    """A set Z that the error x - z between the true and the nominal state never leaves.

    The true state and input then meet their constraints whenever the nominal ones meet the
    `tightened` constraints.
    """

    @cached_property
    def numbers(self) -> Numbers:
        """The type that holds Z's numbers exactly: "single", "double" or "exact" for neither."""
        values = [v for line in (*self.H, self.h) for v in line]
        if fits([*values, *(row.offset for row in self.tightened)], "single"):
            return "single"
        return "double" if fits(values, "double") else "exact"

    @cached_property
    def drift(self) -> Vector:
        """The constant in the nominal closed loop z⁺ = A z + drift."""
        return rational.vector(respelt(self.checked.claim["drift"]), "drift")

    @cached_property
    def offsets(self) -> Vector:
        """For each row of the closed loop's X, its tightened offset."""
        return rational.vector(respelt(self.checked.claim["tightened"]), "tightened")

    @cached_property
    def model(self) -> Problem:
        """The problem with its plant and gain, if they give exactly this closed loop and drift."""
        model = self.designed
        return model if model and drift_of(model) == self.drift else self.checked.problem

    @cached_property
    def uncertain_design(self) -> Design | None:
        """With an unknown plant: the user's design, if it is confirmed to give `model`."""
        record = self.checked.notes.get(unknown_plant.NOTE)
        return unknown_plant.confirmed_design(record, self.model)

    @property
    def nominal_model(self) -> dict[str, Matrix | Vector] | None:
        """With an unknown plant: the exact A, and any B and f, with which the plan must be made."""
        if not (self.uncertain_design and (written := self.model.design)):
            return None
        found: dict[str, Matrix | Vector] = {
            key: tuple(rational.vector(line, key) for line in written[key])
            for key in "AB"
            if key in written
        }
        return found | ({"f": rational.vector(written["f"], "f")} if "f" in written else {})

    def is_for_unknown(self, problem: Problem) -> bool:
        """Whether this is a tube of `unknown_plant=True` for the uncertain problem."""
        if self.uncertain_design is None or problem.m or problem.has_modes:
            return False
        design = unknown_plant.uncertain_design(problem)
        return design is not None and unknown_plant.gives(design, self.model)

    @cached_property
    def exactness(self) -> Exactness:
        """As in a Problem. The middle model with its mismatch encloses an unknown plant."""
        found = super().exactness
        return (
            "enclosed" if found == "exact" and unknown_plant.NOTE in self.checked.notes else found
        )

    @cached_property
    def model_exactness(self) -> Exactness:
        """How the problem stands for `model`'s design, which is the middle one if there is one."""
        return Certified(self.checked, self.problem).exactness

    @cached_property
    def verdict(self) -> Verdict:
        """For an unknown plant, the error is bounded only while the constraints are met."""
        verdict = super().verdict
        if self.uncertain_design is None:
            return verdict
        lines = [
            unknown_plant.CONDITION if line.startswith("Proven: the tube") else line
            for line in verdict.lines
        ]
        return verdict._replace(lines=lines)

    def check_belongs_to(self, problem: Problem) -> None:
        """Two designs can share a closed loop, and split its W otherwise into drift and noise."""
        if drift_of(problem) != self.drift:
            raise Rejected(
                "problem: the tube is for another nominal system, with a different constant term "
                "from f or the setpoint"
            )

    @cached_property
    def tightened(self) -> tuple[Tightened, ...]:
        """Each of the user's constraints, as the nominal system must meet it."""
        origins = self.model.loop.origins if self.model.loop else ()
        if origins and all(origin.is_added for origin in origins):
            return ()  # Only the error has to meet the bounds that were added for sampling.
        return distinct(row_by_row(self.model, self.offsets))

    def constraints(self, signal: str) -> Polyhedron:
        """The tightened set for the nominal "X", "U", "Y" or "XU", with exact numbers."""
        rows = [row for row in self.tightened if row.signal == signal]
        if not rows:
            present = ", ".join(dict.fromkeys(row.signal for row in self.tightened)) or "none"
            raise InputError(f"signal: there is no constraint on {shown(signal)}, but on {present}")
        return Polyhedron([row.normal for row in rows], [row.offset for row in rows])

    @cached_property
    def nominal(self) -> Problem:
        """The nominal closed loop within the tightened constraints. Its M is the terminal set.

        It has no observer, and has the `terminal` gain if the design gives one. For a sampled plant
        it keeps the error of sampling, which is bounded only within X.
        """
        if self.tightened and (design := own_nominal_design(self.model)):
            return nominal_plant(design, self.tightened, self._undisturbed.name or "")
        return self._undisturbed

    @cached_property
    def _undisturbed(self) -> Problem:
        """The whole loop without its disturbance, within the tightened constraints."""
        problem, offsets = self.problem, self.offsets
        W: Any = {"vertices": [self.drift]} if any(self.drift) else None
        if (reduction := self.model.reduction) and any(radii := reduction.modes[0].remainder):
            pairs = list(zip(self.drift, radii, strict=True))
            W = {"lower": [c - r for c, r in pairs], "upper": [c + r for c, r in pairs]}
            offsets = tuple(map(min, offsets, problem.X.h))
        nominal = Problem(
            problem.A,
            {"H": problem.X.H, "h": offsets},
            W,
            name=f"{(problem.name or 'unnamed')[:900]}, nominal",
            states=problem.states,
            units=problem.units if any(problem.units) else None,
            constraints=[row.text for row in row_by_row(self.model, self.offsets)],
        )
        return nominal.standing_for(self.model_exactness, ())

    def is_about_nominal(self, other: Certified) -> bool:
        """Whether another certificate is about `nominal`, or about the checker's nominal problem.

        The two differ for a sampled plant, since the checker's has no error of sampling, and with
        an observer or a terminal gain.
        """
        digest = other.checked.verdict.problem_sha256
        named = f"Nominal problem SHA-256: {digest}" in self.checked.verdict.lines
        differs = self.model_exactness != "exact" or own_nominal_design(self.model) is not None
        return named or (differs and digest == self.nominal.sha256)

    @cached_property
    def fits(self) -> bool:
        """Whether some state of the nominal closed loop meets the tightened constraints."""
        return not (self.tightened and self.nominal.X.is_empty())

    @property
    def outcome(self) -> Outcome:
        """A tube that leaves the nominal system no room is "EMPTY", and any other "PROVEN"."""
        if not self.fits:
            return "EMPTY"
        return "PROVEN" if self._holds_for_the_plant else "NOT DECIDED"

    @cached_property
    def _answers(self) -> Answers:
        return {"empty": False, "tube": self._holds_for_the_plant}

    @cached_property
    def _holds_for_the_plant(self) -> bool:
        """The error of sampling is bounded for an error x - z no larger than X allows x to be."""
        loop = self.model.loop
        if self.model_exactness == "exact" or loop is None:
            return True
        rows = zip(self.problem.X.H, self.offsets, strict=True)
        if all(rational.inner(a, loop.setpoint) <= t for a, t in rows):
            return True
        assert self.model.reduction is not None
        (mode,) = self.model.reduction.modes
        if mode.error is None or loop.constant is None:
            return True
        axes = rational.identity(self.problem.n)
        radii = [max(self.set.support(a), self.set.support([-v for v in a])) for a in axes]
        if math.inf in radii:
            return False
        errors = rational.apply(mode.error.slope, [Fraction(r) for r in radii])
        return all(e <= r for e, r in zip(errors, mode.remainder, strict=True))

    @cached_property
    def _same_matrix(self) -> list[str]:
        """The caution for several matrices, if there are several."""
        reduction = self.model.reduction
        varying = reduction.design.varying("ABCD") if reduction else []
        if not (varying or len(set(self.problem.A)) > 1):
            return []
        keys = f" for {' and '.join(varying)}" * (varying not in ([], ["A"]))
        return [SAME_MATRIX.format(keys=keys)]

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """What a user could easily assume, but does not hold for this tube."""
        reduction, lines = self.model.reduction, [NO_ROOM] * (not self.fits)
        if self.uncertain_design:
            lines += unknown_plant.assumptions(self.uncertain_design)
        elif unknown_plant.NOTE in self.checked.notes:
            lines.append(unknown_plant.UNCONFIRMED)
        if self._same_matrix:
            lines += self._same_matrix
        elif reduction is None and "design" in self.checked.notes:
            lines.append(_UNCONFIRMED)
        if reduction and reduction.loop and reduction.loop.constant is None:
            lines.append(_VARYING_CONSTANT)
        if min(self.h, default=0) < 0:
            lines.append(
                "The tube does not contain 0, because W does not. Start with x - z in the tube, "
                "not with z = x."
            )
        design = reduction.design if reduction else None
        if design and design.observer:
            lines.append(_OBSERVED)
        elif design and self.problem.n > design.sizes.states:
            lines.append(_WHOLE_LOOP)
        lines += [_SAMPLED] * (self.model_exactness != "exact" and not self.design_confirmed)
        return tuple(lines + [_WIDER_THAN_X] * (not self._holds_for_the_plant))

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        """Z, and then each signal's tightened constraints, rounded inwards to Z's number type."""
        warning = " ".join([_ERRORS, *self.cautions])
        tube = HeldSet("Z", "Z, the tube", self.set, "plain", warning, numbers=self.numbers)
        return (tube, *map(self._held, dict.fromkeys(row.signal for row in self.tightened)))

    def _held(self, signal: str) -> HeldSet:
        exact, numbers = self.constraints(signal), self.numbers
        inner = None if numbers == "exact" else rounded_inwards(exact, numbers)
        S, what = inner or exact, f"the tightened constraints on the nominal {SIGNALS[signal]}"
        warning = f"These are {what}, for the tube with SHA-256 {self.checked.verdict.set_sha256}."
        if inner is None:
            warning += " No rounding of this set was found that lies inside it."
        elif len(inner.h) > len(exact.h):
            warning += " The set is unbounded, and to round it safely a distant box was added."
        warning = " ".join([warning, *self.cautions])
        numbers = numbers if inner else "exact"
        return HeldSet(signal, what, S, "plain", warning, False, S.is_empty(), numbers)

    def scene(self, terminal: Sequence[HeldSet] = ()) -> Scene:
        """X, the tightened X, any terminal set, and Z around the state at which z rests."""
        problem, layers = self.problem, []
        if self.tightened:
            rows = self._undisturbed.X.integer_rows if self.fits else None
            layers.append(self._constraints_layer())
            layers.append(Layer("iterate", "The tightened constraints", rows))
        layers += [self._in_loop(held).layer() for held in terminal if held.primary]
        label, shifts = "Z, the tube", [Fraction(0)] * len(self.h)
        if any(self.drift) and self.is_stable:
            label = "Z, the tube, around the nominal rest state"
            shifts = [*rational.apply(self.H, resting_state(problem.A, self.drift, Effort()))]
        moved = [Row.of(a, b + v) for a, b, v in zip(self.H, self.h, shifts, strict=True)]
        layers.append(Layer("plain", label, moved))
        return Scene(layers, [*map(printable, problem.states)], [*map(printable, problem.units)])

    def _in_loop(self, held: HeldSet) -> HeldSet:
        """A terminal set among the states of the loop, where an estimate equals its state."""
        S, design = held.set, own_nominal_design(self.model)
        if design and design.observer:
            n, axes = design.sizes.states, identity(self.problem.n)
            gaps = axes[:n] - axes[n : 2 * n]
            H = [*(a[:n] + (0,) * n + a[n:] for a in S.H), *map(as_vector, (*gaps, *-gaps))]
            S = Polyhedron(H, [*S.inner.h, *[0] * 2 * n])
        return held._replace(set=S, label=_terminal_label(held))

    @property
    def is_stable(self) -> bool:
        """Whether the loop is proven stable, so that Z contains the error's minimal set R."""
        rate: Any = self.checked.claim["rate_upper"]
        return rate is not None and rational.number(respelt(rate), "rate_upper") < 1

    def summary(self) -> list[str]:
        """The tube's size and the tightened constraints, as lines of text."""
        lines = [f"The tube has {counted(len(self.h), 'row')}."]
        if self.tightened:
            lines.append("The nominal system must meet these tightened constraints:")
            width = min(max(len(row.text) for row in self.tightened), 40)
            lines += [f"  {row.text:{width}}  (from {row.name})" for row in self.tightened]
        model = [unknown_plant.model_in_words(self.nominal_model)] if self.nominal_model else []
        return [*model, *map(printable, lines), *self.cautions]

    def __str__(self) -> str:
        # It decides whether the tube is of any use, so it comes before the word "Proven".
        first = [f"CAUTION: {line}" for line in self._same_matrix]
        rest = [line for line in self.summary() if line not in self._same_matrix]
        return "\n".join([*first, super().__str__(), *rest])

    def __repr__(self) -> str:
        return f"<Tube: {len(self.h)} rows, {len(self.tightened)} tightened constraints>"


def _terminal_label(held: HeldSet) -> str:
    return f"The terminal set: {held.label}" if held.role == "bound" else "The terminal set"
