"""What every result has: an outcome, an exit status, a gate, and a summary for notebooks."""

from html import escape
from typing import Literal, Self

from .. import checker
from ..core.errors import InputError, shown

Outcome = Literal["PROVEN", "EMPTY", "REFUTED", "NOT DECIDED"]
Requirement = Literal["safe", "maximal"]


class NotProven(Exception):
    """A valid certificate does not prove what was required. `refuted` if it proves the opposite."""

    def __init__(self, message: str, refuted: bool = False) -> None:
        super().__init__(message)
        self.refuted = refuted


def check_requirement(requirement: object) -> None:
    if not isinstance(requirement, str) or requirement not in checker.REQUIREMENTS:
        raise InputError(f'require: expected "safe" or "maximal", found {shown(requirement)}')


class Answer:
    """The result of a solver. Its text is its verdict."""

    @property
    def exit_status(self) -> int:
        """0 for a proven yes, 1 for a proven no, 3 for not decided. For a gate, use `require`."""
        raise NotImplementedError

    @property
    def outcome(self) -> Outcome:
        """The verdict in a word. Only "PROVEN" is a pass."""
        return "NOT DECIDED" if self.exit_status == 3 else "EMPTY" if self.exit_status else "PROVEN"

    @property
    def passes(self) -> bool:
        """Whether the outcome is "PROVEN". An exit status of 0 alone does not show that."""
        return self.outcome == "PROVEN"

    def require(self, requirement: Requirement) -> Self:
        """Return this result if it proves a "safe" or a "maximal" set, and else raise NotProven.

        A safe set is nonempty, inside X and invariant. A maximal one is also equal to M.

        Examples
        --------
        >>> certify(Problem([[0.5]], {"lower": [-1], "upper": [1]})).require("maximal").index
        0
        """
        check_requirement(requirement)
        self._require(requirement)
        return self

    def _require(self, requirement: Requirement) -> None:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        colour = {"PROVEN": "#1a7f37", "NOT DECIDED": "#9a6700"}.get(self.outcome, "#b42318")
        body = "<br>".join(
            escape(line) for line in str(self).split("\n") if "SHA-256: " not in line
        )
        style = f"border-left:4px solid {colour};padding:.2em .8em"
        return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{body}</div>'
