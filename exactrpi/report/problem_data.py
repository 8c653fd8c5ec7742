"""The problem in a report: its exact data, what is assumed, and what is not proven."""

from collections.abc import Sequence
from fractions import Fraction

from ..problem import Problem
from ..rational import Matrix, Vector
from ..sets.disturbance import Ball, Box, Halfspaces, Hull, none
from .markup import bullets, counted, folded, long_table, paragraph, table, text, unchecked
from .number_text import exact, matrix_table, number_table, symbols, written_out

_PRINTED_ENTRIES = 2000

TERMS = [
    (
        "Safe state",
        "A state from which the model meets every constraint, now and at every later step, "
        "whatever the matrices and the disturbances do. The word means no more than that here.",
    ),
    ("Invariant set", "A set that the state cannot leave once it is inside."),
    (
        "M",
        "The set of all safe states. It is the largest invariant set inside X, known as the "
        "maximal robust positively invariant set.",
    ),
    (
        "X<sub>k</sub>",
        "The k-th <em>iterate</em>: the states from which the constraints are met for k steps. "
        "X<sub>0</sub> is X, and each iterate holds the next one and M. The iteration "
        "<em>ends</em> if some X<sub>k</sub> equals M.",
    ),
    (
        "A·S ⊕ W",
        "All the states that the matrix A and a disturbance reach from a set S in one step.",
    ),
    (
        "Certificate",
        "A file with the problem, a claim and its proof. A separate short program, the "
        "<em>checker</em>, confirms the proof in exact arithmetic.",
    ),
]

ASSUMPTIONS = [
    "The state moves in discrete steps, by x⁺ = A x + w. Any controller is already part of A.",
    "At each step, A is one of the listed matrices or a weighted average of them (their convex "
    "hull). It may change at every step, in any order.",
    "At each step, the disturbance w is a point of W. It may change at every step.",
    "A guarantee for a set holds only once the state is in that set.",
    "The checker, and the Python and the computer that run it, work correctly. The solver that "
    "found the proof need not be trusted.",
]

NOT_PROVEN = [
    "<strong>That the model fits the plant.</strong> The matrices and W are taken as given. "
    "Saturation, delay, sensor error and faults are covered only as far as they are in them.",
    "<strong>That X expresses the safety requirements.</strong> Names and units are labels, "
    "and are not checked.",
    "<strong>Anything between samples.</strong> The claim is about the sampling instants only.",
    "<strong>The controller’s own arithmetic.</strong> Rounding, overflow and timing in the "
    "control law, or in a test of whether a state is in a set, are not covered.",
    "<strong>Pictures, values marked ≈ and notes marked NOT PROVEN.</strong> They are aids to "
    "reading. A set rebuilt from values marked ≈ need not be invariant.",
]


def system_facts(problem: Problem) -> list[tuple[str, str]]:
    match problem.W:
        case Box() as box if box == none(problem.n):
            disturbance = "None: W = {0}"
        case Box():
            disturbance = "w in W, a box"
        case Hull(vertices):
            disturbance = f"w in W, the convex hull of {counted(len(vertices), 'point')}"
        case Halfspaces(_, h):
            disturbance = f"w in W, given by {counted(len(h), 'inequality', 'inequalities')}"
        case Ball(_, _, p):
            disturbance = f"w in W, the image of a ball in the {_norm(p)}"
    s = len(problem.A)
    matrices = "one matrix A" if s == 1 else f"A varying among {s:,} matrices"
    return [
        ("System", f"x⁺ = A x + w, with {counted(problem.n, 'state')} and {matrices}"),
        ("Disturbance", disturbance),
        (
            "Constraints",
            f"x in X, given by {counted(len(problem.X.h), 'inequality', 'inequalities')}",
        ),
    ]


def _norm(p: Fraction | None) -> str:
    return f"{'∞' if p is None else exact(p)}-norm"


def inequality(a: Vector, b: Fraction) -> str:
    """The exact inequality, written out. It is turned round if it would start with a minus."""
    sign = -1 if next((v for v in a if v), 0) < 0 else 1
    numbers = [exact(sign * v) for v in (*a, b)]
    return written_out(numbers, symbols("x", len(a)), "≤" if sign > 0 else "≥")


def constraint_name(problem: Problem, i: int) -> str:
    """The number and the user's label; without a label, a bound on one state speaks for itself."""
    a, b = problem.X.H[i], problem.X.h[i]
    if "constraints" in problem.to_dict():
        return f"C{i + 1}: {text(problem.constraints[i])}"
    return f"C{i + 1}" + (f": {inequality(a, b)}" if sum(map(bool, a)) == 1 else "")


def _matrix(name: str, matrix: Matrix) -> str:
    return matrix_table(name, [[*map(exact, line)] for line in matrix])


def _matrices(problem: Problem) -> str:
    parts = [_matrix(f"A<sub>{j + 1}</sub>", A) for j, A in enumerate(problem.A)]
    most = max(1, _PRINTED_ENTRIES // problem.n**2)
    rest = parts[most:] and folded(f"Matrices {most + 1} to {len(parts)}", "".join(parts[most:]))
    return f"<div>{''.join(parts[:most])}</div>{rest or ''}"


def _disturbance(problem: Problem) -> str:
    names = symbols("w", problem.n)

    def listed(lines: Sequence[Vector], bound: bool = False) -> str:
        rows = [([str(i + 1)], [*map(exact, line)]) for i, line in enumerate(lines)]
        return number_table(["No."], names, rows, bound)

    match problem.W:
        case Box() as box if box == none(problem.n):
            return paragraph("<strong>There is no disturbance:</strong> w = 0 at every step.")
        case Box(lower, upper):
            bounds = zip(names, map(exact, lower), map(exact, upper), strict=True)
            return table(["Entry", "at least", "at most"], bounds, "numbers matrix")
        case Hull(vertices):
            return paragraph("W is the convex hull of these points.") + listed(vertices)
        case Halfspaces(H, h):
            lines = [(*a, b) for a, b in zip(H, h, strict=True)]
            words = "W holds the w that meet every row: the sum of coefficient × entry ≤ bound."
            return paragraph(words) + listed(lines, bound=True)
        case Ball(center, generators, p):
            shape = [[*map(exact, line)] for line in generators]
            return ball("inf" if p is None else exact(p), [*map(exact, center)], shape)


def ball(p: str, center: Sequence[str], generators: Sequence[Sequence[str]]) -> str:
    """A W that is the image of a ball in the p-norm, from the text of its numbers."""
    words = (
        "W holds the points w = center + generators · z for which the "
        f"{p.replace('inf', '∞')}-norm of the vector z is at most 1."
    )
    tables = matrix_table("center", [[v] for v in center]) + matrix_table("generators", generators)
    return paragraph(words) + tables


def problem_section(problem: Problem, reading: Sequence[str], design: str) -> str:
    """`design` is the section on the open-loop design, which comes first if there is one."""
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
    named = "constraints" in problem.to_dict()
    constraints = [
        [f"C{i + 1}", f"<b>{text(problem.constraints[i])}:</b> " * named + inequality(a, b)]
        for i, (a, b) in enumerate(zip(problem.X.H, problem.X.h, strict=True))
    ]
    head = ["No.", "Inequality"]
    parts += [
        "<h3>Matrices A</h3>" if len(problem.A) > 1 else "<h3>Matrix A</h3>",
        _matrices(problem),
        "<h3>Constraints X</h3>",
        long_table(head, constraints, "numbers listing")
        if constraints
        else paragraph("<strong>There are no constraints.</strong>"),
        "<h3>Disturbances W</h3>",
        _disturbance(problem),
    ]
    return "".join(parts)


def scope_section() -> str:
    return f"<h3>Assumed</h3>{bullets(ASSUMPTIONS)}<h3>Not proven</h3>{bullets(NOT_PROVEN)}"
