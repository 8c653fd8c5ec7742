"""A set that a certificate spells out, as a table of its exact numbers."""

from collections.abc import Mapping
from typing import Any

from ..problem.problem import Problem
from .markup import paragraph, text
from .number_text import number_table, symbols
from .problem_data import node_name


def exact_set(form: Mapping[str, Any], n: int, symbol: str = "S") -> str:
    """The set as the certificate has it: by vertices, by half-spaces or as a box."""
    if "vertices" in form:
        lines, words = form["vertices"], f"{symbol} is the convex hull of these points."
    elif "H" in form:
        lines = [[*a, b] for a, b in zip(form["H"], form["h"], strict=True)]
        words = (
            f"A state is in {symbol} if it meets every row: the sum of coefficient × state ≤ bound."
        )
    else:
        lines = [form["upper"], form["lower"]]
        words = f"{symbol} is the box with these upper bounds (row 1) and lower bounds (row 2)."
    rows = [([str(i + 1)], [*map(text, line)]) for i, line in enumerate(lines)]
    words += " The numbers are exact, as the certificate has them."
    return paragraph(words) + number_table(["No."], symbols("x", n), rows, "H" in form)


def claimed_set(form: Mapping[str, Any], problem: Problem) -> str:
    """As `exact_set`, and with switching a table for each node."""
    if "nodes" not in form:
        return exact_set(form, problem.n)
    return "".join(
        f"<h3>At node {node_name(problem, node)}</h3>"
        + (paragraph("The set is empty.") if own is None else exact_set(own, problem.n))
        for node, own in enumerate(form["nodes"])
    )
