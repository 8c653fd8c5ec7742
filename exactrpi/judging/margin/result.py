"""What `margin` returns."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...certificate.answer import Answer, NotProven, Outcome, Requirement
from ...certificate.document import Certified
from ...core import files, rational
from ...core.labels import listing
from .quantity import Quantity
from .search import Side
from .trial import Ground


def reason_in_words(ground: Ground, result: Certified) -> str:
    """Why a result with this ground proves its design safe or unsafe, in full sentences."""
    every, some = (" at every node", " at some node") if result.has_modes else ("", "")
    if ground == "safe":
        if result.problem.initial is not None:
            return "The starting region lies in a safe set."
        return f"A safe set with an interior exists{every}."
    sentence = {
        "empty": f"No state is safe{some}.",
        "initial": "Some start in the starting region can break a constraint.",
        "flat": f"The safe states{some} form a set without an interior.",
        "unstable": "The loop is unstable, and the constraints bound a state that grows, "
        f"so{some} no safe set has an interior.",
    }[ground]
    confirmed = {"flat": "the set", "unstable": "the instability"}.get(ground)
    if result.exactness != "exact":
        confirmed = f"{confirmed or 'the failure'} of the plant's enclosure"
    if confirmed is None:
        return sentence
    return f"{sentence} The checker confirms {confirmed}; the rest is exact, but not checked."


@dataclass(frozen=True, repr=False)
class Margin(Answer):
    """The closest values of one quantity for which the design is proven safe and proven unsafe.

    A value is safe if the `initial` set is, or, without one, if every node has a safe set with an
    interior. The outcome says whether the margin was found, and `require` also demands that the
    design is safe as it is written.

    Attributes
    ----------
    safe, unsafe : Side or None
        Each has the `value` and the certified `result` for the design with that value.
    unsafe_mode : Side or None
        For a dwell time: a mode that is unsafe even if the system stays in it.
    unsafe_because : {"empty", "initial", "flat", "unstable"} or None
    as_written : Side or None
        The design's own value and its result, if it was decided.
    safe_as_written : bool or None
    undecided : mapping
        The values between the two sides that were tried in vain, each with the reason.
    """

    quantity: Quantity[Any]
    safe: Side[Any] | None
    unsafe: Side[Any] | None
    unsafe_mode: Side[int] | None
    unsafe_because: Ground | None
    as_written: Side[Any] | None
    safe_as_written: bool | None
    undecided: Mapping[Any, str]

    @property
    def vary(self) -> str:
        return self.quantity.name

    @property
    def monotone(self) -> bool:
        """Whether the two sides settle all values beyond them too."""
        return not self.quantity.caveat

    @property
    def value(self) -> int | Fraction | None:
        """The safe value, if the unsafe one is next to it or within 1%, or if none can follow."""
        quantity = self.quantity
        if self.safe is None:
            return None
        if self.unsafe:
            is_limit = quantity.are_close(self.safe.value, self.unsafe.value)
        else:
            is_limit = quantity.has_harshest and self.safe.value == quantity.values[-1]
        return self.safe.value if is_limit else None

    @property
    def exit_status(self) -> int:
        """0 if `value` is proven, 1 if it is proven that no value is safe, and otherwise 3."""
        quantity = self.quantity
        fails_at_once = self.unsafe is not None and self.unsafe.value == quantity.values[0]
        if self.unsafe_mode or (fails_at_once and self.monotone and quantity.has_mildest):
            return 1
        return 3 if self.value is None else 0

    @property
    def outcome(self) -> Outcome:
        """As for any result, but "REFUTED" where no value is safe and yet some state may be."""
        outcome = super().outcome
        return "REFUTED" if outcome == "EMPTY" and self.unsafe_because != "empty" else outcome

    def _require(self, requirement: Requirement) -> None:
        if self.safe_as_written is False:
            raise NotProven(self._written_line(), refuted=True)
        if not self.passes:
            raise NotProven(self._headline(), refuted=self.exit_status == 1)
        if self.as_written is None:
            raise NotProven(self._written_line())
        self.as_written.result.require(requirement)

    def file_names(self) -> dict[str, str]:
        """For each of `safe`, `unsafe`, `unsafe_mode` and `as_written`, its certificate's name."""
        names = {}
        for key in ("safe", "unsafe", "unsafe_mode", "as_written"):
            if side := getattr(self, key):
                stem = (
                    f"{'mode' if key == 'unsafe_mode' else self.vary}-{rational.text(side.value)}"
                )
                names[key] = re.sub(r"[^\w.-]", "_", stem) + ".cert.json"
        return names

    def save(self, folder: files.PathLike) -> list[str]:
        """Write the certificates into this folder, which is made if need be, and list them."""
        files.make_folder(folder)
        contents: dict[files.PathLike, bytes] = {
            os.path.join(folder, name): getattr(self, key).result.checked.data
            for key, name in self.file_names().items()
        }
        files.check_outputs(contents, ())
        files.write(contents)
        return [*map(str, contents)]

    def _headline(self) -> str:
        limit = self.quantity.limit
        if self.unsafe_mode:
            return (
                "Proven: NO dwell time is safe, because the design is unsafe even if it stays in "
                f"mode {self.unsafe_mode.value}."
            )
        if self.exit_status == 1:
            return f"Proven: NO value of {self.vary} is safe."
        if self.value is None:
            return f"NOT DECIDED: the {limit} is not proven."
        value = rational.text(self.value)
        unsafe = self.unsafe and rational.text(self.unsafe.value)
        if not self.monotone:
            return f"Proven: the design is safe at {self.vary} {value}, and unsafe at {unsafe}."
        if isinstance(self.value, int):
            return f"Proven: the {limit} is {value}."
        return f"Proven: the {limit} is between {value} and {unsafe}."

    def _written_line(self) -> str:
        verdict = {True: "is proven safe", False: "is proven UNSAFE", None: "is NOT proven safe"}
        written = self.quantity.words(self.quantity.written)
        return f"As it is written, with {written}, the design {verdict[self.safe_as_written]}."

    def _side_lines(self) -> list[str]:
        title, lines, ground = self.quantity.title, [], self.unsafe_because
        if side := self.safe:
            lines.append(f"Safe with {title(side.value)}. {reason_in_words('safe', side.result)}")
        if (side := self.unsafe) and ground:
            lines.append(f"UNSAFE with {title(side.value)}. {reason_in_words(ground, side.result)}")
        if self.unsafe_mode and ground:
            lines.append(f"In that mode alone: {reason_in_words(ground, self.unsafe_mode.result)}")
        return lines

    def _scope_lines(self) -> list[str]:
        """Which other values the two sides settle."""
        if not (self.safe or self.unsafe):
            return []
        if not self.monotone:
            return [f"No other value is claimed safe or unsafe, because {self.quantity.caveat}."]
        milder, harsher = ("larger", "smaller") if self.vary == "dwell" else ("smaller", "larger")
        follows = [f"every {milder} value is safe"] * bool(self.safe)
        follows += [f"every {harsher} value is unsafe"] * bool(self.unsafe)
        beyond = " and ".join(follows)
        return [f"Beyond {'these' if follows[1:] else 'this'}, {beyond}, by monotonicity."]

    def _open_lines(self) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for value, why in self.undecided.items():
            by_reason.setdefault(why, []).append(rational.text(value))
        lines = [
            f"Not decided for {self.vary} at {listing(values, 12)}: {why}."
            for why, values in by_reason.items()
        ]
        if self.exit_status == 3 and not lines:
            if self.safe and self.unsafe:
                return ["No value between these was tried."]
            return ["That value is the last one that the search tries."]
        return lines

    def __str__(self) -> str:
        lines = [self._headline(), self._written_line(), *self._side_lines(), *self._open_lines()]
        return "\n".join([*lines, *self._scope_lines(), *filter(None, [self.quantity.remark])])

    def __repr__(self) -> str:
        safe, unsafe = (side and rational.text(side.value) for side in (self.safe, self.unsafe))
        return f"<Margin of {self.vary}: safe={safe}, unsafe={unsafe}>"
