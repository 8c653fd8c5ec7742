"""The problem in a report: a summary, and its exact data."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Any

from ..core.labels import counted, listing
from ..core.rational import Matrix, Vector
from ..geometry.disturbance import Ball, Box, Disturbance, Halfspaces, Hull, none
from ..problem.loop import FOR_BETWEEN
from ..problem.problem import Problem
from .markup import folded, long_table, paragraph, ranges, table, text, unchecked
from .number_text import entries, exact, matrix_table, node_name, set_table, symbols, written_out

_PRINTED_ENTRIES = 2000  # About four pages of matrices.


def system_facts(problem: Problem, constant: bool = False) -> list[tuple[str, str]]:
    """`constant` says that W also holds a constant term of the dynamics."""
    graph, s, states = problem.graph, len(problem.A), counted(problem.n, "state")
    if problem.m:
        pairs = "one pair (A, B)" if s == 1 else f"(A, B) varying among {s:,} pairs"
        inputs = counted(problem.m, "free input")
        system = f"x⁺ = A x + B u + w, with {states}, {inputs} and {pairs}"
    elif problem.has_modes:
        system = (
            f"x⁺ = A x + w, with {states} and {counted(len(graph.modes), 'mode')}, switched by a "
            f"graph of {counted(len(graph.names), 'node')} and {counted(len(graph.edges), 'edge')}"
        )
    else:
        matrices = "one matrix A" if s == 1 else f"A varying among {s:,} matrices"
        system = f"x⁺ = A x + w, with {states} and {matrices}"
    disturbance = f"w in W, which depends on the {'mode' if problem.has_modes else 'matrix'}"
    if len(_modes_by_W(problem)) == 1:
        disturbance = _kind_of(problem.W, problem.n)
    design = problem.reduction and problem.reduction.design
    if design and len(typed := {plant.W for plant in design.plants}) == 1:
        W = typed.pop() or none(design.sizes.disturbances)
        disturbance = _kind_of(W, design.sizes.disturbances) + ", which acts through E" * (
            "E" in design.keys
        )
    if design and design.outside:
        others = listing([name for names, _ in design.outside for name in names])
        disturbance += f". The problem’s W also holds the effect of {text(others)}"
    if constant:
        disturbance += (
            ". <strong>The problem’s W includes the constant term of the dynamics.</strong>"
        )
    constraints = "x in X, which depends on the node"
    if len(nodes_by_X(problem)) == 1:
        constraints = f"x in X, given by {_inequalities(len(problem.X.h))}"
        constraints += _of_which(between_rows_in_X(problem))
    if problem.XU is not None:
        joint = f"(x, u) in XU, given by {_inequalities(len(problem.XU.h))}"
        joint += _of_which(_between_rows_in_XU(problem))
        constraints += f"; {joint if problem.XU.h else 'none on the inputs'}"
    label = "Disturbance and constant" if constant else "Disturbance"
    return [("System", system), (label, disturbance), ("Constraints", constraints)]


def between_rows_in_X(problem: Problem, node: int = 0) -> int:
    """How many rows were added for the time between samples. They are the last ones."""
    labels = reversed(problem.graph.constraints[node])
    return len([*takewhile(lambda label: label.endswith(FOR_BETWEEN), labels)])


def _between_rows_in_XU(problem: Problem) -> int:
    origins = problem.reduction.origins[0] if problem.reduction else ()
    return sum(origin.kind == "between" for origin in origins)


def _of_which(added: int) -> str:
    return f", {added:,} of them added for the time between samples" * bool(added)


def _inequalities(count: int) -> str:
    return counted(count, "inequality", "inequalities")


def _kind_of(W: Disturbance, n: int) -> str:
    match W:
        case Box() if none(n) == W:
            return "None: W = {0}"
        case Box():
            return "w in W, a box"
        case Hull(vertices):
            return f"w in W, the convex hull of {counted(len(vertices), 'point')}"
        case Halfspaces(_, h):
            return f"w in W, given by {_inequalities(len(h))}"
        case Ball(_, _, p):
            return f"w in W, the image of a ball in the {_norm(p)}"


def _alike(keys: Iterable[Hashable]) -> list[list[int]]:
    """The positions of the keys, with those of equal keys together."""
    groups = defaultdict(list)
    for i, key in enumerate(keys):
        groups[key].append(i)
    return list(groups.values())


def nodes_by_X(problem: Problem) -> list[list[int]]:
    """The nodes, with those together that have the same constraints under the same names."""
    pairs = zip(problem.graph.X, problem.graph.constraints, strict=True)
    return _alike((X.H, X.h, names) for X, names in pairs)


def _modes_by_W(problem: Problem) -> list[list[int]]:
    return _alike(mode.W for mode in problem.graph.modes)


def node_names(problem: Problem, nodes: Sequence[int]) -> str:
    """A phrase such as "nodes 0–2, 5", which has the names if there are few."""
    listed = ranges(nodes) if len(nodes) > 3 else ", ".join(node_name(problem, i) for i in nodes)
    return f"node{'s' * (len(nodes) > 1)} {listed}"


def _norm(p: Fraction | None) -> str:
    return f"{'∞' if p is None else exact(p)}-norm"


def inequality(a: Vector, b: Fraction, names: Sequence[str]) -> str:
    """The exact inequality, written out. It is turned round if it would start with a minus."""
    sign = -1 if next((v for v in a if v), 0) < 0 else 1
    numbers = [exact(sign * v) for v in (*a, b)]
    return written_out(numbers, names, "≤" if sign > 0 else "≥")


def constraint_names(problem: Problem, node: int = 0) -> list[str]:
    """Each number with the user's label; without one, a bound on one state speaks for itself."""
    X, labels = problem.graph.X[node], problem.graph.constraints[node]
    if "constraints" in problem.to_dict():
        return [f"C{i}: {text(label)}" for i, label in enumerate(labels, 1)]
    return [
        f"C{i}"
        + (f": {inequality(a, b, entries(problem.states))}" if sum(map(bool, a)) == 1 else "")
        for i, (a, b) in enumerate(zip(X.H, X.h, strict=True), 1)
    ]


def _matrices(problem: Problem) -> str:
    def shown(name: str, matrix: Matrix, across: Sequence[str]) -> str:
        lines = [[*map(exact, line)] for line in matrix]
        return matrix_table(name, lines, entries(problem.states), entries(across))

    parts = [shown(f"A<sub>{j}</sub>", A, problem.states) for j, A in enumerate(problem.A, 1)]
    for j, B in enumerate(problem.B):
        parts[j] = f"<div>{parts[j]}{shown(f'B<sub>{j + 1}</sub>', B, problem.inputs)}</div>"
    most = max(1, _PRINTED_ENTRIES // (problem.n * (problem.n + problem.m)))
    rest = parts[most:] and folded(f"Matrices {most + 1} to {len(parts)}", "".join(parts[most:]))
    title = "Matrices A and B" if problem.m else "Matrices A" if parts[1:] else "Matrix A"
    return f"<h3>{title}</h3><div>{''.join(parts[:most])}</div>{rest or ''}"


def _graph(problem: Problem) -> str:
    graph = problem.graph

    def matrices(span: range) -> str:
        first, last = (f"A<sub>{j + 1}</sub>" for j in (span[0], span[-1]))
        return first if len(span) == 1 else f"{first} to {last}, and their convex hull"

    modes = [(str(j), matrices(span)) for j, span in enumerate(graph.spans)]
    nodes = [
        (str(i), text(name), "; ".join(f"in mode {e.mode} to node {e.end}" for e in edges))
        for i, (name, edges) in enumerate(zip(graph.names, graph.leaving, strict=True))
    ]
    words = (
        "Nodes and modes count from 0. From each node, the system may take one step along any of "
        "its edges, and no other. The names are labels, which are not checked."
    )
    return (
        f"<h3>The switching graph</h3>{paragraph(words)}"
        + long_table(["Node", "Name", "Edges that leave it"], nodes, "compact")
        + long_table(["Mode", "Matrices"], modes, "compact")
    )


def _constraints(problem: Problem) -> str:
    graph, groups = problem.graph, nodes_by_X(problem)
    named, parts = "constraints" in problem.to_dict(), ["<h3>Constraints X</h3>"]
    for nodes in groups:
        X, labels = graph.X[nodes[0]], graph.constraints[nodes[0]]
        lines = [
            [
                f"C{i + 1}",
                f"<b>{text(labels[i])}:</b> " * named + inequality(a, b, entries(problem.states)),
            ]
            for i, (a, b) in enumerate(zip(X.H, X.h, strict=True))
        ]
        if len(graph.names) > 1:
            parts.append(
                f"<h4>At {node_names(problem, nodes) if groups[1:] else 'every node'}</h4>"
            )
        added = between_rows_in_X(problem, nodes[0])
        parts.append(_listing(lines, added, "There are no constraints."))
    if problem.XU is not None:
        names = entries(problem.states + problem.inputs)
        pairs = enumerate(zip(problem.XU.H, problem.XU.h, strict=True), 1)
        lines = [[f"U{i}", inequality(a, b, names)] for i, (a, b) in pairs]
        parts.append("<h3>Constraints XU on the state and the input</h3>")
        if_none = "The inputs have no constraints, and may be of any size."
        parts.append(_listing(lines, _between_rows_in_XU(problem), if_none))
    return "".join(parts)


def _listing(lines: Sequence[Sequence[str]], between: int, if_none: str) -> str:
    """The last `between` lines are for the time between samples, and are folded."""
    if not lines:
        return paragraph(f"<strong>{if_none}</strong>")
    head, kind = ["No.", "Inequality"], "numbers listing"
    own, added = lines[: len(lines) - between], lines[len(lines) - between :]
    what = f"The {counted(between, 'row')} added for the time between samples"
    rest = folded(what, table(head, added, kind)) if added else ""
    return (long_table(head, own, kind) if own else "") + rest


def _disturbances(problem: Problem, constant: str) -> str:
    groups, parts = _modes_by_W(problem), ["<h3>Disturbances W</h3>"]
    parts += [paragraph(constant)] * bool(constant)
    by_parts = between_rows_in_X(problem) or _between_rows_in_XU(problem)
    for modes in groups:
        if problem.has_modes:
            which = f"mode{'s' * (len(modes) > 1)} {ranges(modes)}" if groups[1:] else "every mode"
            parts.append(f"<h4>In {which}</h4>")
        elif problem.switching:
            numbers = ranges([j + 1 for mode in modes for j in problem.graph.spans[mode]])
            parts.append(f"<h4>With the matrices numbered {numbers}</h4>")
        W = problem.graph.modes[modes[0]].W
        shown = _disturbance(W, problem.n)
        if by_parts and isinstance(W, Ball):
            shown = folded("The generators of W, for each part of a sample", shown)
        parts.append(shown)
    return "".join(parts)


def _disturbance(W: Disturbance, n: int) -> str:
    def spelt(value: Any) -> Any:
        return (
            [*map(spelt, value)]
            if isinstance(value, tuple)
            else "inf"
            if value is None
            else exact(value)
        )

    if none(n) == W:
        return paragraph("<strong>There is no disturbance:</strong> w = 0 at every step.")
    return set_table({key: spelt(value) for key, value in vars(W).items()}, symbols("w", n), "W")


def problem_section(problem: Problem, reading: Sequence[str], design: str, constant: str) -> str:
    """`design` is the section on the open-loop design, and `constant` a remark on what W holds."""
    parts = [
        design and design + "<h3>The certified problem</h3>",
        paragraph(
            "These are the numbers that the checker used, in full. Each is exact: 0.35 means "
            "35/100, not a binary number near it, and 2e-7 means 2·10⁻⁷. "
            "Unless a note says otherwise, exactrpi reads a "
            "decimal as it is written, and a floating-point number as its shortest decimal "
            "spelling. <strong>Compare them with the design data:</strong> the proof is about "
            "these numbers and no others."
        ),
        unchecked(reading),
    ]
    if {"states", "units"} & set(problem.to_dict()):
        labels = (map(text, problem.states), map(text, problem.units))
        rows = zip(symbols("x", problem.n), *labels, strict=True)
        parts += ["<h3>States</h3>", table(["Symbol", "Name", "Unit"], rows)]
    if "inputs" in problem.to_dict():
        inputs = zip(symbols("u", problem.m), map(text, problem.inputs), strict=True)
        parts += ["<h3>Inputs</h3>", table(["Symbol", "Name"], inputs)]
    if problem.has_modes:
        parts.append(_graph(problem))
    return "".join(
        [*parts, _matrices(problem), _constraints(problem), _disturbances(problem, constant)]
    )
