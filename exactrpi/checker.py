"""Check an exactrpi certificate: python -I -S checker.py CERTIFICATE [--require safe|maximal]

This file uses integers and fractions only, searches for nothing, and shares no code with the
solver. docs/certificate.md defines its terms and numbers its obligations.

It is in parts, and no part uses a later one. Part 0 can only reject, so you may skip it. Every
claim needs part 1, and part 15, which hands the certificate to the other parts.

    To believe                                        read, besides 1 and 15
    that a set is inside X and invariant, or is M     nothing, or 2 if the proof has `trim`
    the index, the facets, an empty M, an outer bound 2
    anything about a W that is {H, h} or round        3
    a rounded set, or a gap                           2, 4
    a verdict on a given set                          2, 4, 5
    an analysis                                       2, 4, 5, 6
    anything about switching                          7, and the parts for the claim
    anything about control inputs                     8, and the parts for the claim
    a tube                                            4, 6, 9
    a set that is given by plans                      2, 4, 8, 10
    an ellipsoid                                      2, 4, 5, 6, 11
    a verdict on a starting region                    4, and the parts for the claim
    that a safe set is safe for the design            13, and 12 if the plant is continuous

Exit status: 0 proven yes, 1 proven no, 2 usage, 3 not decided, 4 certificate rejected.
With --require it is 0 only for a nonempty set that is proven inside X, invariant (and maximal),
and that is proven to hold the starting region, if the problem has one.
"""

import hashlib
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress, pairwise, zip_longest
from math import gcd, isqrt, lcm
from operator import add, mul, sub
from typing import Any, NamedTuple, NoReturn

FORMAT = {"name": "exactrpi-certificate", "version": 1}
FORMAT_2 = {"name": "exactrpi-certificate", "version": 2}
FORMAT_3 = {"name": "exactrpi-certificate", "version": 3}
LABELS = {"name", "names", "states", "inputs", "units", "constraints"}

Ints = Sequence[int]
Exact = Fraction | int
Line = list[Fraction]
Table = list[Line]


# ==== Part 0. Rejections and the budget ==========================================================
# Nothing here can make a certificate pass. The budget refuses work that would exhaust the machine.

MAX_BYTES, MAX_DIGITS, MAX_EXPONENT = 2**27, 100_000, 10_000
MAX_STATES, MAX_MATRICES, MAX_ROWS, MAX_DEPTH = 200, 4096, 1_000_000, 20_000
MAX_NUMBER_BITS, MAX_HELD_BITS, MAX_WORK = 2**21, 2**32, 2 * 10**10
MAX_NODES, MAX_MOVES = 4096, 65_536
MAX_SIGNALS, MAX_STEPS, MAX_HALVINGS, MAX_ORDER = 400, 1024, 128, 256  # In a design.
CUT_BITS, TRIM_BITS = 60, 512


class Rejected(Exception):
    """The certificate does not prove its claim. The message starts with the obligation."""


def shown(value: object) -> str:
    """Short, printable text for a message. Converting a long integer would take too long."""
    if type(value) is int and value.bit_length() > 256:
        return f"about {'-' * (value < 0)}2^{value.bit_length()}"
    return ascii(value)[:120]


def reject(obligation: str, message: str, *values: object) -> NoReturn:
    raise Rejected(f"{obligation}: {message.format(*map(shown, values))}")


def require(condition: object, obligation: str, message: str, *values: object) -> None:
    if not condition:
        reject(obligation, message, *values)


def size(numbers: Iterable[int]) -> int:
    """The length in bits of the longest number."""
    return max(map(int.bit_length, numbers), default=0)


def exact_size(lines: Iterable[Iterable[Exact]]) -> int:
    """The same for the numerators and denominators of fractions."""
    return size(chain(*[v.as_integer_ratio() for line in lines for v in line]))


class SupportCost(NamedTuple):
    """What one value of h_W takes: lines of data and their bits, and the same for a norm."""

    lines: int = 0
    bits: int = 0
    norm_bits: int = 0
    norm_steps: int = 0

    def with_norm(self, q: Fraction, precision: int) -> "SupportCost":
        """The same with a q-norm. Its powers lose bits, so it works with more than it returns."""
        length = q.numerator.bit_length()
        bits = precision + 2 * length + 32
        return self._replace(norm_bits=bits, norm_steps=0 if q == 2 else 8 * bits * length)


class StepCost(NamedTuple):
    """What children take. For a row of each node: its children's nodes, and the h_W they need."""

    n: int
    width: int  # The length of a child's normal.
    bits: int  # The most that one step adds to a number.
    children: Sequence[Ints]
    supports: Sequence[Sequence[SupportCost]]
    data_bits: int  # The length of W's numbers, with one denominator for all modes.


class Budget:
    """Charges for arithmetic and memory. Each is made before the work that it pays for."""

    def __init__(self) -> None:
        self.work = self.held = 0

    def spend(self, products: int, bits: int, other_bits: int) -> None:
        """Products of two numbers of these lengths."""
        self.work += products * (bits // 64 + 4) * (other_bits // 64 + 4)
        if bits > MAX_NUMBER_BITS or other_bits > MAX_NUMBER_BITS:
            reject("limits", "numbers grow too long")
        if self.work > MAX_WORK:
            reject("limits", "the check would take too much arithmetic")

    def hold(self, count: int, bits: int) -> None:
        """Stored numbers of this length. Python adds some 320 bits to each."""
        self.held += count * (bits + 320)
        if self.held > MAX_HELD_BITS:
            reject("limits", "the numbers would not fit in memory")

    def hold_briefly(self, count: int, bits: int) -> None:
        """Numbers that must fit in memory, but are dropped before the next ones are formed."""
        before = self.held
        self.hold(count, bits)
        self.held = before

    def number(self, text: str, exponent_text: str | None) -> None:
        require(len(text) <= MAX_DIGITS, "limits", "{} has too many digits", text)
        exponent = Decimal(exponent_text or 0)  # Unlike int, Decimal reads any number of digits.
        require(exponent <= MAX_EXPONENT, "limits", "{} has too large an exponent", text)
        bits = 4 * (len(text) + int(exponent))
        self.spend(4, bits, bits)
        self.hold(2, bits // 2)

    def denominator(self, count: int, common: int, latest: int) -> None:
        self.spend(3, common.bit_length(), latest.bit_length())
        fits = count * common.bit_length() <= MAX_HELD_BITS
        require(fits, "limits", "denominators grow too long")

    def scaling(self, count: int, bits: int) -> None:
        """Numbers that are each multiplied by a factor of this length, and stored."""
        self.spend(count, bits, bits)
        self.hold(count, bits)

    def point_tests(self, count: int, n: int, row_bits: int, point_bits: int) -> None:
        self.spend(count * (n + 1), row_bits, point_bits)

    def screening(self, points: int, rows: int, n: int, point_bits: int) -> None:
        self.spend(points * n, 0, point_bits)
        self.spend(points * rows * n // 16, 0, 0)

    def maximiser(self, n: int, rows: int, bits: int) -> None:
        self.spend(n * (rows + 1), bits, bits)
        self.hold(n, bits)

    def supports(self, count: int, n: int, cost: SupportCost, bits: int) -> None:
        """Values of h_W for normals of this length."""
        self.spend(count * cost.lines * n, bits, cost.bits)
        if cost.norm_bits:
            self.spend(count * cost.lines, bits + cost.bits, bits + cost.bits)
            self.spend(count * cost.lines * cost.norm_steps, cost.norm_bits, cost.norm_bits)

    def expansion(self, step: StepCost, node: int, bits: int, count: int) -> None:
        """The arithmetic for this many children of a row of this length."""
        self.spend(count * step.n * step.width, bits, step.bits)
        for cost in step.supports[node]:
            self.supports(1, step.n, cost, bits)

    def rows(self, count: int, width: int, bits: int) -> None:
        """The memory for rows of this length."""
        self.hold(count * (width + 2), bits)

    def child(self, step: StepCost, node: int, bits: int, rows_so_far: int) -> None:
        require(rows_so_far < MAX_ROWS, "limits", "too many rows")
        self.expansion(step, node, bits, 1)
        self.rows(1, step.width, bits + step.bits + 2 * step.data_bits)

    def direction(self, n: int, bits: int) -> None:
        """Reducing a normal of this length to coprime integers."""
        self.spend(n, bits, bits)

    def long_support(self, step: StepCost, row_bits: int, point_bits: int) -> None:
        """A maximiser's denominator lengthens the children beyond what `tree` foresees."""
        count = max(map(len, step.children))
        self.spend(count * step.n * step.width, row_bits + point_bits, step.bits + point_bits)
        self.rows(count, step.width, row_bits + point_bits)

    def tree(
        self,
        step: StepCost,
        roots: Iterable[tuple[int, int]],
        expanded: Ints,
        whole: Collection[int] | None,
    ) -> None:
        """A tree from roots (node, bits). Rows not in `whole` are trimmed, unless that is None."""
        added = 2 * step.data_bits
        plan = [(node, bits + added, 0) for node, bits in roots]
        fewest = len(plan) + len(expanded) * min(map(len, step.children))
        require(fewest <= MAX_ROWS, "limits", "too many rows")
        parents, waiting = set(expanded), dict[int, int]()
        for i in expanded:
            require(0 <= i < len(plan), "format", "{} is not an integer below {}", i, len(plan))
            node, bits, depth = plan[i]
            children, longer = step.children[node], bits + step.bits
            require(depth < MAX_DEPTH, "limits", "the tree is too deep")
            require(len(plan) + len(children) <= MAX_ROWS, "limits", "too many rows")
            self.expansion(step, node, bits, len(children))
            if whole is None:
                self.rows(len(children), step.width, longer)
            else:
                for j in range(len(plan), len(plan) + len(children)):
                    self.rows(1, step.width, longer if j in whole else min(longer, TRIM_BITS))
                    if j in parents:  # It is held in full until its children exist.
                        self.hold(1, waiting.setdefault(j, (step.width + 2) * longer))
                self.held -= waiting.pop(i, 0)
            plan += [(child, longer, depth + 1) for child in children]

    def cover(self, premises: int, width: int, weight_bits: int) -> None:
        self.spend((premises + 1) * width, weight_bits, CUT_BITS)

    def exact_cover(self, premises: int, width: int, row_bits: int, weight_bits: int) -> None:
        """What an exact cover takes beyond `cover`."""
        self.spend((premises + 1) * (width + 1), row_bits, weight_bits)

    def cut(self, width: int) -> None:
        self.hold(width + 4, CUT_BITS)

    def moved_rows(self, count: int, n: int, points: int, row_bits: int, added_bits: int) -> None:
        """Rows whose offsets move by an amount that depends on some points."""
        self.spend(count * (points + 1) * (n + 2), row_bits + added_bits, added_bits)
        self.rows(count, n, row_bits + added_bits)

    def determinants(self, count: int, n: int, bits: int) -> None:
        self.spend(count * (n**3 // 4 + 1), n * bits, n * bits)

    def bases(self, count: int, n: int, row_bits: int, vertex_bits: int) -> None:
        self.determinants(count, n, row_bits)
        self.spend(count * n * n, row_bits, vertex_bits)
        self.hold(count * n, 64 * n)

    def polynomial(self, n: int, factors: int, bits: int) -> None:
        """The characteristic polynomial of a product with entries of this length."""
        self.spend(n**4 + factors * n**3, n * bits, bits)
        self.spend(n * n // 4 + 1, n * n * bits, n * n * bits)

    def schur_step(self, coefficients: Ints) -> None:
        self.spend(4 * len(coefficients), size(coefficients), size(coefficients))

    def pairs(self, count: int, width: int, bits: int) -> None:
        """Rows that are each a combination of two rows of this length."""
        require(count <= MAX_ROWS, "limits", "too many rows")
        self.spend(2 * count * (width + 2), bits, bits)
        self.rows(count, width, 2 * bits)

    def quadratic_form(self, order: int, terms: int, bits: int) -> None:
        """A matrix of this order whose entries are each a sum of products of this length."""
        self.spend(order * order * (terms + 2), bits, bits)
        self.hold_briefly(order * (order + terms), 2 * bits)

    def sparse_product(self, left: Sequence[Ints], right: Sequence[Ints]) -> None:
        entries, width = [*chain(*left)], len(right[0])
        bits, other_bits = size(entries), size(chain(*right))
        self.spend(64 + len(entries) + (len(left) + len(right)) * width, 0, 0)
        self.spend((len(entries) - entries.count(0)) * width, bits, other_bits)
        self.hold_briefly(len(left) * width, bits + other_bits)

    def flow(self, entries: int, ranges: int, bits: int, divisor: int) -> None:
        """Rounding a flow's products of this length, and comparing neighbours on its grid."""
        self.spend(2 * entries, bits, divisor.bit_length())
        self.spend((4 + ranges) * (entries + 64), bits, 0)
        self.hold_briefly(2 * entries, bits)

    def fractions(self, count: int, bits: int) -> None:
        """Fractions of this length that are each formed and reduced."""
        self.spend(8 * count, bits, bits)
        self.hold_briefly(2 * count, bits)

    def table(self, lines: Table, kept: bool = False) -> None:
        """A step of arithmetic on each of these fractions, and their memory if they are kept."""
        count, bits = sum(map(len, lines)), exact_size(lines)
        self.fractions(count + 4, bits)
        self.hold(2 * count * kept, bits)


# ==== Part 1. Safety: numbers, rows, covers, the tree and invariance =============================
# `reject` ends the check, and `require` does so unless its first argument holds. Lines that use
# `budget`, `cost` or `bits` can do no more than that. Nodes, edges, the grain and the inputs serve
# later parts: until then there is one node and one edge, the grain is 1, and there are no inputs.


def listed(value: Any, length: int | None = None) -> list[Any]:
    if type(value) is not list:
        reject("format", "expected a list, found {}", value)
    if length is not None and len(value) != length:
        reject("format", "{} entries, not {}", len(value), length)
    return value


def integer(value: Any) -> int:
    """A JSON integer, or hexadecimal text for a long one."""
    if type(value) is int:
        return value
    if type(value) is not str or not re.fullmatch("-?0x[0-9a-f]+", value):
        reject("format", "expected an integer, found {}", value)
    return int(value, 16)


def index(value: Any, stop: int, start: int = 0) -> int:
    if type(value) is not int or not start <= value < stop:
        reject("format", "{} is not an integer from {} to {}", value, start, stop - 1)
    return value


def dot(u: Iterable[int], v: Iterable[int]) -> int:
    return sum(map(mul, u, v))


def coprime(numbers: Ints) -> list[int]:
    divisor = gcd(*numbers) or 1
    return [v // divisor for v in numbers]


class Point(NamedTuple):
    """The point x / d, with d > 0. Without switching, every point and row is at node 0."""

    d: int
    x: Ints
    node: int = 0

    def bits(self) -> int:
        return size((self.d, *self.x))


class Cut(NamedTuple):
    """A row in short integers: a <= its normal < a + 1 entrywise, and low <= its offset <= high."""

    a: Ints
    low: int
    high: int


class Row:
    """a.x <= b, with low <= b <= high. The two differ only where b is irrational (part 3)."""

    def __init__(self, a: Ints, low: int, high: int, node: int = 0) -> None:
        self.a, self.low, self.high, self.node = a, low, high, node
        self.depth = 0
        self.name = object()  # It is equal to itself alone.
        self.family: object = None  # For a child, (its parent's name, its edge). These fix its b.
        self.length = 0

    def bits(self) -> int:
        self.length = self.length or size((self.low, *self.a))
        return self.length

    def excess(self, point: Point) -> int:
        """At most 0 if the point satisfies the row."""
        return dot(self.a, point.x) - self.low * point.d

    def is_broken_by(self, point: Point) -> bool:
        return dot(self.a, point.x) > self.high * point.d

    def moved(self, least: Exact, most: Exact) -> "Row":
        """A new row, with the offset raised by an amount in [least, most], in integers."""
        d = lcm(least.denominator, most.denominator)
        low = d * self.low + least.numerator * (d // least.denominator)
        high = d * self.high + most.numerator * (d // most.denominator)
        return Row(self.a if d == 1 else [d * v for v in self.a], low, high, self.node)

    def cut(self, exponents: Ints, bits: int = CUT_BITS) -> Cut:
        """The row in y, where x_k = 2^e_k y_k, divided by the 2^t that leaves it this many bits."""
        terms = [*zip(self.a, exponents, strict=True), (self.low, 0), (self.high, 0)]
        t = max([v.bit_length() + e for v, e in terms if v], default=0) - bits
        *a, low, high = [v >> (t - e) if t >= e else v << (e - t) for v, e in terms]
        return Cut(a, low, high + 1)  # A shift to the right rounds down, so high needs the 1.


def longest(items: Iterable[Row | Point]) -> int:
    return max([item.bits() for item in items], default=0)


class Reader:
    """Reads exact numbers for a problem with n states, and counts the obligations met."""

    NUMBER = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?(?:e-?([0-9]+))?)(?:/([1-9][0-9]*))?")

    def __init__(self, n: int, version: int = 1) -> None:
        self.n, self.version, self.budget = n, version, Budget()
        self.met: Counter[str] = Counter()
        self.values: dict[str, Fraction] = {}  # Most texts are read more than once.

    def number(self, text: Any) -> Fraction:
        match = self.NUMBER.fullmatch(text) if type(text) is str else None
        if match is None:
            reject("format", "expected a number as text, found {}", text)
        self.budget.number(text, match[2])
        if text not in self.values:
            top, bottom = Decimal(match[1]).as_integer_ratio()  # Decimal does not round here.
            self.values[text] = Fraction(top, bottom * int(Decimal(match[3] or 1)))
        return self.values[text]

    def table(self, texts: Any, width: int) -> Table:
        return [[self.number(v) for v in listed(line, width)] for line in listed(texts)]

    def whole(self, table: Table) -> tuple[list[list[int]], int]:
        """The table as integers over their least common denominator."""
        d, count = 1, sum(map(len, table))
        for denominator in {v.denominator for line in table for v in line}:
            d = lcm(d, denominator)
            self.budget.denominator(count, d, denominator)
        self.budget.scaling(count, d.bit_length())
        return [[v.numerator * (d // v.denominator) for v in line] for line in table], d

    def multiple(self, numbers: set[int]) -> int:
        """Their least common multiple."""
        common = numbers.pop()
        for v in numbers:
            self.budget.denominator(1, common, v)
            common = lcm(common, v)
        return common

    def halfspaces(self, form: Any, width: int | None = None) -> Table:
        """The lines [a, b] of {H, h}, or of {lower, upper} with the upper bounds first."""
        n = self.n if width is None else width
        if set(form) == {"H", "h"}:
            normals = self.table(form["H"], n)
            offsets = self.table([form["h"]], len(normals))[0]
            return [[*a, b] for a, b in zip(normals, offsets, strict=True)]
        require(set(form) == {"lower", "upper"}, "format", "a set has the keys {}", sorted(form))
        if self.version > 1:  # A short text makes 2n lines, and may do so for each node.
            self.budget.rows(2 * n, n, 192)
        return [
            [Fraction(sign * (i == k)) for i in range(n)] + [sign * self.number(text)]
            for sign, key, absent in ((1, "upper", "inf"), (-1, "lower", "-inf"))
            for k, text in enumerate(listed(form[key], n))
            if text != absent
        ]

    def rows(self, lines: Table, node: int = 0, grain: int = 1) -> list[Row]:
        """Each line as coprime integers times the grain, which is 1 unless W is round."""
        self.budget.hold(sum(map(len, lines)), grain.bit_length())
        scaled = ([grain * v for v in coprime(self.whole([line])[0][0])] for line in lines)
        return [Row(a, b, b, node) for *a, b in scaled]

    def point(self, entry: Any, node: int = 0) -> Point:
        d, *x = map(integer, listed(entry, self.n + 1))
        require(d > 0, "format", "a point has the denominator {}", d)
        return Point(d, x, node)

    def check_inside(self, points: list[Point], rows: list[Row], obligation: str) -> None:
        """Each point satisfies every row of its node: a.x <= b."""
        usual_bits = sum([row.bits() for row in rows]) // max(1, len(rows))
        self.budget.point_tests(len(points) * len(rows), self.n, usual_bits, longest(points))
        for point in points:
            for i, row in enumerate(rows):
                if row.node == point.node and row.excess(point) > 0:
                    reject(
                        obligation,
                        "a point fails tested row {} by {}",
                        i,
                        row.excess(point),
                    )
            self.met[obligation] += 1


class Disturbance:
    """Obligation 1: W is a box, the hull of vertices, or c + G B_p for p = 1 or infinity.

    `read_disturbance` sends every other p, and half-spaces, to the subclasses in part 3.
    """

    grain = d = 1

    def __init__(self, reader: Reader, form: Any) -> None:
        n, self.form = reader.n, form
        if set(form) == {"center", "generators", "p"}:
            generators = listed(form["generators"], n)
            columns = zip(*reader.table(generators, len(listed(generators[0]))), strict=True)
            lines = [*reader.table([form["center"]], n), *map(list, columns)]
        elif set(form) == {"lower", "upper"}:
            lines = reader.table([form["lower"], form["upper"]], n)
            require(all(u <= v for u, v in zip(*lines, strict=True)), "support", "W is empty")
        else:
            require(set(form) == {"vertices"}, "format", "W has the keys {}", sorted(form))
            lines = reader.table(form["vertices"], n)
            require(lines, "support", "W is empty")
        self.data, self.d = reader.whole(lines)
        self.cost = SupportCost(len(self.data), size(chain([self.d], *self.data)))

    def support(self, a: Ints, system: "System") -> tuple[Exact, Exact]:
        """Bounds below and above h_W(a) = max{a.w : w in W}. Here both are its exact value."""
        if "lower" in self.form:
            lower, upper = self.data
            top = sum([v * (upper[k] if v > 0 else lower[k]) for k, v in enumerate(a)])
        elif "vertices" in self.form:
            top = max([dot(a, vertex) for vertex in self.data])
        else:  # h_W(a) is a.c plus the 1-norm of a G for p = infinity, and its largest entry for 1.
            center, *z = [dot(a, line) for line in self.data]
            sizes = [*map(abs, z)]
            top = center + (sum(sizes) if self.form["p"] == "inf" else max(sizes, default=0))
        value = Fraction(top, self.d)
        return value, value


class Move(NamedTuple):
    """x+ = A x + w, from one node to another. Without switching there is one move for each A_j."""

    start: int
    end: int
    edge: int
    matrix: int
    W: Disturbance


class System(Reader):
    """The matrices, the moves, and X's rows. Matrices are integer columns over one denominator."""

    nodes, switching, inputs = 1, False, 0
    region: Table | None = None  # The lines of the starting region, for part 4.

    def define(self, matrices: list[Table], moves: list[Move], X: list[Table]) -> None:
        """Finish the system. X has the lines of each node."""
        n, self.matrices, self.moves, self.X_lines = self.n, matrices, moves, X
        lines, self.denominator = self.whole([line for matrix in matrices for line in matrix])
        self.columns = [[*zip(*lines[k : k + n], strict=True)] for k in range(0, len(lines), n)]
        self.last_products: dict[int, tuple[Ints, Ints]] = {}
        self.into: list[list[Move]] = [[] for _ in X]
        for move in moves:
            self.into[move.end].append(move)
        denominator = self.multiple({move.W.d for move in moves})
        self.cost = StepCost(
            n,
            n + self.inputs,
            size(chain([self.denominator], *lines)) + n.bit_length(),
            [[move.start for move in into] for into in self.into],
            [[*{move.edge: move.W.cost for move in into}.values()] for into in self.into],
            max(denominator.bit_length() - 1, *[move.W.cost.bits for move in moves]),
        )
        self.grain = self.multiple({move.W.grain for move in moves})
        self.X = [row for node, lines in enumerate(X) for row in self.rows(lines, node, self.grain)]

    def each(self, entry: Any) -> list[tuple[int, Any]]:
        """(node, value) for something that is given for each node. Here there is only node 0."""
        return [(0, entry)]

    def node_of(self, entry: Any) -> int:
        return index(entry["node"], self.nodes) if self.switching else 0

    def members(self, entry: Any, rows: list[Row], obligation: str) -> list[Point]:
        """Points that satisfy the rows, at one node or more."""
        points = [self.point(value, node) for node, value in self.each(entry)]
        require(points, obligation, "no node has a point")
        self.check_inside(points, rows, obligation)
        return points

    def children(self, row: Row, moves: Sequence[Move] | None = None) -> list[Row]:
        """(a A, b - h_W(a)) for each move into the row's node, at the node where it starts.

        A state satisfies a child exactly when every successor by that move satisfies the row,
        because the largest a.(A x + w) is a A x + h_W(a).
        """
        D, children = self.denominator, []
        tightened: dict[int, Row] = {}  # (a, b - h_W(a)) for each edge, whose moves share a W.
        for move in self.into[row.node] if moves is None else moves:
            if move.edge not in tightened:
                least, most = move.W.support(row.a, self)
                tightened[move.edge] = row.moved(-most, -least)
            t = tightened[move.edge]
            child = Row(self.times_matrix(t.a, move.matrix), D * t.low, D * t.high, move.start)
            child.depth, child.family = row.depth + 1, (row.name, move.edge)
            children.append(child)
        return children

    def times_matrix(self, a: Ints, j: int) -> Ints:
        """a A_j D. Rows often come right after their mirror image -a, whose product then serves."""
        last, product = self.last_products.get(j, ((), ()))
        if [-v for v in a] == last:
            return [-v for v in product]
        product = [sum(map(mul, a, column)) for column in self.columns[j]]
        self.last_products[j] = a, product
        return product

    def all_children(self, rows: list[Row]) -> list[Row]:
        self.budget.tree(self.cost, [(r.node, r.bits()) for r in rows], range(len(rows)), None)
        return [child for row in rows for child in self.children(row)]

    def grow(self, roots: list[Row], expanded: Any) -> tuple[list[Row], list[int]]:
        """The roots and then the children of each expanded row, and the number of each's parent."""
        expanded = [index(i, MAX_ROWS) for i in listed(expanded)]
        self.budget.tree(self.cost, [(r.node, r.bits()) for r in roots], expanded, None)
        rows, parents = list(roots), [-1] * len(roots)
        for i in expanded:
            rows += self.children(rows[i])
            parents += [i] * (len(rows) - len(parents))
        return rows, parents

    def check_step(self, start: list[Row], target: list[Row], proof: Any, obligation: str) -> None:
        """Every successor of a state that satisfies `start` satisfies `target`."""
        check_inclusion(self, start, self.all_children(target), proof, obligation)

    def necessary_for(self, target: list[Row], proof: Any) -> list[Row]:
        """For part 5: rows that a state must satisfy if its successors are to satisfy `target`."""
        return self.all_children(target)

    def check_nodes(self, claim: Any, proof: Any, run: Any) -> None:
        """For part 2: without switching, a claim says nothing about nodes."""

    def outer_roots(self) -> list[Row]:
        """For part 4: the rows that hold on M from the start."""
        return list(self.X)


class Combination(NamedTuple):
    """A cover's numbers: scale > 0 for its row, and a weight >= 0 for each of its premises."""

    scale: int
    premises: list[int]
    weights: list[int]


class Box:
    """The box |x_k| <= 2^e_k, or |y_k| <= 1, proven from known rows. Short covers work in it."""

    def __init__(self, derivation: "Derivation", entry: Any) -> None:
        n, self.rows, self.budget = derivation.width, derivation.rows, derivation.system.budget
        self.exponents = [index(e, 2**20, -(2**20)) for e in listed(entry["exponents"], n)]
        self.node, self.depth = derivation.system.node_of(entry), 0
        self.cuts: dict[int, Cut] = {}
        for side, cover in enumerate(listed(entry["covers"], 2 * n)):
            combination = derivation.read(cover, self.node, "box")
            face = [0] * n  # The normal of y_1 <= 1, -y_1 <= 1, y_2 <= 1 and so on, as a cut.
            face[side // 2] = (-1) ** side * 2**CUT_BITS
            bound, spill = self.combine(face, combination)
            # Obligation 2: max(bound, 0) + spill < scale 2^60. A point with t = max|y_k| >= 1 would
            # give t scale 2^60 <= bound + t spill <= t (max(bound, 0) + spill) on some side.
            slack = (combination.scale << CUT_BITS) - max(bound, 0) - spill
            require(slack > 0, "box", "side {} has the slack {}", side, slack)
            self.depth = max(self.depth, derivation.depth_of(combination))

    def cut(self, i: int) -> Cut:
        if i not in self.cuts:
            self.budget.cut(len(self.exponents))
            self.cuts[i] = self.rows[i].cut(self.exponents)
        return self.cuts[i]

    def combine(self, a: Ints, combination: Combination) -> tuple[int, int]:
        """(bound, spill): where the premises hold, scale (a + f).y <= bound + spill max|y_k|.

        Cutting took f off the normal, and f_i off each premise's, all with entries in [0, 1). So
        scale (a + f) = sum weight_i (a_i + f_i) + residual + (scale f - sum weight_i f_i), where
        residual = scale a - sum weight_i a_i. Times y, the first term is at most `bound`. Each of
        the n entries of the last is smaller than scale + sum weight_i, which gives `rounding`.
        """
        scale, premises, weights = combination
        cuts, factors = [self.cut(i) for i in premises], [-scale, *weights]
        columns = zip(a, *[cut.a for cut in cuts], strict=True)
        residual = sum([abs(sum(map(mul, factors, column))) for column in columns])
        rounding = len(a) * (scale + sum(weights))
        return dot(weights, [cut.high for cut in cuts]), residual + rounding


class Premises(NamedTuple):
    """What a cover rests on: the depth of its deepest row, and its premises if it has no slack."""

    depth: int
    tied: Ints = ()


class Derivation:
    """Covers, in order. Each adds one row to the known rows, from rows known before it."""

    def __init__(
        self, system: System, rows: list[Row], known: Iterable[int], width: int | None = None
    ) -> None:
        self.system, self.rows, self.known = system, rows, set(known)
        self.width = system.n if width is None else width  # The length of the normals.

    def read(self, cover: Any, node: int, obligation: str) -> Combination:
        premises, scale = listed(cover["from"]), integer(cover["scale"])
        weights = [*map(integer, listed(cover["weights"], len(premises)))]
        # Every cover: its premises are known rows of its node, scale > 0, and weights >= 0.
        for i in premises:
            if type(i) is not int or i not in self.known or self.rows[i].node != node:
                reject(obligation, "rows {} may not be used", [i])
        require(scale > 0 and min(weights, default=0) >= 0, obligation, "wrong sign in {}", cover)
        self.system.budget.cover(len(premises), self.width, size([scale, *weights]))
        self.system.met[obligation] += 1
        return Combination(scale, premises, weights)

    def depth_of(self, combination: Combination) -> int:
        return max([self.rows[i].depth for i in combination.premises], default=0)

    def exact(self, row: Row, name: object, cover: Any, obligation: str) -> Premises:
        scale, used, weights = combination = self.read(cover, row.node, obligation)
        premises, factors = [self.rows[i] for i in used], [-scale, *weights]
        bits = longest([row, *premises])
        self.system.budget.exact_cover(len(used), self.width, bits, size(factors))
        # An exact cover: sum weight_i a_i = scale a ...
        for k, column in enumerate(zip(row.a, *[r.a for r in premises], strict=True)):
            if residual := dot(factors, column):
                reject(obligation, "row {} misses by {} in state {}", name, residual, k)
        # ... and sum weight_i b_i <= scale b. If every b is one and the same number, it cancels.
        slack = scale * row.low - dot(weights, [r.high for r in premises])
        if row.family and sum(weights) == scale and all(r.family == row.family for r in premises):
            slack = 0
        require(slack >= 0, obligation, "row {} has the slack {}", name, slack)
        return Premises(self.depth_of(combination), used if slack == 0 else ())

    def short(self, i: int, box: Box, cover: Any, obligation: str) -> Premises:
        require(box.node == self.rows[i].node, obligation, "row {} uses another node's box", i)
        combination, cut = self.read(cover, box.node, obligation), box.cut(i)
        # A short cover: bound + spill < scale low. In the box max|y_k| <= 1, so the row holds.
        slack = combination.scale * cut.low - sum(box.combine(cut.a, combination))
        require(slack > 0, obligation, "row {} has the slack {}", i, slack)
        return Premises(max(box.depth, self.depth_of(combination)))

    def contradiction(self, cover: Any, node: int = 0) -> Premises:
        """Obligation 7: the known rows give 0 <= -1, so no state of this node satisfies them."""
        return self.exact(Row([0] * self.width, -1, -1, node), "0 <= -1", cover, "empty")

    def add(self, i: int, cover: Any, boxes: list[Box], obligation: str) -> Premises:
        """Make row i known, by whichever kind of cover this is."""
        if cover["box"] is None:
            premises = self.exact(self.rows[i], i, cover, obligation)
        elif cover["box"] == "empty" and self.system.version > 1:
            premises = self.contradiction(cover, self.rows[i].node)
        else:
            premises = self.short(i, boxes[index(cover["box"], len(boxes))], cover, obligation)
        self.known.add(i)
        return premises

    def derive(
        self, proof: Any, targets: Iterable[int], obligation: str, by_depth: bool = False
    ) -> set[int]:
        """Make every target known. Returns the tied rows: the premises of covers without slack."""
        boxes, tied = [Box(self, entry) for entry in listed(proof["boxes"])], set[int]()
        for cover in listed(proof["covers"]):
            i = index(cover["row"], len(self.rows))
            premises = self.add(i, cover, boxes, obligation)
            # Obligation 3 only: no premise is deeper than the row.
            if by_depth and premises.depth > self.rows[i].depth:
                reject(obligation, "row {} rests on a deeper row, of depth {}", i, premises.depth)
            tied.update(premises.tied)
        missing = min(set(targets) - self.known, default=None)
        require(missing is None, obligation, "row {} has no cover", missing)
        return tied


def check_inclusion(
    system: System,
    inner: list[Row],
    outer: list[Row],
    proof: Any,
    obligation: str,
    width: int | None = None,
) -> set[int]:
    """Whatever satisfies the inner rows satisfies the outer rows. Returns the tied rows."""
    derivation = Derivation(system, inner + outer, range(len(inner)), width)
    if "empty" in proof and not system.switching:
        return set(derivation.contradiction(proof["empty"]).tied)
    return derivation.derive(proof, range(len(inner), len(inner) + len(outer)), obligation)


def check_safe(system: System, S: list[Row], proof: Any) -> list[Point]:
    """S is nonempty, invariant and inside X. Returns the points that show it nonempty."""
    points = system.members(proof["nonempty"], S, "nonempty")  # Obligation 4.
    system.check_step(S, S, proof["invariant"], "invariant")  # Obligation 10.
    check_inclusion(system, S, system.X, proof["admissible"], "admissible")  # Obligation 9.
    return points


class Tree:
    """Obligation 3, closure: the kept rows imply every row of the tree."""

    def __init__(self, system: System, rows: list[Row], parents: list[int], proof: Any) -> None:
        self.system, self.rows, self.parents = system, rows, parents
        covered = {index(cover["row"], len(rows)) for cover in listed(proof["closure"]["covers"])}
        self.kept_numbers = [i for i in range(len(rows)) if i not in covered]
        self.kept = [rows[i] for i in self.kept_numbers]
        closure = Derivation(system, rows, self.kept_numbers)
        self.tied = closure.derive(proof["closure"], covered, "closure", by_depth=True)
        self.open = sorted(set(self.kept_numbers) - set(proof["expanded"]))
        self.depth = max([row.depth for row in self.kept], default=0)

    def check_closed(self, obligation: str, depth: int | None = None) -> None:
        """Every kept row has its children in the tree, or every one shallower than this depth."""
        for i in self.open:
            excused = depth is not None and self.rows[i].depth >= depth
            require(excused, obligation, "row {} is kept but not expanded", i)

    def check_maximal(self, proof: Any) -> list[Point]:
        """The kept rows describe M, which is not empty. Returns the points that show this.

        They imply the roots and their own children, so their set is inside X and invariant. Every
        invariant subset of X satisfies the roots, and so their children, and so every row.
        """
        self.check_closed("closure")
        return self.system.members(proof["nonempty"], self.kept, "nonempty")  # Obligation 4.


# ==== Part 2. The index, the facets, and trees of long rows ======================================

EXIT_STATUS = {"determined": 0, "empty": 1, "undetermined": 3}


class Outcome(NamedTuple):
    """The exit status, and whether the claim's set is proven (True) or refuted (False) to be
    nonempty, inside X and invariant (`safe`), and equal to M (`maximal`)."""

    status: int
    safe: bool | None = None
    maximal: bool | None = None
    lines: Sequence[str] = ()  # What is proven beyond the words of the claim.
    warnings: Sequence[str] = ()  # On nodes where the set is not proven nonempty. They come first.
    run: "Run | None" = None  # What the claim shows of M, if it can bear on a starting region.


def same(first: object, second: object) -> bool:
    """Equal as JSON, where true is not 1."""
    return json.dumps(first, sort_keys=True) == json.dumps(second, sort_keys=True)


def verdicts(claim: Any, names: list[str], others: list[str]) -> list[bool | None]:
    """The claim has just these keys, and each of the names is true, false or null."""
    require(set(claim) == {"kind", *names, *others}, "format", "the claim is {}", claim)
    values = [claim[name] for name in names]
    require(all(v is None or type(v) is bool for v in values), "format", "the claim is {}", claim)
    return values


def check_claimed(claim: Any, **proven: object) -> None:
    for key, value in proven.items():
        require(same(claim[key], value), key, "{} is claimed, {} shown", claim[key], value)


def check_outside(system: System, points: list[Point], rows: list[Row], obligation: str) -> None:
    """Each point breaks a row of its node: a.x > b."""
    system.budget.point_tests(len(points) * len(rows), system.n, longest(rows), longest(points))
    for point in points:
        broken = any(row.node == point.node and row.is_broken_by(point) for row in reversed(rows))
        require(broken, obligation, "the point breaks no row")


class TrimmedRow(Row):
    """Obligation 18: a long row of which only the leading bits are held, to save memory.

    In units of 2^t, each entry of the true row is that of `leading` plus something in [0, 1).
    """

    def __init__(self, row: Row) -> None:
        t = row.bits() - TRIM_BITS
        self.leading = Row([v >> t for v in row.a], row.low >> t, row.high >> t, row.node)
        self.node, self.depth = row.node, row.depth

    def __getattr__(self, name: str) -> NoReturn:
        reject("trim", "a trimmed row is needed whole")

    def bits(self) -> int:
        return TRIM_BITS

    def excess(self, point: Point) -> int:
        return self.leading.excess(point) + sum(map(abs, point.x))

    def is_broken_by(self, point: Point) -> bool:
        error = sum(map(abs, point.x))
        return dot(self.leading.a, point.x) - error > (self.leading.high + 1) * point.d

    def cut(self, exponents: Ints, bits: int = CUT_BITS) -> Cut:
        # With units this close together the cut only shifts to the right, and rounding down twice
        # is the same as rounding down once.
        spread = max(0, *exponents) - min(0, *exponents)
        require(spread + bits < TRIM_BITS, "trim", "the units are {} bits apart", spread)
        return self.leading.cut(exponents, bits)


def grow_trimmed(system: System, expanded: Any, whole: Any) -> tuple[list[Row], list[int]]:
    """As System.grow, but a long row that is not in `whole` is trimmed once its children exist."""
    expanded = [index(i, MAX_ROWS) for i in listed(expanded)]
    whole = {index(i, MAX_ROWS) for i in listed(whole)}
    system.budget.tree(system.cost, [(r.node, r.bits()) for r in system.X], expanded, whole)
    rows, parents, waiting = list(system.X), [-1] * len(system.X), set(expanded)
    for i in expanded:
        first = len(rows)
        rows += system.children(rows[i])
        parents += [i] * (len(rows) - first)
        waiting.discard(i)
        for j in (i, *range(first, len(rows))):
            if j not in whole and j not in waiting and rows[j].bits() > TRIM_BITS:
                rows[j] = TrimmedRow(rows[j])
    return rows, parents


def doubtful_rows(rows: list[Row], points: list[Point]) -> Iterator[Iterator[int]]:
    """For each point, the rows that a test in short integers does not show it to satisfy.

    In units where the points have |y_k| <= 1, a row is cut to 27 bits and a point to z with
    z_k <= 2^27 y_k < z_k + 1. Then 2^27 times the true slack is at least 2^27 low - a.z - n 2^29.
    That number plus 2^63 lies in [0, 2^64), so one long integer can hold it for every row, in a
    field of 64 bits each. The field's top bit is set exactly if the number is 0 or more.
    """
    bits, n = 27, len(points[0].x)
    exponents = [max(p.x[k].bit_length() - p.d.bit_length() for p in points) + 1 for k in range(n)]
    cuts = [row.cut(exponents, bits) for row in rows]

    def packed(fields: Iterable[int]) -> int:
        return int.from_bytes(b"".join([v.to_bytes(8, "little") for v in fields]), "little")

    offsets = packed(2**63 + (cut.low << bits) - (n << (bits + 2)) for cut in cuts)
    bias = packed([1 << bits] * len(cuts))  # It makes the fields positive for `packed`.
    columns = [packed(cut.a[k] + (1 << bits) for cut in cuts) - bias for k in range(n)]
    for d, x, _ in points:
        terms = zip(x, exponents, strict=True)
        z = [(v << max(0, bits - e)) // (d << max(0, e - bits)) for v, e in terms]
        top_bytes = (offsets - dot(z, columns)).to_bytes(8 * len(cuts), "little")[7::8]
        yield (match.start() for match in re.finditer(rb"[\x00-\x7f]", top_bytes))


def check_many_inside(
    system: System, points: list[Point], rows: list[Row], obligation: str, exempt: Ints = ()
) -> None:
    """As Reader.check_inside, for points and rows of one node. Point k may break row exempt[k]."""
    system.budget.screening(len(points), len(rows), system.n, longest(points))
    bits = [row.bits() for row in rows]
    for k, doubtful in enumerate(doubtful_rows(rows, points) if points else ()):
        tested = [i for i in doubtful if not exempt or i != exempt[k]]
        usual_bits = sum([bits[i] for i in tested]) // max(1, len(tested))
        system.budget.point_tests(len(tested), system.n, usual_bits, points[k].bits())
        for i in tested:
            excess = rows[i].excess(points[k])
            require(excess <= 0, obligation, "a point fails tested row {} by {}", i, excess)
        system.met[obligation] += 1


def check_needed(system: System, rows: list[Row], entries: dict[int, Any]) -> None:
    """Obligation 6: the point for row k breaks it, and satisfies the other rows of its node."""
    at_node: dict[int, list[int]] = {}
    for k, row in enumerate(rows):
        at_node.setdefault(row.node, []).append(k)
    for node, places in at_node.items():
        own = [j for j, k in enumerate(places) if k in entries]
        points = [system.point(entries[places[j]], node) for j in own]
        check_many_inside(system, points, [rows[k] for k in places], "facets", exempt=own)
        for j, point in zip(own, points, strict=True):
            row = rows[places[j]]
            system.budget.point_tests(1, system.n, row.bits(), point.bits())
            require(row.is_broken_by(point), "facets", "the point does not break row {}", places[j])


def check_facets(tree: Tree, proof: Any, nodes: Collection[int]) -> list[Row]:
    """Obligation 6: at these nonempty nodes, the listed rows describe M and each is needed."""
    numbers = [index(i, len(tree.rows)) for i in listed(proof["rows"])]
    kept = {i for i in tree.kept_numbers if tree.rows[i].node in nodes}
    require(set(numbers) <= kept, "facets", "a listed row is not a kept row")
    require(len(set(numbers)) == len(numbers), "facets", "a row is listed twice")
    tied = Derivation(tree.system, tree.rows, numbers).derive(proof, kept, "facets")
    rows, entries = [tree.rows[i] for i in numbers], listed(proof["points"], len(numbers))
    check_needed(tree.system, rows, {k: v for k, v in enumerate(entries) if v is not None})
    # A row without a point needs a listed child that is not tied. The specification's "why a
    # parent needs no point" turns the child's point into one for the parent.
    inherited = {tree.parents[i] for i in set(numbers) - tied - tree.tied}
    for i, entry in zip(numbers, entries, strict=True):
        needed = entry is not None or i in inherited
        require(needed, "facets", "no point or untied child shows that row {} is needed", i)
    return rows


class Run(NamedTuple):
    """A checked claim about M. The rows hold on M, and describe it if it is determined or empty."""

    status: str
    rows: list[Row]
    nonempty: Collection[int] = ()  # The nodes that are proven so.
    empty: Collection[int] = ()
    inner: list[Row] | None = None  # A safe set, which therefore lies in M.
    # For a safe set that has no rows: the check, from the evidence, that it holds the region.
    check_holds: Callable[[list[Row], Any], None] | None = None


def check_run(system: System, claim: Any, proof: Any) -> Run:
    """A claim about the iterates X_k and their limit M."""
    for_graph = ["nonempty", "node_facets", "common"] if system.switching else []  # See part 7.
    verdicts(claim, [], ["status", "steps", "index", "facets", *for_graph])
    status = claim["status"]
    known = claim["kind"] == "mrpi" and status in ("determined", "empty", "undetermined")
    require(known and not system.inputs, "format", "the claim is {}", claim)
    if system.version > 1 and "trim" in proof:
        tree = Tree(system, *grow_trimmed(system, proof["expanded"], proof["trim"]["whole"]), proof)
    else:
        tree = Tree(system, *system.grow(system.X, proof["expanded"]), proof)

    k, empty, nonempty = index(claim["steps"], MAX_DEPTH + 1), set[int](), set[int]()
    if status == "empty" or (system.switching and "empty" in proof):
        derivation = Derivation(system, tree.rows, tree.kept_numbers)
        for node, cover in system.each(proof["empty"]):
            # Obligation 7: the contradiction takes no row deeper than k, so X_k is empty there.
            depth = derivation.contradiction(cover, node).depth
            require(depth <= k, "empty", "the contradiction takes a row of depth {}", depth)
            empty.add(node)

    rows, facets = tree.kept, None
    if status == "undetermined":
        # Obligation 8: the kept rows are those of X_k.
        tree.check_closed("outer bound", k)
        require(tree.depth <= k, "outer bound", "a kept row has depth {}", tree.depth)
    elif status == "determined":
        nonempty = {point.node for point in tree.check_maximal(proof)}
        require(tree.depth == k, "index", "the deepest kept row has depth {}", tree.depth)
        if claim["facets"] is not None:
            rows = check_facets(tree, proof["facets"], nonempty)
            facets = len(rows)
            rows += [Row([0] * system.n, -1, -1, node) for node in sorted(empty)]
    if status != "undetermined":
        require(len(empty | nonempty) == system.nodes, "nonempty", "a node is left undecided")

    least = None if claim["index"] is None or status == "undetermined" else k
    if least:
        # Obligation 5: a point is in X_(k-1). It is not in X_k, because that is empty or it breaks
        # a kept row.
        tree.check_closed("closure", k - 1)
        points = system.members(proof["index"], [r for r in tree.kept if r.depth < k], "index")
        if status == "determined":
            check_outside(system, points, tree.kept, "index")
    check_claimed(claim, index=least, facets=facets)
    run = Run(status, rows, nonempty, empty, rows if status == "determined" else None)
    system.check_nodes(claim, proof, run)
    return run


def outcome_of(run: Run) -> Outcome:
    safe = False if run.empty else True if run.status == "determined" else None
    maximal = None if run.status == "undetermined" else True
    return Outcome(EXIT_STATUS[run.status], safe, maximal, run=run)


def check_mrpi(system: System, claim: Any, proof: Any) -> Outcome:
    run = check_run(system, claim, proof)
    words = f"Proven: M is EMPTY at the nodes {sorted(run.empty)}. No state is safe there."
    return outcome_of(run)._replace(warnings=[words] if system.switching and run.empty else [])


# ==== Part 3. A W that is given by half-spaces, or is round ======================================


class HalfspaceDisturbance(Disturbance):
    """W = {H w <= h}. The hints give, for each direction that occurs, a point that maximises it."""

    def __init__(self, reader: Reader, form: Any, hints: Any) -> None:
        W, entries = reader.rows(reader.halfspaces(form)), listed(hints["maximisers"])
        points = [reader.point(entry["point"]) for entry in entries]
        reader.check_inside(points, W, "support")
        self.form, self.cost, self.maximisers = form, SupportCost(), {}
        for w, entry in zip(points, entries, strict=True):
            used = [W[index(i, len(W))] for i in listed(entry["from"])]
            weights = [integer(v) for v in listed(entry["weights"], len(used))]
            reader.budget.maximiser(reader.n, len(used), size(weights) + w.bits() + longest(used))
            # Obligation 1: with weights >= 0 and a_i.w = b_i, every v in W has
            # (sum weight_i a_i).v <= sum weight_i b_i = (sum weight_i a_i).w.
            tight = all(dot(row.a, w.x) == row.low * w.d for row in used)
            require(tight and min(weights, default=0) >= 0, "support", "bad maximiser {}", entry)
            direction = [dot(weights, [row.a[k] for row in used]) for k in range(reader.n)]
            self.maximisers[tuple(coprime(direction))] = w

    def support(self, a: Ints, system: System) -> tuple[Exact, Exact]:
        system.budget.direction(len(a), size(a))
        w = self.maximisers.get(tuple(coprime(a)))
        if w is None:
            reject("support", "a row has no maximiser")
        system.budget.long_support(system.cost, size(a), w.bits())
        value = Fraction(dot(a, w.x), w.d)
        return value, value


class Rounding(Enum):
    DOWN = "down"
    UP = "up"

    def opposite(self) -> "Rounding":
        return UP if self is DOWN else DOWN

    def divide(self, top: int, bottom: int) -> int:
        return top // bottom if self is DOWN else -(-top // bottom)

    def shift(self, value: int, bits: int) -> int:
        """The value divided by 2^bits."""
        return value >> bits if self is DOWN else -(-value >> bits)


DOWN, UP = Rounding.DOWN, Rounding.UP


def power(t: int, exponent: int, bits: int, rounding: Rounding) -> int:
    """(t / 2^bits)^exponent in units of 2^-bits, for 0 <= t <= 2^bits, by repeated squaring."""
    result = 1 << bits
    for digit in bin(exponent)[2:]:
        result = rounding.shift(result * result, bits)
        if digit == "1":
            result = rounding.shift(result * t, bits)
    return result


def raised(t: int, exponent: Fraction, bits: int, rounding: Rounding) -> int:
    """The same for a rational exponent. Bisection finds the root first.

    Rounding down, `low` moves only to a number whose power is below t even when rounded up.
    Rounding up, `high` moves only to one whose power is at least t even when rounded down.
    """
    low, high = 0, 1 << bits
    while high - low > 1:
        middle = (low + high) // 2
        if power(middle, exponent.denominator, bits, rounding.opposite()) < t:
            low = middle
        else:
            high = middle
    root = high if rounding is UP or t == 1 << bits else low
    return power(root, exponent.numerator, bits, rounding)


def norm(z: Ints, q: Fraction, bits: int) -> tuple[int, int]:
    """Integers below and above the q-norm of z, for 1 < q < infinity, working with these bits."""
    if q == 2 or not any(z):
        root = isqrt(dot(z, z))
        return root, root + (root * root < dot(z, z))
    top, one = max(map(abs, z)), 1 << bits

    def bound(rounding: Rounding) -> int:
        # The norm is top / (1 / S)^(1/q), where S >= 1 sums (|z_k| / top)^q. What stands below a
        # fraction bar is rounded the opposite way.
        shares = [rounding.divide(abs(v) * one, top) for v in z if v]
        S = sum(raised(share, q, bits, rounding) for share in shares)
        below = rounding.opposite()
        return rounding.divide(top * one, raised(below.divide(one * one, S), 1 / q, bits, below))

    return bound(DOWN), bound(UP)


class RoundDisturbance(Disturbance):
    """W = c + G B_p with 1 < p < infinity. h_W(a) is a.c plus the q-norm of a G, 1/p + 1/q = 1."""

    def __init__(self, reader: Reader, form: Any, p: Fraction, hints: Any) -> None:
        super().__init__(reader, form)
        self.q, bits = p / (p - 1), index(hints["bits"], 4097, 1)
        # Rows are multiples of the grain, so that rounding a norm to an integer loses little.
        self.grain, self.cost = self.d << bits, self.cost.with_norm(self.q, bits)
        self.bits = self.cost.norm_bits  # `norm` gives true bounds with any number of bits.

    def support(self, a: Ints, system: System) -> tuple[Exact, Exact]:
        # Obligation 1: the data are c and G times d, so d must divide the products exactly.
        products = [divmod(dot(a, line), self.d) for line in self.data]
        require(not any(rest for _, rest in products), "support", "the grain does not divide a row")
        center, *z = [quotient for quotient, _ in products]
        low, high = norm(z, self.q, self.bits)
        return center + low, center + high


# ==== Part 4. Safe sets that are written out, rounded or with a gap, and the starting region =====


def set_lines(system: System, form: Any) -> list[Table]:
    """The lines [a, b] of a set at each node. With switching, null stands for the empty set."""
    if not system.switching:
        return [system.halfspaces(form)]
    require(set(form) == {"nodes"}, "format", "a set has the keys {}", sorted(form))
    nothing = [[Fraction(0)] * system.n + [Fraction(-1)]]  # 0 <= -1
    parts = listed(form["nodes"], system.nodes)
    return [nothing if part is None else system.halfspaces(part) for part in parts]


def set_rows(system: System, lines: list[Table]) -> list[Row]:
    return [row for node, part in enumerate(lines) for row in system.rows(part, node, system.grain)]


def at_every_node(system: System, form: Any, nodes: Iterable[int]) -> tuple[bool | None, list[str]]:
    """Whether a set is nonempty at every node, and words for the nodes where that is not shown."""
    missing = sorted(set(range(system.nodes)) - set(nodes))
    if not missing or not system.switching:
        return not missing or None, []
    words = f"The set is NOT proven nonempty at the nodes {missing}: do not start there."
    return False if None in form["nodes"] else None, [words]


def nearest_binary(value: Fraction, bits: int) -> Fraction:
    """IEEE 754 rounding to 24 or 53 significant bits, for zero and the normal range."""
    top, bottom = value.as_integer_ratio()
    e = abs(top).bit_length() - bottom.bit_length()
    if abs(top) << max(-e, 0) < bottom << max(e, 0):
        e -= 1  # Now 2^e <= |value| < 2^(e+1).
    require(abs(e) <= {24: 126, 53: 1022}[bits], "rounded", "2^{} is out of range", e)
    up, down = 1 << max(bits - 1 - e, 0), 1 << max(e + 1 - bits, 0)  # The last bit is down / up.
    units, rest = divmod(top * up, bottom * down)
    if 2 * rest + units % 2 > bottom * down:  # A tie goes to the even side.
        units += 1
    return Fraction(units * down, up)


def check_rounded(system: System, claim: Any, proof: Any) -> Outcome:
    """Obligation 14: the set is safe as written, and with its numbers in each binary precision."""
    verdicts(claim, [], ["set", "binary"])
    require(system.switching or set(claim["set"]) == {"H", "h"}, "rounded", "it must have H and h")
    require(claim["binary"] in ([], [24], [53], [24, 53], [53, 24]), "format", "bad precisions")
    first, *others = listed(proof["readings"], 1 + len(claim["binary"]))
    written = set_lines(system, claim["set"])
    S = set_rows(system, written)
    nodes = {point.node for point in check_safe(system, S, first)}
    for bits, part in zip(claim["binary"], others, strict=True):
        read = [[[nearest_binary(v, bits) for v in line] for line in lines] for lines in written]
        if part is None and system.version > 1:
            require(read == written, "rounded", "{} bits change a number", bits)
        else:
            nodes &= {point.node for point in check_safe(system, set_rows(system, read), part)}
    safe, warnings = at_every_node(system, claim["set"], nodes)
    return Outcome(0, safe, warnings=warnings, run=Run("bracketed", system.X, inner=S))


def lifted(row: Row, width: int) -> Row:
    """The row with zeros for the inputs of part 8. Without inputs it is the row itself."""
    missing = width - len(row.a)
    return Row([*row.a, *[0] * missing], row.low, row.high, row.node) if missing else row


def on_states(row: Row, n: int, obligation: str) -> Row:
    """A row in which the inputs of part 8 have cancelled."""
    require(not any(row.a[n:]), obligation, "the inputs do not cancel")
    return Row(row.a[:n], row.low, row.high, row.node) if len(row.a) > n else row


def outer_rows(system: System, proof: Any) -> list[Row]:
    """Obligation 19: rows that M satisfies.

    Each step adds a row that holds on M: M is invariant, so it satisfies the children of such a
    row, and it satisfies whatever follows from such rows. With inputs, the rows hold on the pairs
    (x, u) for which x and all its successors are in the maximal set, and u is allowed.
    """
    width, rows = system.cost.width, system.outer_roots()
    derivation, boxes = Derivation(system, rows, range(len(rows)), width), []
    for step in listed(proof["outer"]):
        if "parent" in step:
            parent = on_states(rows[index(step["parent"], len(rows))], system.n, "outer")
            moves = system.into[parent.node]
            system.budget.child(system.cost, parent.node, parent.bits(), len(rows))
            rows += system.children(parent, [moves[index(step["child"], len(moves))]])
            derivation.known.add(len(rows) - 1)
        elif "exponents" in step:
            boxes.append(Box(derivation, step))
        else:
            line = [Fraction(integer(v)) for v in listed(step["row"], width + 1)]
            system.budget.scaling(len(line), size(v.numerator for v in line))
            rows += system.rows([line], system.node_of(step), system.grain)
            derivation.add(len(rows) - 1, step, boxes, "outer")
    return rows


def check_outer(system: System, proof: Any, targets: list[Row]) -> None:
    """M satisfies the targets, because they follow from the outer rows."""
    width, rows = system.cost.width, outer_rows(system, proof)
    targets = [lifted(row, width) for row in targets]
    check_inclusion(system, rows, targets, proof["gap"], "gap", width)


def read_centers(system: System, claim: Any, S: list[Row]) -> list[Point]:
    """The claim's center, or one for each node. Each must be a point of S."""
    centers = []
    for node, texts in system.each(claim["center"]):
        (x,), d = system.whole(system.table([texts], system.n))
        centers.append(Point(d, x, node))
    system.check_inside(centers, S, "gap")
    return centers


def stretched(system: System, S: list[Row], centers: list[Point], gap: Fraction) -> list[Row]:
    """The rows of c + (1 + gap)(S - c): a.x <= b + gap (b - a.c), or a.x <= b without a c."""
    require(gap >= 0, "gap", "it is negative")
    added = longest(centers) + size(gap.as_integer_ratio())
    system.budget.moved_rows(len(S), system.n, 1, longest(S), added)
    center_at, rows = {c.node: c for c in centers}, []
    for row in S:
        c = center_at.get(row.node)
        amount = 0 if c is None else gap * (row.low - Fraction(dot(row.a, c.x), c.d))
        rows.append(row.moved(amount, amount))
    return rows


def check_irredundant(system: System, claim: Any, rows: list[Row], proof: Any) -> None:
    """Obligation 6 for a set that is written out: if `facets` is claimed, each row has a point."""
    if claim["facets"] is not None:
        check_needed(system, rows, dict(enumerate(listed(proof["facets"], len(rows)))))
        check_claimed(claim, facets=len(rows))


def check_bracket_run(system: System, claim: Any, proof: Any) -> Run:
    """Obligation 20: S is safe and so lies in M, and M lies in S stretched about its center."""
    verdicts(claim, [], ["status", "set", "center", "gap", "facets"])
    status, nodes = claim["status"], range(system.nodes)
    if status in ("empty", "undetermined"):
        check_claimed(claim, center=None, gap=None, facets=None)
        if status == "empty":
            check_claimed(claim, set=None)
            bound = [Row([0] * system.n, -1, -1, node) for node in nodes]
        else:
            bound = set_rows(system, set_lines(system, claim["set"]))
        check_outer(system, proof, bound)
        return Run(status, bound, empty=nodes if status == "empty" else ())
    S, bound = set_rows(system, set_lines(system, claim["set"])), system.X
    points, centers = check_safe(system, S, proof), read_centers(system, claim, S)
    gap = None if claim["gap"] is None else system.number(claim["gap"])
    if gap is not None:
        bound = stretched(system, S, centers, gap)
        check_outer(system, proof, bound)
    check_claimed(claim, status="determined" if gap == 0 else "bracketed")
    check_irredundant(system, claim, S, proof)
    return Run(status, bound, nonempty={point.node for point in points}, inner=S)


def check_bracket(system: System, claim: Any, proof: Any) -> Outcome:
    run = check_bracket_run(system, claim, proof)
    if run.inner is None:
        return outcome_of(run)
    safe, warnings = at_every_node(system, claim["set"], run.nonempty)
    return Outcome(0, safe, run.status == "determined" or None, warnings=warnings, run=run)


def check_initial(system: System, verdict: Any, M: Run | None, proof: Any) -> None:
    """Obligation 27: the region lies in a safe set at every node, or has a point outside M."""
    if system.region is None or M is None:
        reject("initial", "the problem has no starting region, or the claim cannot judge one")
    if verdict is None:
        return
    require(type(verdict) is bool, "format", "the verdict on the starting region is {}", verdict)
    evidence, region = proof["initial"], set_rows(system, [system.region] * system.nodes)
    # A yes needs a point too, because an empty region would pass whatever the system.
    points = system.members(evidence["point"], region, "initial")
    if verdict and M.check_holds is not None:
        M.check_holds([row for row in region if row.node == 0], evidence)
    elif verdict:
        if M.inner is None:
            reject("initial", "the claim has no safe set")
        check_inclusion(system, region, M.inner, evidence["inclusion"], "initial")
    elif "outer" in evidence:
        rows = [row for row in outer_rows(system, evidence) if not any(row.a[system.n :])]
        check_outside(system, points, rows, "initial")
    else:
        check_outside(system, points, M.rows, "initial")


# ==== Part 5. Verdicts on a given set ============================================================


def eliminate(matrix: Sequence[Ints]) -> tuple[int, bool]:
    """Bareiss's elimination: the determinant, and whether every leading minor is positive."""
    rest, pivot, sign, positive = list(matrix), 1, 1, True
    while rest:
        place = next((i for i, line in enumerate(rest) if line[0]), None)
        if place is None:
            return 0, False
        top, *head = rest.pop(place)
        sign *= (-1) ** place
        positive = positive and place == 0 and top > 0
        rest = [[(top * r[k] - r[0] * h) // pivot for k, h in enumerate(head, 1)] for r in rest]
        pivot = top
    return sign * pivot, positive


def check_hull(system: System, rows: list[Row], vertices: list[Point], bases: list[Any]) -> None:
    """Obligation 12: the rows hold no more than S, as a vertex maximises each direction."""
    n, sides = system.n, set()
    system.budget.bases(len(bases), n, longest(rows), longest(vertices))
    for basis in bases:
        d, x, _ = vertices[index(basis["vertex"], len(vertices))]
        ids = sorted(index(i, len(rows)) for i in listed(basis["rows"], n))
        # The n normals are independent, and a_i.x = b_i at the vertex.
        volume, _ = eliminate([rows[i].a for i in ids])
        tight = all(dot(rows[i].a, x) == rows[i].low * d for i in ids)
        require(tight and volume, "hull", "rows {} do not meet in their vertex alone", ids)
        # The sign of a determinant tells on which side of the ridge row k is.
        for k in range(n):
            sides.add(((*ids[:k], *ids[k + 1 :]), (volume > 0) ^ (k % 2)))
    # Every ridge has a cone on each of its sides.
    closed = sides and all((ridge, 1 - side) in sides for ridge, side in sides)
    require(closed, "hull", "the cones of the bases leave a direction out")


class GivenSet:
    """A set S: its half-spaces, or its vertices with some half-spaces that hold on all of them."""

    def __init__(self, system: System, form: Any, proof: Any) -> None:
        self.system, self.proof = system, proof
        self.complete = set(form) != {"vertices"}  # Whether the rows are known to describe S.
        self.vertices: list[Point] | None = None
        if self.complete or system.switching:
            self.rows = set_rows(system, set_lines(system, form))
            return
        self.rows = set_rows(system, set_lines(system, proof["halfspaces"]))
        whole = (system.whole([vertex]) for vertex in system.table(form["vertices"], system.n))
        self.vertices = [Point(d, x) for (x,), d in whole]
        check_many_inside(system, self.vertices, self.rows, "hull")
        if "hull" in proof:
            check_hull(system, self.rows, self.vertices, listed(proof["hull"]))
            self.complete = True

    def members(self, name: str) -> list[Point]:
        if self.vertices is None:
            return self.system.members(self.proof[name], self.rows, name)
        self.system.met[name] += 1
        return [self.vertices[index(self.proof[name], len(self.vertices))]]

    def check_within(self, outer: list[Row], name: str) -> None:
        if self.vertices is None:
            check_inclusion(self.system, self.rows, outer, self.proof[name], name)
        else:  # A row that holds at every vertex holds on their convex hull.
            check_many_inside(self.system, self.vertices, outer, name)

    def check_admissible(self, verdict: bool | None) -> None:
        """Obligation 9: S satisfies the rows of X, or has a point that breaks one."""
        if verdict:
            self.check_within(self.system.X, "admissible")
        elif verdict is False:
            check_outside(self.system, self.members("admissible"), self.system.X, "admissible")

    def check_invariant(self, verdict: bool | None) -> None:
        """Obligation 10: S satisfies its rows' children, or has a point that breaks one."""
        system, name = self.system, "invariant"
        if verdict:
            require(self.complete, name, "the half-spaces are not shown to be S")
            if self.vertices is None or system.inputs:
                system.check_step(self.rows, self.rows, self.proof[name], name)
            else:
                self.check_within(system.all_children(self.rows), name)
        elif verdict is False:
            necessary = system.necessary_for(self.rows, self.proof)
            check_outside(system, self.members(name), necessary, name)


def embedded_run(system: System, proof: Any, brackets: bool) -> Run:
    """The claim about M that another claim rests on. Without one, M is only known to be in X."""
    run = proof.get("run")
    if run is None:
        return Run("undetermined", system.X)
    check = check_bracket_run if brackets and run["claim"]["kind"] == "bracket" else check_run
    return check(system, run["claim"], run["proof"])


def loosened(system: System, rows: list[Row], points: list[Point], part: Fraction) -> list[Row]:
    """Each offset raised by this part of the spread of a.x over the points of its node."""
    added = 2 * longest(points) + size(part.as_integer_ratio())
    system.budget.moved_rows(len(rows), system.n, len(points), longest(rows), added)
    result = []
    for row in rows:
        values = [Fraction(dot(row.a, x), d) for d, x, node in points if node == row.node]
        amount = part * (max(values, default=0) - min(values, default=0))
        result.append(row.moved(amount, amount))
    return result


def check_close(S: GivenSet, M: Run, tolerance: Fraction) -> None:
    """Obligation 13: each of S and M lies in the other's loosened rows."""
    system, proof = S.system, S.proof
    require(tolerance >= 0, "close", "it is negative")
    require(M.status == "determined" and S.complete, "close", "M or the set is not known whole")
    points = [
        system.point(v, node) for node, vs in system.each(proof["widths"]) for v in listed(vs)
    ]
    system.check_inside(points, M.rows, "close")
    S.check_within(loosened(system, M.rows, points, tolerance), "excess")
    outer = loosened(system, S.rows, points, tolerance)
    check_inclusion(system, M.rows, outer, proof["deficit"], "deficit")


def check_set(system: System, claim: Any, proof: Any) -> Outcome:
    names = ["nonempty", "admissible", "invariant", "maximal"]
    nonempty, admissible, invariant, maximal = verdicts(claim, names, ["set", "close"])
    S, M = GivenSet(system, claim["set"], proof), embedded_run(system, proof, system.version > 1)
    points = S.members("nonempty") if nonempty else []
    if nonempty is False:
        derivation = Derivation(system, S.rows, range(len(S.rows)))
        covers = system.each(proof["empty"])
        require(len(covers) == system.nodes, "empty", "a node has no contradiction")
        for node, cover in covers:
            derivation.contradiction(cover, node)
    S.check_admissible(admissible)
    S.check_invariant(invariant)
    refuted, holds = False in (admissible, invariant), admissible and invariant
    if maximal:
        # Obligation 11, true: an invariant S inside X lies in M, so M inside S makes them equal.
        require(holds, "maximal", "the set is not claimed admissible and invariant")
        check_inclusion(system, M.rows, S.rows, proof["maximal"], "maximal")
    elif maximal is False and not refuted:
        # Obligation 11, false: a point of a safe set, and so of M, breaks a row of S.
        if M.inner is None:
            reject("maximal", "M is not determined")
        left_out = system.members(proof["maximal"], M.inner, "maximal")
        check_outside(system, left_out, S.rows, "maximal")
    close = claim["close"] is not None
    if close:
        check_close(S, M, system.number(claim["close"]))
    # An empty set is inside X and invariant whatever the system, so it passes only if it is M.
    passes, fails = (holds or close) and (nonempty or maximal), refuted or nonempty is False
    everywhere, warnings = at_every_node(system, claim["set"], [point.node for point in points])
    unsafe = fails or everywhere is False or M.empty  # Where M is empty, no set is safe.
    safe = False if unsafe else (holds and everywhere) or None
    return Outcome(0 if passes else 1 if fails else 3, safe, maximal, warnings=warnings)


# ==== Part 6. Stability, and the theorems that need it ===========================================

Matrix = list[list[int]]


def times(lines: Sequence[Ints], columns: Sequence[Ints]) -> Matrix:
    return [[dot(line, column) for column in columns] for line in lines]


def dominates(u: int, P: Sequence[Ints], v: int, Q: Sequence[Ints]) -> bool:
    """Whether u P - v Q is positive definite, for symmetric P and Q, by its leading minors."""
    return eliminate([[u * p - v * Q[i][k] for k, p in enumerate(P[i])] for i in range(len(P))])[1]


def check_growth(system: System, rate: Fraction, word: Any) -> None:
    """Obligation 15: the product along the word has spectral radius at least rate^len(word)."""
    n, moves = system.n, [system.moves[index(j, len(system.moves))] for j in listed(word)]
    # Each move starts where the one before it ends, so the word can be repeated for ever.
    cyclic = all(moves[k - 1].end == move.start for k, move in enumerate(moves))
    require(cyclic, "growth", "{} is not a cycle of the graph", word)
    bits = len(moves) * (system.cost.bits + size(rate.as_integer_ratio()))
    system.budget.polynomial(n, len(moves), bits)
    product = term = [[int(i == k) for k in range(n)] for i in range(n)]
    for move in reversed(moves):  # The first one acts first.
        product = times(product, system.columns[move.matrix])
    polynomial = [1]  # Faddeev and LeVerrier's recursion; the highest power comes first.
    for k in range(1, n + 1):
        term = times(term, product)  # This is for the transpose, which has the same polynomial.
        polynomial.append(-sum(term[i][i] for i in range(n)) // k)
        for i in range(n):
            term[i][i] += polynomial[-1]
    # The roots of c are the eigenvalues divided by the radius. Schur and Cohn's reduction reaches
    # a constant exactly if all of them are inside the unit circle.
    radius = (rate * system.denominator) ** len(moves)
    c = [v * radius.numerator ** (n - k) * radius.denominator**k for k, v in enumerate(polynomial)]
    while len(c) > 1 and abs(c[-1]) < abs(c[0]):
        system.budget.schur_step(c)
        c = coprime([c[0] * u - c[-1] * v for u, v in zip(c[:-1], c[:0:-1], strict=True)])
    require(moves and len(c) > 1, "growth", "the product {} grows more slowly", word)
    system.met["growth"] += 1


def check_quadratic(system: System, rate: Fraction, entry: Any) -> tuple[list[Matrix], int]:
    """Obligation 16: every move shrinks sqrt(x'Px) by the rate. Returns each node's P, over d."""
    n, entries = system.n, [listed(value, system.n) for _, value in system.each(entry)]
    lines, d = system.whole(system.table([*chain(*listed(entries, system.nodes))], n))
    forms = [lines[k : k + n] for k in range(0, len(lines), n)]
    bits = size(chain(*lines)) + 2 * (system.cost.bits + size(rate.as_integer_ratio()))
    system.budget.determinants(len(system.moves) + len(forms), n, bits)
    for P in forms:  # P = P' > 0.
        require([*map(list, zip(*P, strict=True))] == P, "contraction", "P is not symmetric")
        require(eliminate(P)[1], "contraction", "P is not positive definite")
    u, v = (rate.numerator * system.denominator) ** 2, rate.denominator**2
    for j, move in enumerate(system.moves):  # rate^2 P_start - A' P_end A > 0.
        columns = system.columns[move.matrix]
        image = times(times(columns, forms[move.end]), columns)
        require(
            dominates(u, forms[move.start], v, image), "contraction", "matrix {} is too large", j
        )
        system.met["contraction"] += 1
    return forms, d


def check_polytope(system: System, rate: Fraction, proof: Any) -> None:
    """Obligation 16: a bounded neighbourhood of the origin is invariant under every A / rate."""
    n, radii = system.n, listed(proof["radii"], system.n)
    require(min(map(system.number, radii)) > 0, "contraction", "a radius is not positive")
    scaled = type(system)(n, system.version)
    scaled.nodes = system.nodes
    scaled.budget.scaling(len(system.matrices) * n * n, size(rate.as_integer_ratio()))
    matrices = [[[v / rate for v in line] for line in matrix] for matrix in system.matrices]
    still = Disturbance(scaled, {"vertices": [["0"] * n]})
    box = scaled.halfspaces({"lower": ["-" + radius for radius in radii], "upper": radii})
    scaled.define(matrices, [move._replace(W=still) for move in system.moves], [box] * system.nodes)
    Tree(scaled, *scaled.grow(scaled.X, proof["expanded"]), proof).check_closed("contraction")
    system.met.update(scaled.met, contraction=1)


def check_contraction(system: System, text: Any, proof: Any) -> bool:
    """The joint spectral radius is at most this rate, if there is one. Returns rate < 1."""
    if text is None:
        return False
    rate = system.number(text)
    require(rate > 0, "format", "a rate is not positive")
    if "quadratic" in proof:
        check_quadratic(system, rate, proof["quadratic"])
    else:
        check_polytope(system, rate, proof["polytope"])
    return rate < 1


def check_ellipsoid(system: System, proof: Any) -> None:
    """Obligation 17: {x'Px <= 1} is invariant and lies in the interior of X."""
    rate, n, W = system.number(proof["rate"]), system.n, system.moves[0].W
    require(not system.switching, "ellipsoid", "it is not for switching")
    require(0 < rate < 1, "ellipsoid", "the rate is {}", proof["rate"])
    (P,), d = check_quadratic(system, rate, proof["P"])
    sides = [[system.grain * v * (i == k) for i in range(n)] for k in range(n) for v in (1, -1)]
    system.budget.supports(2 * n, n, W.cost, system.grain.bit_length())
    tops = [Fraction(W.support(a, system)[1], system.grain) for a in sides]
    (r,), e = system.whole([[*map(max, tops[::2], tops[1::2])]])  # W is in the box |w| <= r / e.
    bits = size(chain([d], *P)) + 2 * max(size(r), longest(system.X))
    system.budget.determinants(len(system.X) + 1, n, bits)
    # w'Pw <= sum |P_ik| r_i r_k <= (1 - rate)^2, so a step from the ellipsoid stays in it.
    reach = dot(r, [dot(r, map(abs, line)) for line in P])
    require(reach <= d * (e * (1 - rate)) ** 2, "ellipsoid", "W is too large for it")
    for i, row in enumerate(system.X):  # b > 0 and b^2 P - a'a > 0, so a.x < b on the ellipsoid.
        square = [[u * v for v in row.a] for u in row.a]
        inside = row.low > 0 and dominates(row.low * row.low, P, d, square)
        require(inside, "ellipsoid", "it reaches row {} of X", i)
    system.met["ellipsoid"] += 1


def check_inner(system: System, proof: Any) -> tuple[list[Row], bool]:
    """A safe set's rows, and whether it is shown to lie in the interior of X."""
    S = GivenSet(system, proof["set"], proof)
    S.members("nonempty")
    S.check_invariant(True)
    if S.vertices is not None:
        S.check_admissible(True)
        return S.rows, False
    tied = check_inclusion(system, S.rows, system.X, proof["admissible"], "admissible")
    return S.rows, not tied


def check_analysis(system: System, claim: Any, proof: Any) -> Outcome:
    names = ["stable", "nonempty", "finitely_determined", "origin"]
    claimed = verdicts(claim, names, ["rate_lower", "rate_upper"])
    lower = None if claim["rate_lower"] is None else system.number(claim["rate_lower"])
    if lower is not None:
        require(lower > 0, "format", "a rate is not positive")
        check_growth(system, lower, proof["growth"])
    stable = check_contraction(system, claim["rate_upper"], proof)
    M = embedded_run(system, proof, brackets=False)  # A bracket says nothing about the iterates.
    safe_sets = [M.rows] if M.status == "determined" else []
    interior = False  # Whether a safe set, and with it R, is in the interior of X.
    if "inner" in proof:
        rows, interior = check_inner(system, proof["inner"])
        safe_sets.append(rows)
    ellipsoid = "ellipsoid" in proof
    if ellipsoid:
        check_ellipsoid(system, proof["ellipsoid"])
    # Theorem 5: a stable family with R inside X and a bounded iterate is finitely determined.
    theorem_5 = stable and (interior or ellipsoid) and "bounded" in proof and not system.switching
    if theorem_5:
        rows, _ = system.grow(system.X, proof["bounded"]["expanded"])
        Box(Derivation(system, rows, range(len(rows))), proof["bounded"]["box"])
    origin = Point(1, [0] * system.n)
    proven = {
        ("stable", True): stable,
        ("stable", False): lower is not None and lower >= 1,
        ("nonempty", True): safe_sets or ellipsoid,
        ("nonempty", False): M.status == "empty",
        ("origin", True): ellipsoid
        or any(all(r.excess(origin) <= 0 for r in S) for S in safe_sets),
        ("origin", False): any(
            row.is_broken_by(origin) for row in M.rows
        ),  # An empty M has such a row.
        ("finitely_determined", True): M.status != "undetermined" or theorem_5,
    }
    for name, value in zip(names, claimed, strict=True):
        require(value is None or proven.get((name, value)), name, "{} is not shown", value)
    status = 1 if False in claimed[:3] else 3 if None in claimed[:3] else 0
    return Outcome(status, False if claim["nonempty"] is False else None)  # It holds no set.


# ==== Part 7. Switching ==========================================================================


class SwitchingSystem(System):
    """A graph whose edges say which matrices may act next. Each node has a set of its own."""

    switching = True

    def each(self, entry: Any) -> list[tuple[int, Any]]:
        """A list with a value or null for each node."""
        return [(node, v) for node, v in enumerate(listed(entry, self.nodes)) if v is not None]

    def read_moves(self, graph: Any, matrices: int, W: list[Disturbance]) -> list[Move]:
        """Obligation 21: one move for each edge and each matrix of its mode, in that order."""
        require(set(graph) - {"names"} == {"edges", "modes"}, "graph", "the keys are {}", [*graph])
        modes, first = [], 0
        for count in listed(graph["modes"], len(W)):
            modes.append(range(first, first + index(count, matrices + 1, 1)))
            first = modes[-1].stop
        require(first == matrices, "graph", "the modes have {} matrices, not {}", first, matrices)
        moves: list[Move] = []
        for k, edge in enumerate(listed(graph["edges"])):
            start, end = (index(node, MAX_NODES) for node in listed(edge, 3)[:2])
            mode = index(edge[2], len(modes))
            moves += [Move(start, end, k, j, W[mode]) for j in modes[mode]]
            require(len(moves) <= MAX_MOVES, "limits", "the graph has too many moves")
        self.nodes = 1 + max(max(move.start, move.end) for move in moves)
        # A node with no way out would be safe merely because time stops there.
        stuck = sorted(set(range(self.nodes)) - {move.start for move in moves})
        require(not stuck, "graph", "the nodes {} have no way out", stuck)
        return moves

    def check_nodes(self, claim: Any, proof: Any, run: Run) -> None:
        """Obligation 22: what a claim about M says of each node, and of their common part."""
        nodes, counts = range(self.nodes), Counter(row.node for row in run.rows)
        nonempty = [True if v in run.nonempty else False if v in run.empty else None for v in nodes]
        facets = [counts[v] if v in run.nonempty else None for v in nodes]
        check_claimed(claim, nonempty=nonempty)
        check_claimed(claim, node_facets=None if claim["facets"] is None else facets)
        if claim["common"] is True:  # One point satisfies the rows of every node.
            require(run.status == "determined", "common", "M is not determined")
            self.members([proof["common"]] * self.nodes, run.rows, "common")
        elif claim["common"] is not False:
            check_claimed(claim, common=None)
        elif not run.empty:  # No node is empty, but the rows of all nodes give 0 <= -1.
            used = [run.rows[index(i, len(run.rows))] for i in listed(proof["common"]["from"])]
            rows = [Row(row.a, row.low, row.high) for row in used]
            cover = proof["common"] | {"from": [*range(len(rows))]}
            Derivation(self, rows, range(len(rows))).contradiction(cover)


# ==== Part 8. Control inputs =====================================================================


class ControlSystem(System):
    """x+ = A x + B u + w with (x, u) in XU. The matrices are [A B], so children are rows in (x, u).

    One input must serve every matrix and every disturbance. "Invariant" then means that each
    state of the set has such an input, and M is the maximal control-invariant set.
    """

    XU: list[Row]

    def outer_roots(self) -> list[Row]:
        return [lifted(row, self.cost.width) for row in self.X] + self.XU

    def steering(self, target: list[Row]) -> list[Row]:
        """The rows of the allowed pairs (x, u) whose successors are all in the target."""
        self.budget.rows(len(self.X) + len(self.XU), self.cost.width, 0)  # Each step copies them.
        return self.XU + self.all_children(target)

    def check_step(self, start: list[Row], target: list[Row], proof: Any, obligation: str) -> None:
        """Obligation 23: each state that satisfies `start` has an input that reaches the target."""
        if "empty" in proof:
            Derivation(self, start, range(len(start))).contradiction(proof["empty"])
            return
        rows = self.steering(target)
        if self.version > 2 and "feedback" in proof:
            for law in reversed(listed(proof["feedback"], self.inputs)):
                rows = self.substituted(rows, law)
        else:
            rows = self.eliminated(start, rows, proof["eliminations"], obligation)
        check_inclusion(self, start, rows, proof["inclusion"], obligation)

    def eliminated(
        self, start: list[Row], rows: list[Row], parts: Any, obligation: str
    ) -> list[Row]:
        """Each round removes the last input.

        A state of `start`, with inputs that satisfy the rows after a round, has a value of the
        removed input that satisfies the rows before it.
        """
        for done, part in enumerate(listed(parts, self.inputs)):
            width = self.cost.width - done
            self.budget.rows(len(start) + len(rows), width, 0)
            numbered = [lifted(row, width) for row in start] + rows
            covers = listed(part["covers"])
            covered = {index(cover["row"], len(numbered), len(start)) for cover in covers}
            kept = [i for i in range(len(numbered)) if i not in covered]
            Derivation(self, numbered, kept, width).derive(part, covered, obligation)
            rows = self.without_last([numbered[i] for i in kept[len(start) :]], width)
        return rows

    def without_last(self, rows: list[Row], width: int) -> list[Row]:
        """Fourier and Motzkin: the last variable has a value if no lower bound passes an upper."""
        upper, lower = [r for r in rows if r.a[-1] > 0], [r for r in rows if r.a[-1] < 0]
        self.budget.pairs(len(upper) * len(lower), width, longest(rows))
        result = [Row(r.a[:-1], r.low, r.high) for r in rows if r.a[-1] == 0]
        for p in upper:
            for q in lower:
                both = weighted_sum([p, q], [-q.a[-1], p.a[-1]])
                result.append(Row(both.a[:-1], both.low, both.high))
        return result

    def substituted(self, rows: list[Row], law: Any) -> list[Row]:
        """Obligation 29: d times each row, with (c + g.x) / d in the place of the last input."""
        d, c, *g = numbers = [*map(integer, listed(law, self.n + 2))]
        require(d > 0, "feedback", "the denominator is {}", d)
        width = max([len(row.a) for row in rows], default=0)
        self.budget.moved_rows(len(rows), width, 2, longest(rows), size(numbers))
        result = []
        for row in rows:
            *a, last = row.a
            normal = [d * u + last * v for u, v in zip_longest(a, g, fillvalue=0)]
            result.append(Row(normal, d * row.low - last * c, d * row.high - last * c))
        return result

    def necessary_for(self, target: list[Row], proof: Any) -> list[Row]:
        """Obligation 24: a sum of steering rows in which the inputs cancel."""
        rows = self.steering(target)
        derivation = Derivation(self, rows, range(len(rows)), self.cost.width)
        _, used, weights = derivation.read(proof["stuck"] | {"scale": 1}, 0, "stuck")
        premises = [rows[i] for i in used]
        self.budget.exact_cover(len(used), self.cost.width, longest(premises), size(weights))
        return [on_states(weighted_sum(premises, weights), self.n, "stuck")]


def weighted_sum(rows: list[Row], weights: Ints) -> Row:
    """The sum of the rows times weights that are 0 or more."""
    a = [dot(weights, column) for column in zip(*[row.a for row in rows], strict=True)]
    return Row(a, dot(weights, [r.low for r in rows]), dot(weights, [r.high for r in rows]))


def check_steerable(system: ControlSystem, sets: list[list[Row]], parts: list[Any]) -> None:
    """Each set holds only states of X that one step can take into the set before it."""
    for (target, S), part in zip(pairwise(sets), parts, strict=True):
        check_inclusion(system, S, system.X, part["admissible"], "admissible")
        system.check_step(S, target, part["steered"], "steered")


def check_exhaustive(system: ControlSystem, sets: list[list[Row]], parts: list[Any]) -> None:
    """Each set holds all states of X that one step can take into the set before it."""
    width = system.cost.width
    for (target, S), part in zip(pairwise(sets), parts, strict=True):
        pairs = [lifted(row, width) for row in system.X] + system.steering(target)
        rows = [lifted(row, width) for row in S]
        check_inclusion(system, pairs, rows, part["maximal"], "maximal", width)


def check_controllable(system: System, claim: Any, proof: Any) -> Outcome:
    """Obligation 25: S lies in the states K that N steps can take into the target, and K near S."""
    names = ["set", "target", "steps", "center", "gap", "facets"]
    (nonempty,) = verdicts(claim, ["nonempty"], names)
    if not isinstance(system, ControlSystem):
        reject("format", "the problem has no inputs")
    parts = listed(proof["steps"], index(claim["steps"], MAX_DEPTH + 1, 1))
    forms = [claim["target"], *listed(proof["sets"], len(parts) - 1), claim["set"]]
    sets = [set_rows(system, set_lines(system, form)) for form in forms]
    S = sets[-1]
    if not nonempty:
        check_claimed(claim, nonempty=False, center=None, gap=None, facets=None)
        check_exhaustive(system, sets, parts)
        Derivation(system, S, range(len(S))).contradiction(proof["empty"])
        return Outcome(1, False)
    system.members(proof["nonempty"], S, "nonempty")
    check_steerable(system, sets, parts)
    check_irredundant(system, claim, S, proof)
    if claim["gap"] is None or claim["gap"] == "0":
        check_claimed(claim, center=None)
        if claim["gap"] == "0":
            check_exhaustive(system, sets, parts)
    else:
        bounds = [set_rows(system, set_lines(system, form)) for form in listed(proof["bounds"])]
        check_exhaustive(system, [sets[0], *bounds], parts)
        outer = stretched(system, S, read_centers(system, claim, S), system.number(claim["gap"]))
        check_inclusion(system, bounds[-1], outer, proof["gap"], "gap")
    return Outcome(0)  # Nothing says that the set is invariant.


def check_runaway(system: System, claim: Any, proof: Any) -> Outcome:
    """Obligation 28: C is empty, as each step can raise a.x by a fixed amount, and a.x <= b."""
    verdicts(claim, [], ["status", "set", "center", "gap", "facets"])
    require(system.inputs, "runaway", "the problem has no inputs")
    check_claimed(claim, status="empty", set=None, center=None, gap=None, facets=None)
    evidence, D, width = proof["runaway"], system.denominator, system.cost.width
    root = system.X[index(evidence["row"], len(system.X))]
    j, retreat = index(evidence["matrix"], len(system.matrices)), system.number(evidence["retreat"])
    added = system.cost.bits + size(retreat.as_integer_ratio())
    system.budget.moved_rows(2, width, system.n, root.bits(), added)
    # A child of a.x <= retreat has the offset retreat - h_W(a), times a positive number.
    child, *_ = system.all_children([Row(root.a, 0, 0).moved(retreat, retreat)])
    require(child.high < 0, "runaway", "no disturbance is shown to exceed the retreat")
    # No allowed pair has a.x - a.(A x + B u) above the retreat.
    terms = zip(lifted(root, width).a, system.times_matrix(root.a, j), strict=True)
    row = Row([D * u - v for u, v in terms], 0, 0).moved(D * retreat, D * retreat)
    check_inclusion(system, system.outer_roots(), [row], evidence["inclusion"], "runaway", width)
    return outcome_of(Run("empty", [Row([0] * system.n, -1, -1)], empty=[0]))


# ==== Part 9. A tube =============================================================================


def fingerprint(reader: Reader, form: Any) -> str:
    """SHA-256 of a problem or set without its labels, each number as a reduced hex fraction."""

    def canonical(item: Any) -> Any:
        if type(item) is dict:
            return {key: canonical(v) for key, v in item.items() if key not in LABELS}
        if type(item) is list:
            return [canonical(v) for v in item]
        if item is None or type(item) in (int, bool) or item in ("inf", "-inf"):
            return item
        value = item if type(item) is Fraction else reader.number(item)
        return f"{value.numerator:x}/{value.denominator:x}"

    text = json.dumps(canonical(form), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def check_tube(system: System, claim: Any, proof: Any) -> Outcome:
    """Obligation 26: the error x - z stays in Z, where z+ = A z + drift is the nominal system.

    Then x is in X whenever z satisfies the tightened constraints.
    """
    verdicts(claim, [], ["set", "drift", "tightened", "rate_upper"])
    n, (X,) = system.n, system.X_lines
    Z = set_rows(system, set_lines(system, claim["set"]))
    system.members(proof["nonempty"], Z, "nonempty")
    # The error's disturbance is w - drift. So A e + w must satisfy a.x <= b + a.drift.
    (drift,) = system.table([claim["drift"]], n)
    (f,), d = system.whole([drift])
    system.budget.moved_rows(len(Z), n, 1, longest(Z), size([d, *f]))
    amounts = [Fraction(dot(row.a, f), d) for row in Z]
    shifted = [row.moved(amount, amount) for row, amount in zip(Z, amounts, strict=True)]
    system.check_step(Z, shifted, proof["invariant"], "invariant")
    # For each constraint a.x <= b with the tightened offset t: a.e <= b - t on Z.
    (tightened,) = system.table([claim["tightened"]], len(X))
    margins = [[*a, b - t] for (*a, b), t in zip(X, tightened, strict=True)]
    check_inclusion(system, Z, set_rows(system, [margins]), proof["tightened"], "tightened")
    lines = []
    if check_contraction(system, claim["rate_upper"], proof):
        lines.append("Proven: the loop is stable, so the tube contains the error's minimal set R.")
    if len(system.matrices) > 1:
        lines.append("This holds only if z follows the same matrix as the plant at every step.")
    if any(drift):
        lines.append("The nominal system is z+ = A z + drift, with the drift in the claim.")
    nominal = {"A": system.matrices, "X": {"H": [line[:-1] for line in X], "h": tightened}}
    nominal |= {"W": {"vertices": [drift]}} if any(drift) else {}
    lines.append(f"Nominal problem SHA-256: {fingerprint(system, nominal)}")
    # With no drift and t >= 0, Z is itself inside X and invariant for the problem as given.
    return Outcome(0, (not any(drift) and min(tightened, default=0) >= 0) or None, None, lines)


# ==== Part 10. A control-invariant set that is given by plans ====================================


def shifted_rows(
    system: ControlSystem, row: Row, d: int, lines: Matrix, push: Fraction
) -> list[Row]:
    """For each matrix, a row in z = (x, u, v) that makes this row hold at the next plan.

    With the successor y, the next plan's entries are line . (1, y, z) / d.
    """
    n, D = system.n, system.denominator
    constant, *factors = [dot(row.a[n:], column) for column in zip(*lines, strict=True)]
    # d times the row's value at the next plan is constant + on_y . y + on_z . z.
    on_y, on_z = [d * u + v for u, v in zip(row.a[:n], factors[:n], strict=True)], factors[n:]
    # A child of on_y . y <= push has the offset push - h_W(on_y), times a positive number.
    child, *_ = system.all_children([Row(on_y, 0, 0).moved(push, push)])
    require(child.low >= 0, "plans", "a disturbance may add more than {}", push)
    system.met["plans"] += 1
    room, rows = D * (d * row.low - constant - push), []
    for j in range(len(system.matrices)):
        terms = zip_longest(on_z, system.times_matrix(on_y, j), fillvalue=0)
        rows.append(Row([D * u + v for u, v in terms], 0, 0).moved(room, room))
    return rows


def check_plans(system: System, claim: Any, proof: Any) -> Outcome:
    """Obligation 30: each plan's input is allowed, and leads to states that have a plan."""
    verdicts(claim, [], ["set", "later"])
    if not isinstance(system, ControlSystem):
        reject("format", "the problem has no inputs")
    n, width = system.n, system.cost.width + index(claim["later"], MAX_STATES + 1)
    plans = system.rows(system.halfspaces(claim["set"], width), 0, system.grain)
    scale, *z = map(integer, listed(proof["nonempty"], width + 1))
    require(scale > 0, "format", "a point has the denominator {}", scale)
    system.budget.point_tests(len(plans), width, longest(plans), size([scale, *z]))
    system.check_inside([Point(scale, z, 0)], plans, "nonempty")
    system.budget.rows(len(system.X) + len(system.XU), width, 0)
    limits = [lifted(row, width) for row in system.outer_roots()]
    check_inclusion(system, plans, limits, proof["admissible"], "admissible", width)

    rule = proof["next"]
    d, pushes = integer(rule["divisor"]), system.table([rule["pushes"]], len(plans))[0]
    require(d > 0, "plans", "the divisor is {}", d)
    lines = [[*map(integer, listed(v, 1 + n + width))] for v in listed(rule["lines"], width - n)]
    added = size(chain([d], *lines)) + size(chain(*[v.as_integer_ratio() for v in pushes]))
    count = len(plans) * len(system.matrices)
    system.budget.moved_rows(count, width, n + width, longest(plans), added + system.cost.bits)
    pairs = zip(plans, pushes, strict=True)
    shifted = [new for row, push in pairs for new in shifted_rows(system, row, d, lines, push)]
    check_inclusion(system, plans, shifted, proof["invariant"], "invariant", width)

    def check_holds(region: list[Row], evidence: Any) -> None:
        """Obligation 27: at each state of the region, the laws give a plan."""
        rows = plans
        for law in reversed(listed(evidence["plan"], width - n)):
            rows = system.substituted(rows, law)
        check_inclusion(system, region, rows, evidence["inclusion"], "initial")

    return Outcome(0, True, run=Run("bracketed", system.X, check_holds=check_holds))


# ==== Part 11. An ellipsoid ======================================================================


def check_semidefinite(system: System, Q: Matrix, d: int, squares: Any, obligation: str) -> None:
    """Obligation 31: the symmetric Q / d is a sum of squares, plus a nearly diagonal remainder R.

    Each R_ik x_i x_k is then at least -(R_ii x_i^2 + R_kk x_k^2) / 2N, so x'Rx >= 0. Only the
    entries of Q up to its diagonal are read.
    """
    N, lines = len(Q), [[*map(integer, listed(line))] for line in listed(squares["lines"])]
    (weights,), e = system.whole(system.table([squares["weights"]], len(lines)))
    require(min(weights, default=0) >= 0, obligation, "a square has a negative weight")
    require(all(len(line) <= N for line in lines), "format", "a line has more than {} entries", N)
    system.budget.quadratic_form(N, len(lines), size(chain(weights, *lines)))
    system.budget.quadratic_form(N, 0, size(chain([d, e], *Q)) + 2 * size(chain(weights, *lines)))
    padded = [[0] * (N - len(line)) + line for line in lines]
    columns = [[line[i] for line in padded] for i in range(N)]
    diagonal: list[int] = []
    for i, column in enumerate(columns):
        while column and not column[-1]:  # A triangular factor then takes a third of the products.
            column.pop()
        weighted = [*map(mul, weights, column)]
        *others, own = [e * Q[i][k] - d * dot(weighted, columns[k]) for k in range(i + 1)]
        small = all(N * N * v * v <= own * diagonal[k] for k, v in enumerate(others))
        require(own >= 0 and small, obligation, "the squares leave too much in line {}", i)
        diagonal.append(own)


class Pieces(NamedTuple):
    """The hull of the sets (center + G z) / d, where each |z_k| <= 1, or z'z <= 1 for a `ball`."""

    centers: Matrix
    generators: Matrix  # The columns of G.
    d: int
    ball: bool = False


def enclosing_body(system: System, rows: list[Row], proof: Any) -> Disturbance:
    """A box or some vertices that hold whatever satisfies the rows."""
    form = proof["within"]
    if set(form) == {"vertices"}:
        whole = (system.whole([vertex]) for vertex in system.table(form["vertices"], system.n))
        vertices = [Point(d, x) for (x,), d in whole]
        system.check_inside(vertices, rows, "hull")
        check_hull(system, rows, vertices, listed(proof["hull"]))
    else:
        require(set(form) == {"lower", "upper"}, "format", "a set has the keys {}", sorted(form))
        box = system.rows(system.halfspaces(form), 0, system.grain)
        check_inclusion(system, rows, box, proof["inclusion"], "within")
    return Disturbance(system, form)


def pieces_of(system: System, body: Disturbance, proof: Any) -> Pieces:
    """Pieces whose hull holds a box, some vertices or c + G B_p, in the way that the proof asks."""
    form, by = body.form, proof["by"]
    require(by in ("points", "generators", "ball"), "format", "a set cannot be taken by {}", by)
    if "vertices" in form:
        require(by == "points", "format", "vertices cannot be taken by {}", by)
        return Pieces(body.data, [], body.d)
    (center, *generators), d = body.data, body.d
    p = None if form.get("p", "inf") == "inf" else system.number(form["p"])
    if "lower" in form:
        sides, d = [*zip(*body.data, strict=True)], 2 * d
        center = [low + high for low, high in sides]
        axes = [(k, high - low) for k, (low, high) in enumerate(sides) if low < high]
        generators = [[width * (i == k) for i in range(system.n)] for k, width in axes]
    if by != "points":
        require(by != "ball" or (p and p <= 2), "format", "the set is not inside a 2-norm ball")
        return Pieces([center], generators, d, by == "ball")

    def either_way(point: Ints, g: Ints) -> Matrix:
        return [[u + sign * v for u, v in zip(point, g, strict=True)] for sign in (1, -1)]

    if p == 1 and generators:
        return Pieces([end for g in generators for end in either_way(center, g)], [], d)
    listed(proof["pieces"], 1 << len(generators))  # This comes first, as it bounds the work.
    system.budget.rows(1 << len(generators), system.n, body.cost.bits)
    corners = [center]
    for g in generators:
        corners = [end for corner in corners for end in either_way(corner, g)]
    return Pieces(corners, [], d)


def member_of(system: System, W: Disturbance, entry: Any) -> Point:
    """A point of W: itself, the position of a vertex, or its z in c + G z."""
    if "vertices" in W.form:
        return Point(W.d, W.data[index(entry, len(W.data))])
    if "generators" not in W.form:
        w = system.point(entry)
        system.check_inside([w], system.rows(system.halfspaces(W.form)), "invariant")
        return w
    d, *z = numbers = [*map(integer, listed(entry, len(W.data)))]
    system.budget.supports(1, system.n, W.cost, size(numbers))
    if isinstance(W, RoundDisturbance):
        p = system.number(W.form["p"])
        system.budget.supports(1, system.n, W.cost.with_norm(p, W.bits), size(numbers))
        _, length = norm(z, p, W.bits)
    else:
        length = max(map(abs, z), default=0) if W.form["p"] == "inf" else sum(map(abs, z))
    require(d > 0 and length <= d, "invariant", "the disturbance is not shown to be in W")
    return Point(d * W.d, [dot(numbers, line) for line in zip(*W.data, strict=True)])


class QuadraticSet:
    """Obligation 32: the states with (x - c)' P (x - c) <= 1. P is held as integers over d."""

    def __init__(self, system: System, claim: Any, proof: Any) -> None:
        n, self.system = system.n, system
        self.P, self.d = system.whole(system.table(listed(claim["P"], n), n))
        (c,), scale = system.whole(system.table([claim["center"]], n))
        self.center, self.bits = Point(scale, c), size(chain([self.d, scale], c, *self.P))
        self.S, self.e = system.whole(system.table(listed(proof["bound"], n), n))
        for matrix in (self.P, self.S):
            symmetric = [*map(list, zip(*matrix, strict=True))] == matrix
            require(symmetric, "definite", "a matrix is not symmetric")
        # [[P, I], [I, S]] >= 0. So P is positive definite, and S is at least its inverse.
        system.budget.quadratic_form(2 * n, 0, self.bits + size(chain([self.e], *self.S)))
        unit = [[self.d * self.e * (i == k) for k in range(n)] for i in range(n)]
        block = [[self.e * v for v in self.P[i]] + unit[i] for i in range(n)]
        block += [unit[i] + [self.d * v for v in self.S[i]] for i in range(n)]
        check_semidefinite(system, block, self.d * self.e, proof["squares"], "definite")
        system.met["definite"] += 1

    def contains(self, point: Point) -> bool:
        self.system.budget.quadratic_form(self.system.n, 0, self.bits + point.bits())
        scale, c, _ = self.center
        offset = [scale * u - point.d * v for u, v in zip(point.x, c, strict=True)]
        unit = scale * point.d
        return dot(offset, [dot(line, offset) for line in self.P]) <= self.d * unit * unit

    def member(self, entry: Any, obligation: str) -> Point:
        point = self.system.point(entry)
        require(self.contains(point), obligation, "the point is not in the ellipsoid")
        self.system.met[obligation] += 1
        return point

    def check_admissible(self) -> None:
        """On the ellipsoid, a.(x - c) is at most the root of a S a'."""
        system, (scale, c, _) = self.system, self.center
        bits = self.bits + size(chain([self.e], *self.S))
        for i, row in enumerate(system.X):
            system.budget.quadratic_form(system.n, 0, bits + row.bits())
            room = scale * row.low - dot(row.a, c)
            reach = scale * scale * dot(row.a, [dot(line, row.a) for line in self.S])
            fits = room >= 0 and reach <= self.e * room * room
            require(fits, "admissible", "the ellipsoid is not shown to meet row {} of X", i)
            system.met["admissible"] += 1

    def check_image(self, A: Sequence[Ints], pieces: Pieces, proof: Any, obligation: str) -> None:
        """A x + w is in the ellipsoid, for x in it and w in the pieces. A has integer columns over
        the system's denominator. If it has no columns, the pieces themselves are in the ellipsoid.
        """
        system, D, (scale, c, _) = self.system, self.system.denominator, self.center
        data = chain([pieces.d], *pieces.centers, *pieces.generators)
        bits, n = self.bits + system.cost.bits + size(data), system.n
        order = 1 + len(pieces.generators) + len(A)
        system.budget.quadratic_form(max(order, n), 0, bits)
        # The successor less c is T (1, z, x - c). These are T's columns, times `over`.
        over = D * scale * pieces.d
        drift = [dot([column[i] for column in A], c) - D * c[i] for i in range(n)]
        columns = [[D * scale * v for v in g] for g in pieces.generators]
        columns += [[scale * pieces.d * v for v in column] for column in A]
        entries = listed(proof["pieces"], len(pieces.centers))
        for w, entry in zip(pieces.centers, entries, strict=True):
            system.budget.quadratic_form(order, n, bits)
            system.budget.spend(order * n * n, bits, bits)
            T = [[pieces.d * u + D * scale * v for u, v in zip(drift, w, strict=True)], *columns]
            allowed, e = self.allowance(pieces, len(A), entry["multipliers"], obligation)
            system.budget.quadratic_form(order, 0, 2 * bits + e.bit_length())
            # The S-procedure: the value of T'PT is at most that of the allowance, which is <= 1.
            square = over * over
            Q = [
                [square * allowed[i][k] - e * dot(line, T[k]) for k in range(i + 1)]
                for i, line in enumerate(times(T, self.P))
            ]
            check_semidefinite(system, Q, self.d * e * square, entry, obligation)
            system.met[obligation] += 1

    def allowance(self, pieces: Pieces, n: int, texts: Any, obligation: str) -> tuple[Matrix, int]:
        """(d e B, e) for B = diag(1 - all multipliers, one for each z_k, the last one times P)."""
        count = 1 if pieces.ball else len(pieces.generators)
        (multipliers,), e = self.system.whole(self.system.table([texts], count + (n > 0)))
        require(min(multipliers, default=0) >= 0, obligation, "a multiplier is negative")
        for_z = multipliers[:1] * len(pieces.generators) if pieces.ball else multipliers[:count]
        diagonal = [e - sum(multipliers), *for_z]
        order = len(diagonal) + n
        self.system.budget.quadratic_form(order, 0, self.bits + size([e, *multipliers]))
        B = [[self.d * v * (i == k) for k in range(order)] for i, v in enumerate(diagonal)]
        B += [[0] * len(diagonal) + [multipliers[-1] * v for v in line] for line in self.P[:n]]
        return B, e

    def check_invariant(self, proof: Any) -> None:
        """The ellipsoid is convex, so each matrix and each piece can be taken alone."""
        system, entries = self.system, listed(proof, len(self.system.matrices))
        for j, W in {move.matrix: move.W for move in system.moves}.items():
            body = W
            if "H" in W.form:
                rows = system.rows(system.halfspaces(W.form), 0, system.grain)
                body = enclosing_body(system, rows, entries[j])
            pieces = pieces_of(system, body, entries[j])
            self.check_image(system.columns[j], pieces, entries[j], "invariant")

    def check_escape(self, proof: Any) -> None:
        """One step takes a point of the ellipsoid out of it."""
        system, D = self.system, self.system.denominator
        j, start = index(proof["matrix"], MAX_MATRICES), self.member(proof["point"], "invariant")
        disturbances = {move.matrix: move.W for move in system.moves}
        require(j in disturbances, "invariant", "no move has the matrix {}", j)
        w = member_of(system, disturbances[j], proof["w"])
        system.budget.quadratic_form(system.n, 0, system.cost.bits + start.bits() + w.bits())
        lines = zip(zip(*system.columns[j], strict=True), w.x, strict=True)
        y = [w.d * dot(line, start.x) + D * start.d * v for line, v in lines]
        outside = not self.contains(Point(D * start.d * w.d, y))
        require(outside, "invariant", "the successor is in the ellipsoid")

    def check_holds(self, region: list[Row], proof: Any) -> None:
        """Obligation 27: the region lies in the ellipsoid."""
        pieces = pieces_of(self.system, enclosing_body(self.system, region, proof), proof)
        self.check_image([], pieces, proof, "initial")


def check_quadratic_set(system: System, claim: Any, proof: Any) -> Outcome:
    admissible, invariant = verdicts(claim, ["admissible", "invariant"], ["P", "center"])
    E = QuadraticSet(system, claim, proof["inverse"])
    if admissible:
        E.check_admissible()
    elif admissible is False:  # The ellipsoid is the same at every node, so any node's row counts.
        rows = [Row(row.a, row.low, row.high) for row in system.X]
        check_outside(system, [E.member(proof["admissible"], "admissible")], rows, "admissible")
    if invariant:
        E.check_invariant(proof["invariant"])
    elif invariant is False:
        E.check_escape(proof["invariant"])
    safe = False if False in (admissible, invariant) else admissible and invariant
    run = Run("bracketed", system.X, check_holds=E.check_holds if safe else None)
    return Outcome({True: 0, False: 1, None: 3}[safe], safe, run=run)


# ==== Part 12. The design: sampling a continuous plant ===========================================


def sparse_product(left: Sequence[Ints], right: Sequence[Ints], budget: Budget) -> Matrix:
    """The product of two integer matrices. Plants are sparse, so zeros on the left are skipped."""
    width, result = len(right[0]), []
    budget.sparse_product(left, right)
    for line in left:
        factors, used = [*filter(None, line)], compress(right, line)
        sums = [sum(map(mul, factors, column)) for column in zip(*used, strict=True)]
        result.append(sums or [0] * width)
    return result


def entrywise(combine: Callable[..., Any], *matrices: Sequence[Sequence[Any]]) -> list[list[Any]]:
    return [[*map(combine, *lines)] for lines in zip(*matrices, strict=True)]


def by_entry(matrices: Iterable[Matrix]) -> list[list[Ints]]:
    """For each entry, its values in all of the matrices."""
    return [[*zip(*lines, strict=True)] for lines in zip(*matrices, strict=True)]


def largest(matrices: Iterable[Matrix]) -> Matrix:
    """The largest size of each entry."""
    return entrywise(lambda values: max(map(abs, values)), by_entry(matrices))


def diagonal(n: int, value: int) -> Matrix:
    return [[value * (i == k) for k in range(n)] for i in range(n)]


def rounded_up(matrix: Matrix, divisor: int) -> Matrix:
    return [[-(-v // divisor) for v in line] for line in matrix]


class Grid:
    """Each of the plant's ranges, cut into equal pieces. The first range changes slowest."""

    def __init__(self, pieces: Ints) -> None:
        self.pieces, self.count, self.cells = pieces, 1, 1
        for k in pieces:
            self.count, self.cells = self.count * (k + 1), self.cells * k
            require(self.count <= MAX_MATRICES, "limits", "the grid has too many points")

    def interpolated(self, corners: list[Matrix], axis: int = 0) -> list[Matrix]:
        """The multi-affine function with these corners at each point, times the number of cells."""
        if axis == len(self.pieces):
            return corners
        half, k = len(corners) // 2, self.pieces[axis]
        low, high = (self.interpolated(end, axis + 1) for end in (corners[:half], corners[half:]))
        if k == 1:
            return low + high
        return [
            entrywise(lambda u, v, i=i: (k - i) * u + i * v, first, second)
            for i in range(k + 1)
            for first, second in zip(low, high, strict=True)
        ]

    def changes(self, values: list[Matrix]) -> list[Matrix]:
        """For each range, the largest change of each entry between neighbours along it."""
        found, entries, stride = [], by_entry(values), self.count
        for k in self.pieces:
            stride //= k + 1  # The next point along this range is so much later in the list.
            has_next = [j // stride % (k + 1) < k for j in range(self.count)]

            def change(v: Ints, stride: int = stride, has_next: list[bool] = has_next) -> int:
                return max(map(abs, compress(map(sub, v[stride:], v), has_next))) if any(v) else 0

            found.append(entrywise(change, entries))
        return found


class Flow:
    """A later y is within error |y| of Y y, where Y interpolates the values in the plant's cell.

    The values and the error are integers, to be divided by the divisor.
    """

    def __init__(self, grid: Grid, values: list[Matrix], error: Matrix, divisor: int) -> None:
        self.grid, self.values, self.error, self.divisor = grid, values, error, divisor

    @cached_property
    def largest(self) -> Matrix:
        return largest(self.values)

    @cached_property
    def changes(self) -> list[Matrix]:
        return self.grid.changes(self.values)

    def after(self, first: "Flow", budget: Budget, further_divisor: int = 1) -> "Flow":
        """The flow `first`, followed by this one. The result has the divisor of `first`.

        With the weights t and 1 - t along one range, the product of two interpolations differs
        from the interpolation of the products by t (1 - t) times the product of the changes.
        """
        d = self.divisor * further_divisor
        budget.flow(
            self.grid.count * len(first.error) * len(first.error[0]),
            len(self.grid.pieces),
            size(chain(*self.largest)) + size(chain(*first.largest)),
            d,
        )
        pairs = zip(self.values, first.values, strict=True)
        exact = [sparse_product(u, v, budget) for u, v in pairs]
        rounded = entrywise(lambda values: any(v % d for v in values), by_entry(exact))
        error = sparse_product(self.largest, first.error, budget)
        if any(map(any, self.error)):
            reach = entrywise(add, first.largest, first.error)
            error = entrywise(add, error, sparse_product(self.error, reach, budget))
        error = [[4 * v for v in line] for line in error]
        for u, v in zip(self.changes, first.changes, strict=True):
            error = entrywise(add, error, sparse_product(u, v, budget))
        error = entrywise(add, rounded_up(error, 4 * d), rounded)
        values = [[[v // d for v in line] for line in M] for M in exact]
        return Flow(self.grid, values, error, first.divisor)


class Sampling:
    """Obligation 34: where dy/dt = Z y leads, for y = (x - x*, u - u*, w, 1).

    `corners` are the rows of x in Z. The other entries of y are held, and so have rows of zeros.
    """

    def __init__(self, reader: Reader, corners: list[Table], T: Fraction, evidence: Any) -> None:
        self.reader, self.budget, self.evidence = reader, reader.budget, evidence
        self.n, self.width = n, width = len(corners[0]), len(corners[0][0])
        self.grid = Grid([index(k, MAX_MATRICES, 1) for k in listed(evidence["pieces"])])
        require(len(corners) == 1 << len(self.grid.pieces), "sampling", "a range has no pieces")
        self.steps = index(evidence["steps"], MAX_STEPS + 1, 1)
        self.halvings = index(evidence["halvings"], MAX_HALVINGS + 1)
        self.unit = integer(evidence["unit"])
        require(self.unit > 0, "sampling", "the unit is {}", self.unit)
        tau = Fraction(T, self.steps << self.halvings)
        lines, d = reader.whole([*chain(*corners)])
        bits = size([self.unit, d, *chain(*lines)]) + exact_size([[tau]])
        self.budget.rows(8 * self.grid.count * width, width, bits)
        self.budget.spend(len(lines) * width, bits, exact_size([[tau]]))
        lines, d = [[tau.numerator * v for v in line] for line in lines], d * tau.denominator
        held = [[0] * width] * (width - n)
        values = self.grid.interpolated([lines[k : k + n] + held for k in range(0, len(lines), n)])
        self.Z = Flow(self.grid, values, diagonal(width, 0), d * self.grid.cells)  # τ Z.
        # G >= I + τ |Z| G, so that |y| stays below G |y(0)| for the time τ.
        growth = reader.table(listed(evidence["growth"], width), width)
        self.G, self.G_divisor = reader.whole(growth)
        d, NG = self.Z.divisor, sparse_product(self.Z.largest, self.G, self.budget)
        needed = entrywise(add, diagonal(width, d * self.G_divisor), NG)
        holds = entrywise(lambda g, least: g >= 0 and d * g >= least, self.G, needed)
        require(all(chain(*holds)), "sampling", "`growth` does not bound the growth")

    def times_N(self, matrix: Matrix, divisor: int = 1) -> Matrix:
        """At least N times the matrix, over the divisor, where N = τ |Z|."""
        product = sparse_product(self.Z.largest, matrix, self.budget)
        return rounded_up(product, self.Z.divisor * divisor)

    def times_G(self, matrix: Matrix) -> Matrix:
        return rounded_up(sparse_product(self.G, matrix, self.budget), self.G_divisor)

    def step(self) -> Flow:
        """The flow for one of the steps, with a constant w."""
        budget, order = self.budget, index(self.evidence["order"], MAX_ORDER + 1)
        one, zero = diagonal(self.width, self.unit), diagonal(self.width, 0)
        flow = Flow(self.grid, [one] * self.grid.count, zero, self.unit)
        tail = self.times_N(one)  # It ends as N^(order + 1) / order!.
        for k in range(order, 0, -1):
            flow, tail = self.Z.after(flow, budget, k), self.times_N(tail, k)
            for M in flow.values:
                for i, line in enumerate(M):
                    line[i] += self.unit
        error = entrywise(add, flow.error, self.times_G(tail))
        flow = Flow(self.grid, flow.values, error, self.unit)
        for _ in range(self.halvings):
            flow = flow.after(flow, budget)
        return flow

    def with_varying_w(self, inputs: int, halfwidths: list[Fraction]) -> tuple[list[Flow], Matrix]:
        """The flow to the end of each step, and how far x can bulge between two such ends.

        Both act on (x - x*, u - u*, a w for each step, 1).
        """
        q, first, unit, budget = len(halfwidths), self.n + inputs, self.unit, self.budget
        wide = first + self.steps * q + 1
        budget.hold_briefly(self.steps * self.grid.count * self.width * wide, unit.bit_length())
        ones, N, G = diagonal(wide, unit), self.times_N, self.times_G
        r = [[0]] * first + [[-(-v * unit // 1)] for v in halfwidths] + [[0]]

        def plus_constant(matrix: Matrix, column: Matrix) -> Matrix:
            pairs = zip(matrix, rounded_up(column, 2), strict=True)
            return [[*line[:-1], line[-1] + half] for line, (half,) in pairs]

        step, variation, flows = self.step(), G(N(N(r))), []
        x, error = [ones[: self.n]] * self.grid.count, [[0] * wide] * self.n
        m = [[0] * wide] * self.width  # It bounds |y| at the start of every step.
        for i in range(self.steps):
            held = [*ones[self.n : first], *ones[first + i * q :][:q], ones[-1]]
            start = Flow(self.grid, [M + held for M in x], error + [[0] * wide] * len(held), unit)
            m = largest([m, entrywise(add, start.largest, start.error)])
            end = step.after(start, budget)
            x = [M[: self.n] for M in end.values]
            error = plus_constant(end.error, variation)[: self.n]
            budget.rows((len(x) + 2) * self.n, wide, size(chain(*chain(*x), *error)))
            flows.append(Flow(self.grid, x, error, unit))
        bulge = rounded_up(N(N(G(entrywise(add, m, N(m))))), 4)
        return flows, plus_constant(bulge, N(r))[: self.n]

    def stand_ins(self, flow: Flow, entry: Any) -> tuple[list[Table], Matrix]:
        """The points that stand for the flow's rows of x, and the error that goes with them."""
        unit, width, distances = self.unit, len(flow.error[0]), []
        points = [
            self.reader.table(listed(M, self.n), width) for M in listed(entry, self.grid.count)
        ]

        def distance(value: int, q: Fraction) -> int:
            return -(-abs(value * q.denominator - unit * q.numerator) // q.denominator)

        for values, point in zip(flow.values, points, strict=True):
            bits = size(chain([unit], *values))
            self.budget.spend(8 * self.n * width, bits, exact_size(point))
            distances.append(entrywise(distance, values[: self.n], point))
        return points, entrywise(add, flow.error[: self.n], largest(distances))

    def bound(self, key: str, errors: Iterable[Matrix], sizes: list[Fraction | None]) -> Line:
        """The evidence's radii, which must be at least each error times the magnitudes."""
        (radii,) = self.reader.table([self.evidence[key]], self.n)
        (weights,), d = self.reader.whole([[v or Fraction(0) for v in sizes]])
        allowed = [radius * d * self.unit // 1 for radius in radii]
        for error in errors:
            self.budget.spend(self.n * len(sizes), size(chain(*error)), size(weights))
            for i, line in enumerate(error):
                unbounded = any(v and most is None for v, most in zip(line, sizes, strict=True))
                require(not unbounded, "sampling", "the error of state {} has no bound", i)
                fits = dot(line, weights) <= allowed[i]
                require(fits, "sampling", "the bound {} is too small for state {}", key, i)
        return radii


# ==== Part 13. The design: closing the loop ======================================================

IN_THE_DESIGN = " (in the design)"
SIZES = ("plant", "controller", "free", "outside", "input", "disturbance")
ZERO, ONE = Fraction(0), Fraction(1)


def exact_product(reader: Reader, left: Table, right: Table) -> Table:
    budget, held = reader.budget, reader.budget.held
    budget.fractions(64 + (len(left) + len(right[0])) * len(right), 0)
    (u, d), (v, e) = reader.whole(left), reader.whole(right)
    product, divisor = sparse_product(u, v, budget), d * e
    budget.fractions(len(left) * len(right[0]), size(chain([divisor], *product)))
    budget.held = held  # The integers are dropped.
    return [[Fraction(t, divisor) if t else ZERO for t in line] for line in product]


def dots(reader: Reader, lines: Table, vectors: Table) -> Table:
    """Each line times each vector. They may have no entries."""
    if columns := [*map(list, zip(*vectors, strict=True))]:
        return exact_product(reader, lines, columns)
    reader.budget.fractions(len(lines) * (len(vectors) + 1), 0)
    return [[ZERO] * len(vectors) for _ in lines]


def total(reader: Reader, values: Iterable[Fraction]) -> Fraction:
    """Their sum, which can be as long as all of them together."""
    result = ZERO
    for v in filter(None, values):
        reader.budget.table([[result, v]])
        result += v
    return result


def plus(u: Line, v: Line, factor: Exact = 1) -> Line:
    return [s + factor * t if t else s for s, t in zip(u, v, strict=True)]


def axis(k: int, n: int, length: Fraction = ONE) -> Line:
    return [ZERO] * k + [length] + [ZERO] * (n - k - 1)


def axes(lengths: Line) -> Table:
    return [axis(k, len(lengths), v) for k, v in enumerate(lengths)]


class SpannedSet:
    """A set that lies in the hull of its points, plus its generators times factors in [-1, 1].

    A ball's factors also have a p-norm of at most 1. For another set, p is None.
    """

    def __init__(self, reader: Reader, form: Any, n: int) -> None:
        self.reader, self.form, self.p = reader, form, None
        if set(form) == {"vertices"}:
            self.points, self.generators = reader.table(form["vertices"], n), []
            require(self.points, "design", "a set is empty")
        elif set(form) == {"lower", "upper"}:
            lower, upper = reader.table([form["lower"], form["upper"]], n)
            self.halfwidths = [Fraction(v - u, 2) for u, v in zip(lower, upper, strict=True)]
            require(min(self.halfwidths, default=0) >= 0, "design", "a set is empty")
            reader.budget.rows(n, n, 0)
            self.points, self.generators = [plus(lower, self.halfwidths)], axes(self.halfwidths)
        else:
            require(set(form) == {"center", "generators", "p"}, "design", "a set has {}", [*form])
            self.p = "inf" if form["p"] == "inf" else reader.number(form["p"])
            require(self.p in (1, 2, "inf"), "design", "a ball has p = {}", form["p"])
            lines = reader.table(listed(form["generators"], n), len(form["generators"][0]))
            self.points = reader.table([form["center"]], n)
            self.generators = [*map(list, zip(*lines, strict=True))]

    def image(self, M: Table) -> tuple[Table, Table]:
        """M times each of the points, and M times each of the generators."""
        vectors = dots(self.reader, self.points + self.generators, M)
        return vectors[: len(self.points)], vectors[len(self.points) :]

    def most(self, normals: Table) -> Line:
        """For each a, at least the largest a.w."""
        count, products = (
            len(self.points),
            dots(self.reader, normals, self.points + self.generators),
        )
        return [max(v[:count]) + sum(map(abs, filter(None, v[count:]))) for v in products]


class Containment:
    """Obligation 35: a point plus generators, with factors in [-1, 1], lies in the problem's W."""

    def __init__(self, reader: Reader, form: Any) -> None:
        self.reader, self.rows = reader, None
        if "h" in form or "lower" in form:
            self.rows = reader.rows(reader.halfspaces(form))
        else:
            self.W = SpannedSet(reader, form, reader.n)

    def check(self, point: Line, generators: Table, round_count: int, proof: Any) -> None:
        """The factors of the first `round_count` generators also have a 2-norm of at most 1."""
        self.reader.budget.table([point, *generators])
        if self.rows is not None:
            require(proof is None, "format", "a box or half-spaces need no proof")
            fits = self.in_rows(self.rows, [point, *generators])
        elif "ends" in proof:
            k = index(proof["generator"], len(generators))
            rest = [*generators[:k], [ZERO] * len(point), *generators[k + 1 :]]
            for sign, part in zip((-1, 1), listed(proof["ends"], 2), strict=True):
                self.check(plus(point, generators[k], sign), rest, 0, part)
            return
        else:
            shifted = point if self.W.p is None else plus(point, self.W.points[0], -1)
            center = self.combination(shifted, proof["center"])
            entries = listed(proof["generators"], len(generators))
            columns = [*map(self.combination, generators, entries)]
            if self.W.p is None:
                fits = self.in_hull(center, columns)
            else:
                fits = self.in_ball(center, columns, round_count)
        require(fits, "step", "the problem's W lacks a disturbance")

    def in_rows(self, rows: list[Row], vectors: Table) -> bool:
        """Whether each row holds at the first vector, with room for the others."""
        budget, held = self.reader.budget, self.reader.budget.held
        scaled, d = self.reader.whole(vectors)
        budget.held = held  # The integers are dropped.
        budget.spend(len(rows), longest(rows), d.bit_length())
        products = sparse_product([row.a for row in rows], [*zip(*scaled, strict=True)], budget)
        pairs = zip(products, rows, strict=True)
        return all(first + sum(map(abs, others)) <= row.low * d for (first, *others), row in pairs)

    def combination(self, vector: Line, entry: Any) -> dict[int, Fraction]:
        """The coefficients with which W's generators, or its vertices, give this vector."""
        basis = self.W.points if self.W.p is None else self.W.generators
        found: dict[int, Fraction] = {}
        for pair in listed(entry):
            i = index(listed(pair, 2)[0], len(basis), next(reversed(found), -1) + 1)
            found[i] = factor = self.reader.number(pair[1])
            self.reader.budget.table([[factor], vector, basis[i]])
            vector = plus(vector, basis[i], -factor)
        require(not any(vector), "step", "a combination misses its vector")
        return found

    def reach(self, columns: list[dict[int, Fraction]]) -> dict[int, Fraction]:
        """For each position, the sum of the sizes of its coefficients."""
        sizes: dict[int, Line] = {}
        for i, v in chain(*[column.items() for column in columns]):
            sizes.setdefault(i, []).append(abs(v))
        return {i: total(self.reader, values) for i, values in sizes.items()}

    def in_hull(self, center: dict[int, Fraction], columns: list[dict[int, Fraction]]) -> bool:
        """Whether the factors of the vertices are always at least 0, and sum to 1."""
        first, *others = [total(self.reader, c.values()) for c in (center, *columns)]
        reach = self.reach(columns)
        nonnegative = all(center.get(i, 0) >= reach.get(i, 0) for i in center | reach)
        return first == 1 and not any(others) and nonnegative

    def in_ball(
        self, center: dict[int, Fraction], columns: list[dict[int, Fraction]], round_count: int
    ) -> bool:
        """Whether the factors of W's generators always have a norm of at most 1."""
        reader, most = self.reader, self.reach([center, *columns])
        if self.W.p == "inf":
            return all(v <= 1 for v in most.values())
        if self.W.p == 1:
            return total(reader, most.values()) <= 1
        # Factors that follow one round factor z_k alone have squares s_k z_k^2, with |z| <= 1.
        squares, uses = {i: v * v for i, v in most.items()}, Counter(chain(center, *columns))
        own = [[squares.pop(i) for i in c if uses[i] == 1] for c in columns[:round_count]]
        others = total(reader, squares.values())
        return max([total(reader, values) for values in own], default=0) + others <= 1


class DesignMode:
    """One mode of the design. `needed` are the lines on (x, c, g) that its steps rely on."""

    def __init__(self, design: "DesignReading", form: Any) -> None:
        require(set(form) == {"plant", "laws", "W", "limits"}, "format", "a mode has {}", [*form])
        self.design, self.reader = design, design.reader
        reader, (n, c, g, r, m, q) = design.reader, design.sizes
        self.plant = [reader.table(listed(M, n), n + m + q + 1) for M in listed(form["plant"])]
        self.laws = [
            reader.table(listed(L, m + c), n + c + g + r + 1) for L in listed(form["laws"])
        ]
        require(self.plant and self.laws, "design", "a mode has no plant or no law")
        self.W = SpannedSet(reader, form["W"], q)
        require(set(form["limits"]) == {"H", "h"}, "format", "the limits are not {{H, h}}")
        self.limits = reader.halfspaces(form["limits"], n + c + m + c + q)
        require("lower" in form["W"] or not design.between, "design", "W is not a box")
        self.needed: Table = []

    def check(self, evidence: Any, problem: "ReducedProblem") -> set[int]:
        """Obligation 35. Returns the positions of the problem's matrices that the cases name."""
        reader, (n, c, g, r, m, _) = self.reader, self.design.sizes
        (self.center,) = reader.table([evidence["center"]], n + m)
        self.magnitudes = [
            v if v is None else reader.number(v) for v in listed(evidence["magnitudes"], n + m)
        ]
        self.sample(evidence["sampling"])
        middle = evidence["middle"] and reader.table(listed(evidence["middle"], n), n + m)
        require(middle or evidence["middle"] is None, "format", "`middle` is not a matrix")
        cases = listed(evidence["cases"], len(self.points[-1]) * len(self.laws))
        for k, law in enumerate(self.laws):
            # As matrices on (x, c, g, v, 1): those same signals, and (x - x*, u - u*, 1).
            width = n + c + g + r + 1
            signals = [axis(i, width) for i in range(n + c)]
            pairs = zip([*signals[:n], *law[:m]], self.center, strict=True)
            y = [[*line[:-1], line[-1] - shift] for line, shift in pairs]
            y.append(axis(width - 1, width))
            self.add_limits(signals + law, y)
            for point, case in zip(self.points[-1], cases[k :: len(self.laws)], strict=True):
                self.check_case(point, middle, y, law[m:], case, problem)
        return {case["matrix"] for case in cases}

    def sample(self, evidence: Any) -> None:
        """Set `points`, which give x - x* from y at the end of each step, and their errors."""
        design, (n, _, _, _, m, q) = self.design, self.design.sizes
        moved = []  # The plant on y.
        for M in self.plant:
            (constants,) = dots(self.reader, [[*self.center, *[ZERO] * q, ONE]], M)
            moved.append([[*line[:-1], f] for line, f in zip(M, constants, strict=True)])
        self.radii: Line = []
        self.between = [ZERO] * n
        if design.period is None:
            require(evidence is None, "format", "a discrete plant is not sampled")
            rests = self.center[:n]
            self.points = [
                [[[*a, f - x] for (*a, f), x in zip(M, rests, strict=True)] for M in moved]
            ]
            return
        sampling = Sampling(self.reader, moved, design.period, evidence)
        w = [*map(max, self.W.most(axes([ONE] * q)), self.W.most(axes([-ONE] * q)))]
        sizes = [*self.magnitudes, *w * sampling.steps, ONE]
        if design.between:
            require(not sampling.halvings, "sampling", "steps with a varying w are not halved")
            flows, bulge = sampling.with_varying_w(m, self.W.halfwidths)
        else:
            require(sampling.steps == 1, "sampling", "a constant w takes one step")
            flows = [sampling.step()]
        found = [*map(sampling.stand_ins, flows, listed(evidence["points"], len(flows)))]
        self.points, errors = [points for points, _ in found], [error for _, error in found]
        self.radii = sampling.bound("radii", errors[-1:], sizes)
        if design.between:
            with_bulge = (entrywise(add, error, bulge) for error in errors)
            self.between = sampling.bound("between", with_bulge, sizes)

    def state_after(self, point: Table, y: Table) -> tuple[Table, list[Table]]:
        """x at this point as a matrix on (x, c, g, v, 1), and the matrix of each copy of w."""
        n, _, _, _, m, q = self.design.sizes
        pairs = zip(point, self.center, strict=False)
        without_w = [[*line[: n + m], line[-1] + shift] for line, shift in pairs]
        starts = [n + m + i * q for i in range(len(self.points))]
        copies = [[line[k : k + q] for line in point] for k in starts]
        return exact_product(self.reader, without_w, y), copies

    def check_case(
        self,
        point: Table,
        middle: Table | None,
        y: Table,
        c_next: Table,
        case: Any,
        problem: "ReducedProblem",
    ) -> None:
        (n, c, g, _, m, _), V = self.design.sizes, self.design.outside
        width, mismatch = n + c + g, []
        if middle:
            self.reader.budget.table([*middle, *point, [*filter(None, self.magnitudes)]])
            for k, most in enumerate(self.magnitudes):
                column = [line[k] - own[k] for line, own in zip(point, middle, strict=True)]
                require(most is not None or not any(column), "step", "a mismatch has no bound")
                mismatch.append([v * (most or 0) for v in column])
            point = [own + line[n + m :] for line, own in zip(point, middle, strict=True)]
        x, copies = self.state_after(point, y)
        following, j = x + c_next, index(case["matrix"], len(problem.matrices))
        same_matrix = [line[:width] for line in following] == problem.matrices[j]
        require(same_matrix, "step", "a step of the design is not the problem's matrix {}", j)
        padding, images = [ZERO] * c, [*map(self.W.image, copies)]
        v_points, v_generators = V.image([line[width:-1] for line in following])
        generators = [z + padding for _, own in images for z in own] + v_generators
        generators += [z + padding for z in mismatch + axes(self.radii)]
        round_count = len(self.W.generators) if self.W.p == 2 else 0
        proofs = iter(listed(case["within"], len(self.W.points) * len(V.points)))
        for pushes in zip(*[own for own, _ in images], strict=True):  # One point of W in each copy.
            pushed = [total(self.reader, values) for values in zip(*pushes, strict=True)]
            rest = plus([line[-1] for line in following], pushed + padding)
            for v in v_points:
                problem.containment(j).check(plus(rest, v), generators, round_count, next(proofs))

    def add_limits(self, signals: Table, y: Table) -> None:
        """The lines for obligation 36. `signals` gives (x, c, u, c+) under one law."""
        reader, n, count = self.reader, self.design.sizes[0], len(signals)
        for line, most in zip(y, self.magnitudes, strict=False):
            if most is not None:
                self.require_that([line, [-v for v in line]], [most, most])
        normals = [line[:count] for line in self.limits]
        (for_between,) = dots(reader, [self.between], [[*map(abs, a[:n])] for a in normals])
        for_w = self.W.most([line[count:-1] for line in self.limits])
        offsets = plus([line[-1] for line in self.limits], plus(for_w, for_between), -1)
        self.require_that(exact_product(reader, normals, signals), offsets)
        on_x = [k for k, a in enumerate(normals) if any(a[:n])]
        normals, offsets = [normals[k] for k in on_x], [offsets[k] for k in on_x]
        for point in chain(*self.points) if self.design.between else ():
            x, copies = self.state_after(point, y)
            left = offsets
            for E in copies:
                pushes = exact_product(reader, [a[:n] for a in normals], E)
                left = plus(left, self.W.most(pushes), -1)
                reader.budget.table([left])
            self.require_that(exact_product(reader, normals, x + signals[n:]), left)

    def require_that(self, forms: Table, offsets: Line) -> None:
        """Each form.(x, c, g, v, 1) must be at most its offset, for every v."""
        width = sum(self.design.sizes[:3])
        for_v = self.design.outside.most([form[width:-1] for form in forms])
        triples = zip(forms, offsets, for_v, strict=True)
        lines = [[*form[:width], b - form[-1] - room] for form, b, room in triples]
        self.reader.budget.table(lines, kept=True)
        self.needed += lines


class ReducedProblem:
    """The problem's matrices on (x, c, g), its sets W, and the lines of each node."""

    def __init__(
        self, reader: Reader, system: System, stated: Any, nominal: Any, free: int
    ) -> None:
        self.reader, self.matrices, self.lines = reader, system.matrices, system.X_lines
        forms = stated.get("W", {"vertices": [["0"] * system.n]})
        edges = stated["switching"]["edges"] if type(forms) is list else None
        self.forms = {m.matrix: forms[edges[m.edge][2]] if edges else forms for m in system.moves}
        self.sets: dict[int, Containment] = {}
        if nominal is not None:
            require(set(nominal) == {"B", "H"}, "format", "`nominal` has {}", [*nominal])
            require(len(system.matrices) == 1, "design", "the nominal system has several matrices")
            (A,), (X,) = system.matrices, system.X_lines
            B, H = (reader.table(listed(nominal[k], len(M)), free) for k, M in (("B", A), ("H", X)))
            self.matrices = [[*map(add, A, B)]]
            self.lines = [[[*a, *more, b] for (*a, b), more in zip(X, H, strict=True)]]
            return
        require(free == system.inputs, "design", "the problem has {} inputs", system.inputs)
        if free:
            lifted_X = [[*a, *[ZERO] * free, b] for *a, b in system.X_lines[0]]
            self.lines = [lifted_X + reader.halfspaces(stated["XU"], system.n + free)]

    def containment(self, matrix: int) -> Containment:
        require(matrix in self.forms, "rule", "no edge has the matrix {}", matrix)
        form = self.forms[matrix]
        if id(form) not in self.sets:
            self.sets[id(form)] = Containment(self.reader, form)
        return self.sets[id(form)]

    def check_implied(self, node: int, derived: Any, needed: Table) -> None:
        """Obligation 36: each needed line is a known one, or is weaker by its offset."""
        known = list(self.lines[node])
        for entry in listed(derived):
            used = [known[index(i, len(known))] for i in listed(entry["from"])]
            (weights,) = self.reader.table([entry["weights"]], len(used))
            require(used and min(weights) >= 0, "design limits", "bad weights {}", entry)
            known += exact_product(self.reader, [weights], used)
            self.reader.budget.table(known[-1:], kept=True)
        self.reader.budget.table(known)
        least: dict[tuple[tuple[int, int], ...], Fraction] = {}
        for *a, b in known:
            key = tuple(map(Fraction.as_integer_ratio, a))
            least[key] = min(b, least.get(key, b))
        self.reader.budget.table(needed)
        for *a, b in needed:
            offset = least.get(tuple(map(Fraction.as_integer_ratio, a)))
            holds = (offset is not None and offset <= b) or (b >= 0 and not any(a))
            require(holds, "design limits", "node {} lacks a line that the design needs", node)


Memory = tuple[int, ...]


class SwitchingRule:
    """Which modes may follow each other. A memory is what the rule keeps of the past."""

    def __init__(self, form: Any, modes: int) -> None:
        self.form, self.modes, self.fresh = form, modes, list[Memory]([(0,)])
        if set(form) == {"edges"}:
            self.edges: dict[Memory, list[tuple[int, Memory]]] = {}
            for edge in listed(form["edges"]):
                start, end = (index(node, MAX_NODES) for node in listed(edge, 3)[:2])
                self.edges.setdefault((start,), []).append((index(edge[2], modes), (end,)))
        elif set(form) == {"dwell"}:
            self.fresh = [(j, index(form["dwell"], MAX_NODES + 1, 1)) for j in range(modes)]
        else:
            known = set(form) in ({"burst"}, {"misses", "window"})
            require(known and modes == 2, "rule", "{} is no rule for {} modes", [*form], modes)
            for key, count in form.items():
                index(count, MAX_NODES + 1, int(key == "window"))
            self.fresh = [(0,)] if "burst" in form else [()]

    def following(self, memory: Memory) -> list[tuple[int, Memory]]:
        """Each mode that may act next, with the memory after it."""
        form = self.form
        if "edges" in form:
            return self.edges.get(memory, [])
        if "dwell" in form:
            mode, age = memory
            others = [(j, (j, 1)) for j in range(self.modes) if j != mode and age >= form["dwell"]]
            return [(index(mode, self.modes), (mode, min(age + 1, form["dwell"]))), *others]
        if "burst" in form:
            (count,) = memory
            return [(0, (0,)), (1, (count + 1,))] if count < form["burst"] else [(0, (0,))]
        after = [[age + 1 for age in ages] for ages in (memory, (0, *memory))]
        hit, miss = (tuple(age for age in ages if age < form["window"]) for ages in after)
        return [(0, hit), (1, miss)] if len(memory) < form["misses"] else [(0, hit)]


class DesignReading:
    """A design, read exactly. `check` confirms that it reduces to the problem."""

    def __init__(self, form: Any) -> None:
        keys = {"sizes", "sample_time", "between_samples", "outside", "modes", "rule", "nominal"}
        require(set(form) - {"names"} == keys, "format", "the design has the keys {}", [*form])
        require(set(form["sizes"]) == set(SIZES), "format", "the sizes are {}", [*form["sizes"]])
        self.form = form
        self.sizes = [index(form["sizes"][k], MAX_SIGNALS + 1, int(k == "plant")) for k in SIZES]
        self.reader = reader = Reader(sum(self.sizes[:2]), 3)  # It has a budget of its own.
        self.period = None if form["sample_time"] is None else reader.number(form["sample_time"])
        self.between = form["between_samples"]
        require(type(self.between) is bool, "format", "`between_samples` is {}", self.between)
        timed = not self.between if self.period is None else self.period > 0
        require(timed, "design", "no sample time above 0")
        self.outside = SpannedSet(reader, form["outside"], self.sizes[3])
        self.modes = [DesignMode(self, mode) for mode in listed(form["modes"])]
        require(self.modes, "design", "there is no mode")
        self.rule = SwitchingRule(form["rule"], len(self.modes))

    def check(self, system: System, stated: Any, evidence: Any) -> None:
        require(self.reader.n == system.n, "design", "the problem has {} states", system.n)
        problem = ReducedProblem(self.reader, system, stated, self.form["nominal"], self.sizes[2])
        nodes: dict[Memory, int] = {}
        for node, ages in (listed(entry, 2) for entry in listed(evidence["memories"])):
            memory = tuple(index(v, MAX_NODES + 1) for v in listed(ages))
            require(memory not in nodes, "rule", "the memory {} is listed twice", memory)
            nodes[memory] = index(node, system.nodes)
        steps = set()  # Obligation 33. Each is a node, a mode and the next node.
        for memory, node in nodes.items():
            following = self.rule.following(memory)
            # A design that cannot go on would meet its limits merely because time stops.
            require(following, "rule", "the memory {} has no way out", memory)
            self.reader.budget.spend(len(self.modes), 0, 0)
            self.reader.budget.hold(3 * len(following), 0)
            for mode, after in following:
                require(after in nodes, "rule", "the memory {} has no node", after)
                steps.add((node, mode, nodes[after]))
        require(nodes.keys() >= set(self.rule.fresh), "rule", "a fresh memory has no node")
        proofs = listed(evidence["modes"], len(self.modes))
        used = {
            k: self.modes[k].check(proofs[k], problem) for k in sorted({k for _, k, _ in steps})
        }
        moves = {(move.start, move.matrix, move.end) for move in system.moves}
        leaving: list[set[int]] = [set() for _ in range(system.nodes)]
        for start, mode, end in steps:
            self.reader.budget.spend(2 * len(used[mode]), 0, 0)
            found = all((start, j, end) in moves for j in used[mode])
            require(found, "rule", "mode {} has no moves from node {} to {}", mode, start, end)
            leaving[start].add(mode)
        for node, derived in enumerate(listed(evidence["derived"], system.nodes)):
            needed = [line for k in leaving[node] for line in self.modes[k].needed]
            problem.check_implied(node, derived, needed)
            system.met["design limits"] += len(needed)
        system.met.update({"rule": len(steps), "step": sum(map(len, used.values()))})
        if self.period is not None:
            system.met["sampling"] = len(used)


def check_design(system: System, document: Any) -> str:
    """Confirm that the design reduces to the problem. Returns the design's SHA-256."""
    try:
        design = DesignReading(document["design"])
        fitting = (document["claim"]["kind"] == "tube") == (design.form["nominal"] is not None)
        require(fitting, "design", "only a tube has `nominal`, and needs it")
        design.reader.values |= system.values
        design.check(system, document["problem"], document["reduction"])
        return fingerprint(design.reader, design.form)
    except Rejected as error:
        raise Rejected(f"{error}{IN_THE_DESIGN}") from None


# ==== Part 14. The design in words ===============================================================
# Nothing here can make a certificate pass.

MOST_SHOWN = 16  # Of the matrices in a list.


def decimal(value: Fraction) -> str:
    """A number with all of its digits."""
    top, bottom = value.as_integer_ratio()
    if size((top, bottom)) > 4096:
        return "(a long number)"
    for places in range(41):
        if not top % bottom:
            digits = str(abs(top) // bottom).rjust(places + 1, "0")
            point = len(digits) - places
            return "-" * (top < 0) + f"{digits[:point]}.{digits[point:]}".removesuffix(".")
        top *= 10
    return str(value)


def expression(factors: Iterable[Fraction], names: Sequence[str]) -> str:
    """The sum of the factors times the names. A factor after the last name is a constant."""
    text = ""
    for factor, name in zip_longest(factors, names):
        if factor:
            number = decimal(abs(factor))
            term = number if name is None else name if number == "1" else f"{number}*{name}"
            text += (" - " if factor < 0 else " + ") + term
    return "-" * text.startswith(" -") + text[3:] or "0"


def signal_names(design: DesignReading) -> list[list[str]]:
    """The labels, if they are plain words that cannot be confused, and otherwise letters."""
    labels = design.form.get("names")
    letters = [
        [f"{letter}{k + 1}" for k in range(count)]
        for letter, count in zip("xcgvuw", design.sizes, strict=True)
    ]
    if type(labels) is not list or len(labels) != sum(design.sizes):
        return letters
    word = re.compile("(?=.{1,40}$)(?!next )[A-Za-z][A-Za-z0-9_]*( [A-Za-z0-9_]+)*")
    given = iter(labels)
    names = [
        [
            v if type(v) is str and word.fullmatch(v) else own
            for own, v in zip(part, given, strict=False)
        ]
        for part in letters
    ]
    return names if len({*chain(*names)}) == len(labels) else letters


def set_in_words(S: SpannedSet, names: list[str]) -> list[str]:
    def vector(numbers: Iterable[Fraction]) -> str:
        return f"({', '.join(map(decimal, numbers))})"

    signal = f"({', '.join(names)})"
    if "lower" in S.form:
        sides = zip(names, S.points[0], S.halfwidths, strict=True)
        return [f"{decimal(c - r)} <= {name} <= {decimal(c + r)}" for name, c, r in sides]
    if S.p is None:
        return [f"{signal} is in the hull of {', '.join(map(vector, S.points))}"]
    terms = "".join(f" + t{k + 1}*{vector(g)}" for k, g in enumerate(S.generators))
    return [f"{signal} = {vector(S.points[0])}{terms}, where the {S.p}-norm of t is at most 1"]


def matrices_in_words(
    title: str, matrices: list[Table], left: list[str], right: list[str]
) -> list[str]:
    """The first matrix as equations, and of the others the equations that differ from its."""
    lines = []
    for j, M in enumerate(matrices[:MOST_SHOWN]):
        which = f" {j + 1} of {len(matrices)}" * (len(matrices) > 1)
        lines.append(f"{title}{which}{', where it differs from the first' * bool(j)}:")
        for name, line, first in zip(left, M, matrices[0], strict=True):
            lines += [f"  {name} = {expression(line, right)}"] * (not j or line != first)
    return lines + ["The others are in the file."] * (len(matrices) > MOST_SHOWN)


RULES = {
    "dwell": "Each mode, once entered, lasts at least {dwell} samples.",
    "burst": "Mode 1 occurs at most {burst} times in a row.",
    "misses": "Mode 1 occurs at most {misses} times in any {window} samples.",
    "edges": "The modes follow these edges [from, to, mode], starting at 0: {edges}",
}
MIXED = "The {} is any mixture of these {}, chosen anew at each sample."
INTERPOLATED = (
    "The {} is any multi-affine interpolation of these {} corners, chosen anew at each sample."
)


def starting_nodes(document: Any) -> list[int]:
    """The problem's node for each fresh memory. The evidence chooses them, so they are shown."""
    nodes = {tuple(memory): node for node, memory in document["reduction"]["memories"]}
    design = document["design"]
    return [nodes[memory] for memory in SwitchingRule(design["rule"], len(design["modes"])).fresh]


def design_lines(form: Any) -> list[str]:
    """The design as the checker reads it, for comparison with the real one."""
    design = DesignReading(form)
    x, c, g, v, u, w = signal_names(design)
    following, lines = [f"next {name}" for name in x], ["The plant is discrete."]
    if design.period is not None:
        following = [f"d/dt {name}" for name in x]
        lines = [f"The plant is sampled every {decimal(design.period)}, and its input is held."]
        constant = "The disturbance is constant over a sample, and the limits apply at the samples."
        varying = "The disturbance may vary within a sample, and the limits apply at all times."
        lines.append(varying if design.between else constant)
    if len(design.modes) > 1 or form["rule"] != {"edges": [[0, 0, 0]]}:
        lines += [
            text.format_map(form["rule"]) for key, text in RULES.items() if key in form["rule"]
        ]
    lines += [f"Chosen freely at each sample: {', '.join(g)}"] * bool(g)
    if v:
        lines += ["Outside signals:", *(f"  {line}" for line in set_in_words(design.outside, v))]
    c_next = [f"next {name}" for name in c]
    for k, mode in enumerate(design.modes):
        choice = MIXED if design.period is None else INTERPOLATED
        own = [choice.format("plant", len(mode.plant))] * (len(mode.plant) > 1)
        own += matrices_in_words("Plant", mode.plant, following, x + u + w)
        if u or c:
            own += [MIXED.format("controller", len(mode.laws))] * (len(mode.laws) > 1)
            own += matrices_in_words("Controller", mode.laws, u + c_next, x + c + g + v)
        if w:
            own += ["Disturbance:", *(f"  {line}" for line in set_in_words(mode.W, w))]
        own.append("Limits:" if mode.limits else "There are no limits.")
        signals = x + c + u + c_next + w
        own += [f"  {expression(a, signals)} <= {decimal(b)}" for *a, b in mode.limits]
        lines += [f"Mode {k}:", *(f"  {line}" for line in own)] if len(design.modes) > 1 else own
    if form["nominal"] is not None and g:
        B, H = (design.reader.table(form["nominal"][key], len(g)) for key in "BH")
        left = [f"next {name}" for name in x + c]
        lines += matrices_in_words("What the plan adds to the nominal system", [B], left, g)
        left = [f"line {k + 1}" for k in range(len(H))]
        lines += matrices_in_words("What the plan adds to each line of X", [H], left, g)
    return ["The design, as it was read:", *(f"  {line}" for line in lines)]


# ==== Part 15. Reading the certificate, and the verdict ==========================================


def read_disturbance(reader: Reader, form: Any, hints: Any) -> Disturbance:
    if set(form) == {"H", "h"}:
        return HalfspaceDisturbance(reader, form, hints)
    if set(form) == {"center", "generators", "p"} and form["p"] != "inf":
        p = reader.number(form["p"])
        require(p >= 1, "support", "p is {}", form["p"])
        if p > 1:
            return RoundDisturbance(reader, form, p, hints)
    return Disturbance(reader, form)


def read_system(problem: Any, hints: Any, version: int = 1) -> System:
    keys, n, s = set(problem), len(listed(listed(problem["A"])[0])), len(problem["A"])
    allowed = {"A", "X", "W", "name", "states", "units", "constraints"}
    if version > 1:
        allowed |= {"B", "XU", "inputs"} if "B" in keys else {"switching"}
    if version > 2:
        allowed.add("initial")
    require(keys <= allowed, "format", "the keys are {}", [*problem])
    require(0 < n <= MAX_STATES and s <= MAX_MATRICES, "limits", "size of A")
    kind = ControlSystem if "B" in keys else SwitchingSystem if "switching" in keys else System
    system = kind(n, version)
    matrices = [system.table(listed(matrix, n), n) for matrix in problem["A"]]
    W, X = problem.get("W", {"vertices": [["0"] * n]}), [problem["X"]]

    if isinstance(system, SwitchingSystem):
        graph = problem["switching"]
        if type(W) is list:
            pairs = zip(W, listed(hints, len(W)), strict=True)
            disturbances = [read_disturbance(system, form, hint) for form, hint in pairs]
        else:
            disturbances = [read_disturbance(system, W, hints)] * len(listed(graph["modes"]))
        moves = system.read_moves(graph, s, disturbances)
        X = listed(X[0], system.nodes) if type(X[0]) is list else X * system.nodes
    else:
        disturbance = read_disturbance(system, W, hints)
        moves = [Move(0, 0, 0, j, disturbance) for j in range(s)]

    if isinstance(system, ControlSystem):
        system.inputs = m = index(len(listed(problem["B"][0][0])), MAX_STATES + 1, 1)
        for matrix, B in zip(matrices, listed(problem["B"], s), strict=True):
            for line, more in zip(matrix, system.table(listed(B, n), m), strict=True):
                line += more
    system.define(matrices, moves, [system.halfspaces(form) for form in X])
    if isinstance(system, ControlSystem):
        system.XU = system.rows(
            system.halfspaces(problem["XU"], system.cost.width), 0, system.grain
        )
    if "initial" in keys:
        system.region = system.halfspaces(problem["initial"])
    return system


def check_claim(system: System, claim: Any, proof: Any) -> Outcome:
    checks: dict[str, Callable[[System, Any, Any], Outcome]] = {
        "mrpi": check_mrpi,
        "set": check_set,
        "rounded": check_rounded,
    }
    if not system.inputs:
        checks["analysis"] = check_analysis
    if system.version > 1:
        checks |= {"bracket": check_bracket, "controllable": check_controllable}
        if not system.inputs and not system.switching:
            checks["tube"] = check_tube
    if system.version > 2:
        checks["plans"] = check_plans
        if not system.inputs:
            checks["ellipsoid"] = check_quadratic_set
    if system.version > 2 and "runaway" in proof:
        checks["bracket"] = check_runaway
    require(claim["kind"] in checks, "format", "the claim is {}", claim)
    if system.version < 3 or "initial" not in claim:
        return checks[claim["kind"]](system, claim, proof)
    rest = {key: value for key, value in claim.items() if key != "initial"}
    outcome = checks[claim["kind"]](system, rest, proof)
    check_initial(system, claim["initial"], outcome.run, proof)
    return outcome._replace(status=with_region(outcome.status, claim["initial"]))


def with_region(status: int, initial: bool | None) -> int:
    """The exit status of a claim together with its verdict on the starting region."""
    return 1 if initial is False or status == 1 else status if initial else 3


QUESTIONS = {
    "initial": "Is every start in the starting region safe?",
    "admissible": "Is the set inside X?",
    "invariant": "Is the set {invariant}?",
    "maximal": "Is the set equal to {M}?",
    "stable": "Is the family uniformly exponentially stable?",
    "nonempty": "Is {subject} nonempty?",
    "origin": "Is the origin in M?",
    "finitely_determined": "Is M finitely determined?",
    "common": "Is some state safe whichever node the system starts in?",
}
NOT_SAFE = "Nothing is proven about its invariance: do not use it as a safe set."
HEADLINES = {
    "mrpi determined": "Proven: M = X_{steps}. It is {is_nonempty}, inside X, invariant and "
    "maximal.",
    "mrpi empty": "Proven: M is EMPTY, because X_{steps} is. No state is safe forever.",
    "mrpi undetermined": "NOT DECIDED. Proven only: M lies inside X_{steps}, an outer bound. "
    + NOT_SAFE,
    "bracket determined": "Proven: the set is {M}. It is {is_nonempty}, inside X, {invariant} "
    "and maximal.",
    "bracket bracketed": "Proven: the set is {is_nonempty}, inside X and {invariant}. "
    "It lies in {M}.",
    "bracket empty": "Proven: {M} is EMPTY. No state is safe forever.",
    "bracket undetermined": "NOT DECIDED. Proven only: {M} lies inside the set, an outer bound. "
    + NOT_SAFE,
    "controllable": "Proven: the set lies in K, the states that can be steered into the target in "
    "{steps} steps within the constraints. That does not make it invariant.",
    "plans": "Proven: the set is nonempty, inside X and control-invariant. It consists of the "
    "states x that have a plan: some (u, v) for which (x, u, v) meets the listed rows. That u is "
    "allowed and keeps the state in the set.",
    "ellipsoid": "The set is the ellipsoid (x - center)' P (x - center) <= 1. Proven: P is "
    "positive definite, so the set is bounded and has an interior.",
    "tube": "Proven: the tube is nonempty, and an error x - z that starts in it stays in it. The "
    "true state x is then in X whenever the nominal state z meets the tightened constraints.",
}
REDUCES = (
    "Proven: the design reduces to the problem, so a convex set or a tube that is safe for the "
    "problem is safe for the design."
)
STARTS = (
    "The design starts at the problem's nodes {}. `reduction.memories` gives its node after each "
    "past."
)
NO_GAP = "Proven: the gap is 0, so the set is exactly {M}."
STATEMENTS = {
    "index": "Proven: the determination index is exactly {index}.",
    "facets": "Proven: {subject} has an irredundant description with {facets} rows. "
    "Unless it is flat, these are its facets.",
    "gap": "Proven: the gap is at most {gap}. {M} lies in the set stretched about its center by "
    "the factor 1 + gap.",
    "binary": "Proven: the set is {is_nonempty}, inside X and {invariant}, as written{floats}.",
    "close": "Proven: the set is within {close} of {M}, relative to {M}'s widths. "
    "An infinite width bounds nothing, and close does not mean invariant.",
    "rate_lower": "Proven: the joint spectral radius is at least {rate_lower}.",
    "rate_upper": "Proven: the joint spectral radius is at most {rate_upper}.",
}


def statements(system: System, claim: Any, outcome: Outcome) -> list[str]:
    """The claim in plain words. M is the maximal invariant set, which is called C with inputs."""
    words = claim | {
        "M": "K" if claim["kind"] == "controllable" else "C" if system.inputs else "M",
        "invariant": "control-invariant" if system.inputs else "invariant",
        "subject": "the set" if "set" in claim else "M",
        "is_nonempty": "nonempty at the other nodes" if outcome.warnings else "nonempty",
    }
    types = [
        name for bits, name in ((24, "single"), (53, "double")) if bits in claim.get("binary", ())
    ]
    words["floats"] = f" and with its numbers rounded to {' and '.join(types)} precision" * any(
        types
    )
    answers = {True: " Proven yes.", False: " Proven NO.", None: " Not decided."}
    asked = [key for key in QUESTIONS if key in claim and type(claim[key]) is not list]
    lines = [QUESTIONS[key].format_map(words) + answers[claim[key]] for key in asked]
    headline = f"{claim['kind']} {claim['status']}" if "status" in claim else claim["kind"]
    made = [HEADLINES[headline]] if headline in HEADLINES else []
    texts = STATEMENTS | ({"gap": NO_GAP} if claim.get("gap") == "0" else {})
    made += [text for key, text in texts.items() if claim.get(key) is not None]
    lines += [text.format_map(words) for text in made]
    if claim.get("nonempty") is False and headline == "controllable":
        lines.append("Proven: K is EMPTY.")
    elif headline in ("bracket bracketed", "controllable", "plans") and claim.get("gap") is None:
        lines.append(f"Nothing is proven about how much larger {words['M']} is.")
    if claim.get("node_facets") is not None:
        lines.append(f"Proven: the nodes have {json.dumps(claim['node_facets'])} of those rows.")
    if system.region is not None and "initial" not in claim:
        lines.append("Nothing is proven about the starting region.")
    return [*outcome.warnings, *lines, *outcome.lines]


REQUIREMENTS = {
    "safe": "a nonempty set that is inside X and invariant",
    "maximal": "a nonempty set that is inside X, invariant and maximal",
}


class Verdict(NamedTuple):
    """What a valid certificate proves. `obligations` counts the steps checked under each name.

    `safe` and `maximal` are as in Outcome: True if proven, False if refuted, and else None.
    So is `initial`, which says that the starting region is safe, if the problem `has_region`.
    """

    claim: dict[str, Any]
    exit_status: int
    problem_sha256: str
    obligations: dict[str, int]
    lines: list[str]
    safe: bool | None = None
    maximal: bool | None = None
    set_sha256: str | None = None
    has_region: bool = False
    initial: bool | None = None
    design_sha256: str | None = None  # None unless a design is proven to reduce to the problem.

    def gate(self, requirement: str) -> int:
        """0 if the requirement is proven, 1 if it is refuted, and else 3."""
        answers = {"safe": [self.safe], "maximal": [self.safe, self.maximal]}[requirement]
        answers += [self.initial] if self.has_region else []
        return 1 if False in answers else 3 if None in answers else 0

    def gate_line(self, requirement: str) -> str:
        answer = {0: "Proven.", 1: "REFUTED.", 3: "NOT PROVEN."}[self.gate(requirement)]
        region = ", and that holds the starting region" if self.has_region else ""
        return f"Required: {REQUIREMENTS[requirement]}{region}. {answer}"


def parse(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            reject("format", "a JSON key is repeated")
        return found

    def refuse(text: str) -> None:
        reject("format", "{} is a floating-point number", text)

    require(len(data) <= MAX_BYTES, "limits", "the file is larger than {} bytes", MAX_BYTES)
    try:
        return json.loads(data, object_pairs_hook=unique, parse_float=refuse, parse_constant=refuse)
    except ValueError as error:  # Bad JSON raises a subclass, and int's limit the class itself.
        require(type(error) is not ValueError, "limits", "a decimal integer is too long")
        raise


def verdict_on(document: Any) -> Verdict:
    stated, problem, claim = document["format"], document["problem"], document["claim"]
    known = any(same(stated, each) for each in (FORMAT, FORMAT_2, FORMAT_3))
    require(known, "format", "unknown: {}", stated)
    system = read_system(problem, document["support"], stated["version"])
    has_design = stated["version"] > 2 and "design" in document
    design_digest = check_design(system, document) if has_design else None
    outcome = check_claim(system, claim, document["proof"])

    # The name is cut and escaped, so that it cannot pass for a line of the verdict.
    name = json.dumps(str(problem.get("name", "unnamed"))[:60])
    sizes = f"states {system.n}, matrices {len(system.matrices)}, constraints {len(system.X)}"
    sizes += f", inputs {system.inputs}" if system.inputs else ""
    sizes += f", nodes {system.nodes}" if system.switching else ""
    reader = Reader(system.n)
    reader.values = system.values
    digest = fingerprint(reader, problem)
    sets = {key: fingerprint(reader, claim[key]) for key in ("set", "target") if claim.get(key)}
    if claim["kind"] == "ellipsoid":
        sets["set"] = fingerprint(reader, {key: claim[key] for key in ("P", "center")})
    lines = [f"Problem {name}: {sizes}", f"Problem SHA-256: {digest}"]
    lines += [f"{key.title()} SHA-256: {value}" for key, value in sets.items()]
    lines += statements(system, claim, outcome)
    if has_design:
        where = [STARTS.format(starting_nodes(document))] if system.nodes > 1 else []
        lines += [f"Design SHA-256: {design_digest}", *where, REDUCES]
    status, safe, maximal, *_ = outcome
    found = Verdict(claim, status, digest, dict(system.met), lines, safe, maximal, sets.get("set"))
    found = found._replace(has_region=system.region is not None, initial=claim.get("initial"))
    return found._replace(design_sha256=design_digest)


def check(data: bytes) -> Verdict:
    """Check the bytes of a certificate. Returns what they prove, or raises Rejected."""
    try:
        return verdict_on(parse(data))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Rejected(f"format: malformed certificate ({shown(error)})") from error
    except (RecursionError, MemoryError) as error:
        raise Rejected("limits: the certificate is nested too deeply or is too large") from error


def read_arguments(arguments: list[str]) -> tuple[str, str | None]:
    """The certificate's path, and what is required of it."""
    match arguments:
        case [path]:
            return path, None
        case [path, "--require", word] | ["--require", word, path] if word in REQUIREMENTS:
            return path, word
    raise ValueError(f"the arguments are {shown(arguments)}")


def main(arguments: list[str]) -> int:
    try:
        path, requirement = read_arguments(arguments)
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        verdict = check(data)
    except (OSError, ValueError) as error:
        usage = "python -I -S checker.py CERTIFICATE [--require safe|maximal]"
        print(f"usage: {usage} ({error})", file=sys.stderr)
        return 2
    except Rejected as error:
        print(f"REJECTED. {error}")
        return 4
    reading = design_lines(parse(data)["design"]) if verdict.design_sha256 else []
    print("The certificate is valid.", *reading, *verdict.lines, sep="\n")
    if reading:
        print("Every other statement above is about the problem, and may be false of the design.")
    if requirement is None:
        return verdict.exit_status
    print(verdict.gate_line(requirement))
    return verdict.gate(requirement)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
