"""The margins that a report's certificates prove, in the user's own units.

A certificate's note only says which quantity was varied. The value is read from the problem or
from its confirmed design, and the verdict from the proof, so an edited note can claim nothing.
"""

from collections.abc import Sequence
from typing import Any

from ..certificate.document import Certified
from ..core.errors import InputError, NotDecided
from ..design.rebuilding import record_of
from ..judging.margin.quantity import Quantity, quantity_of
from ..judging.margin.result import reason_in_words
from ..judging.margin.trial import ground_of
from ..lp.effort import Effort
from .markup import paragraph, table, text

_SECONDS = 20.0  # For confirming one certificate's instability, which rarely takes one.


def margins_html(results: Sequence[Certified]) -> str:
    """A table for the first page, or "" if no certificate comes from `margin`."""
    rows, closing = [], dict[str, None]()
    is_monotone = False
    for number, result in enumerate(results, 1):
        if not (quantity := _varied(result)):
            continue
        if not (result is results[0] or _is_same_design(results[0], result, quantity)):
            continue
        try:
            ground = ground_of(result, Effort(time_limit=_SECONDS))
        except NotDecided:
            continue
        if ground is None:
            continue
        verdict = "Proven safe" if ground == "safe" else "<strong>Proven UNSAFE</strong>"
        source = f" (Certificate {number}.)" * (len(results) > 1)
        words = f"With {quantity.words(quantity.written)}. {reason_in_words(ground, result)}"
        rows.append((verdict, text(words) + source))
        closing[_beyond(quantity, ground == "safe")] = None
        is_monotone |= not quantity.caveat
    if not rows:
        return ""
    if is_monotone:
        closing["That follows by monotonicity, which the checker does not confirm."] = None
    return "<h3>Margin</h3>\n" + table([], rows, "facts") + paragraph(text(" ".join(closing)))


def margin_values(results: Sequence[Certified]) -> list[str]:
    """For each certificate, a phrase with its value of the varied quantity, or else ""."""
    varied = next(filter(None, map(_varied, results)), None)
    phrases = []
    for result in results:
        try:
            own = varied and quantity_of(result.designed or result.problem, varied.name)
        except InputError:
            own = None
        phrases.append(f", with {text(own.words(own.written))}" if own else "")
    return phrases


def are_sides_of_one_margin(first: Certified, other: Certified) -> bool:
    """Whether the two are about one design, but for the quantity that one of them notes."""
    quantity = _varied(other) or _varied(first)
    return quantity is not None and _is_same_design(first, other, quantity)


def _varied(result: Certified) -> Quantity[Any] | None:
    """The noted quantity of the certificate's own design, which has the certificate's value."""
    note = result.checked.notes.get("margin")
    if not isinstance(note, dict):
        return None
    if result.designed is None and (
        result.exactness != "exact" or "design" in result.checked.notes
    ):
        return None  # The numbers may stand for a design that is not confirmed.
    try:
        return quantity_of(result.designed or result.problem, note.get("vary"))
    except InputError:
        return None


def _is_same_design(first: Certified, other: Certified, quantity: Quantity[Any]) -> bool:
    records = [record_of(result.designed or result.problem) for result in (first, other)]
    try:
        for record in records:
            quantity.write(record, quantity.values[0])
    except (KeyError, TypeError):  # That design does not have the quantity.
        return False
    return records[0] == records[1]


def _beyond(quantity: Quantity[Any], is_safe: bool) -> str:
    if quantity.caveat:
        return f"No other value is claimed, because {quantity.caveat}."
    side = "larger" if is_safe == (quantity.name == "dwell") else "smaller"
    word = "safe" if is_safe else "unsafe"
    return f"Every {side} {quantity.noun} than the {word} one is {word} too."
