"""Check an exactrpi certificate: python -I -S checker.py CERTIFICATE

This file is the whole trusted base. It uses integers and fractions only, searches for nothing
and shares no code with the solver. docs/certificate.md defines its terms and obligations.
Exit status: 0 proven yes, 1 proven no, 2 usage, 3 not decided, 4 certificate rejected.
"""

import hashlib
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from math import gcd, isqrt, lcm
from operator import mul
from typing import Any, NamedTuple

FORMAT = {"name": "exactrpi-certificate", "version": 1}
MAX_BYTES, MAX_DIGITS, MAX_EXPONENT = 2**27, 100_000, 10_000
MAX_STATES, MAX_MATRICES, MAX_ROWS, MAX_DEPTH = 200, 4096, 1_000_000, 20_000
MAX_NUMBER_BITS, MAX_HELD_BITS, MAX_WORK = 2**21, 2**32, 2 * 10**10
NUMBER = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?(?:e(-?[0-9]{1,9}))?)(?:/([1-9][0-9]*))?")
CUT_BITS = 60

Ints = Sequence[int]
Support = Callable[[Ints], tuple[Fraction, Fraction]]


class Rejected(Exception):
    """The certificate does not prove its claim. The message starts with the obligation."""


def require(condition: object, obligation: str, message: str, *values: object) -> None:
    """Reject unless the condition holds. Long numbers are shortened for the message only."""
    if not condition:
        shown = [
            Context(prec=25).divide(v.numerator, v.denominator)
            if isinstance(v, int | Fraction) and not isinstance(v, bool)
            else ascii(v)[:120]
            for v in values
        ]
        raise Rejected(f"{obligation}: {message.format(*shown)}")


# ---- Reading --------------------------------------------------------------------------------


def listed(value: Any, length: int | None = None) -> list[Any]:
    require(type(value) is list, "format", "expected a list, found {}", value)
    require(length in (None, len(value)), "format", "{} entries, not {}", len(value), length)
    return list(value)


def integer(value: Any) -> int:
    """A JSON integer, or hexadecimal text for a long one."""
    if type(value) is str and re.fullmatch("-?0x[0-9a-f]+", value):
        require(4 * len(value) <= MAX_NUMBER_BITS, "limits", "an integer is too long")
        return int(value, 16)
    require(type(value) is int, "format", "expected an integer, found {}", value)
    return int(value)


def index(value: Any, stop: int, start: int = 0) -> int:
    inside = type(value) is int and start <= value < stop
    require(inside, "format", "{} is not an integer from {} to {}", value, start, stop - 1)
    return int(value)


def same(first: object, second: object) -> bool:
    """Equal as JSON, where true is not 1."""
    return json.dumps(first, sort_keys=True) == json.dumps(second, sort_keys=True)


def dot(u: Iterable[int], v: Iterable[int]) -> int:
    return sum(map(mul, u, v))


def size(numbers: Iterable[int]) -> int:
    return max(map(int.bit_length, numbers), default=0)


class Row(NamedTuple):
    """a.x <= b, with low <= b <= high. The two differ only where b is irrational."""

    a: Ints
    low: int
    high: int
    depth: int = 0
    parent: "Row | None" = None

    def moved(self, low: Fraction | int, high: Fraction | int) -> "Row":
        """The row whose offset is larger by an amount between low and high."""
        d = lcm(low.denominator, high.denominator)
        a = self.a if d == 1 else [d * v for v in self.a]
        least, most = (v.numerator * (d // v.denominator) for v in (low, high))
        return Row(a, d * self.low + least, d * self.high + most)


class Point(NamedTuple):
    """The point x / d, with d > 0."""

    d: int
    x: Ints

    def satisfies(self, row: Row) -> bool:
        return dot(row.a, self.x) <= row.low * self.d

    def breaks(self, row: Row) -> bool:
        return dot(row.a, self.x) > row.high * self.d


class Reader:
    """Reads numbers, and keeps account of the work, the memory and the obligations met."""

    def __init__(self, n: int) -> None:
        self.n, self.work, self.held = n, 0, 0
        self.met: Counter[str] = Counter()

    def spend(self, products: int, bits: int, other_bits: int, held: int = 0) -> None:
        """Charge for products of two numbers of these lengths before they are computed."""
        self.work += products * (bits // 64 + 4) * (other_bits // 64 + 4)
        self.held += held
        require(max(bits, other_bits) <= MAX_NUMBER_BITS, "limits", "numbers grow too long")
        require(self.held <= MAX_HELD_BITS, "limits", "the numbers would not fit in memory")
        require(self.work <= MAX_WORK, "limits", "the check would take too much arithmetic")

    def number(self, text: Any) -> Fraction:
        match = NUMBER.fullmatch(text) if type(text) is str else None
        if match is None:
            raise Rejected(f"format: expected a number as text, found {ascii(text)[:60]}")
        exponent = abs(int(match[2] or 0))
        require(len(text) <= MAX_DIGITS and exponent <= MAX_EXPONENT, "limits", "number {}", text)
        bits = 4 * (len(text) + exponent)
        self.spend(4, bits, bits, held=bits)
        value = Fraction(Decimal(match[1]))  # Unlike int, Decimal reads any number of digits.
        return value / int(Decimal(match[3])) if match[3] else value

    def table(self, texts: Any, width: int) -> list[list[Fraction]]:
        return [[self.number(v) for v in listed(line, width)] for line in listed(texts)]

    def whole(self, table: list[list[Fraction]]) -> tuple[list[list[int]], int]:
        """The table as integers over their least common denominator."""
        d, count = 1, sum(map(len, table))
        for denominator in {v.denominator for line in table for v in line}:
            d = lcm(d, denominator)
            self.spend(1, d.bit_length(), denominator.bit_length())
        bits = d.bit_length()
        self.spend(count, bits, bits, held=count * bits)
        return [[v.numerator * (d // v.denominator) for v in line] for line in table], d

    def primitive(self, line: list[Fraction]) -> list[int]:
        """The positive multiple whose entries are coprime integers."""
        return coprime(self.whole([line])[0][0])

    def halfspaces(self, form: Any) -> list[list[Fraction]]:
        """The lines [a, b] of {H, h}, or of {lower, upper} with the upper bounds first."""
        if set(form) == {"H", "h"}:
            normals = self.table(form["H"], self.n)
            offsets = self.table([form["h"]], len(normals))[0]
            return [[*a, b] for a, b in zip(normals, offsets, strict=True)]
        require(set(form) == {"lower", "upper"}, "format", "a set has the keys {}", sorted(form))
        return [
            [Fraction(sign * (i == k)) for i in range(self.n)] + [sign * self.number(text)]
            for sign, key, absent in ((1, "upper", "inf"), (-1, "lower", "-inf"))
            for k, text in enumerate(listed(form[key], self.n))
            if text != absent
        ]

    def point(self, entry: Any, rows: Sequence[Row], obligation: str, skip: int = -1) -> Point:
        """Read a point [d, x...] and confirm that it satisfies each row but the skipped one."""
        d, *x = map(integer, listed(entry, self.n + 1))
        require(d > 0, obligation, "a point has the denominator {}", d)
        point = Point(d, x)
        for i, row in enumerate(rows):
            if i != skip and not point.satisfies(row):
                message = "the point fails a row of depth {} (number {} of those tested) by {}"
                gap = Fraction(dot(row.a, x) - row.low * d, d * max(1, *map(abs, row.a)))
                require(False, obligation, message, row.depth, i, gap)
        self.met[obligation] += 1
        return point

    def points(self, entries: list[Any], rows: Sequence[Row]) -> None:
        """Charge for testing these points on these rows."""
        longest = size(integer(v) for entry in entries for v in listed(entry))
        bits = sum(size([*row.a, row.low]) for row in rows) // max(1, len(rows))
        self.spend(len(entries) * len(rows) * (self.n + 1), bits, longest)


def coprime(numbers: Ints) -> list[int]:
    divisor = gcd(*numbers) or 1
    return [v // divisor for v in numbers]


# ---- The system and its rows ----------------------------------------------------------------


def power(t: int, exponent: int, bits: int, up: bool) -> int:
    """(t / 2^bits)^exponent in units of 2^-bits, for 0 <= t <= 2^bits, rounded up or down."""
    result, carry = 1 << bits, (1 << bits) - 1 if up else 0
    for digit in bin(exponent)[2:]:
        result = (result * result + carry) >> bits
        if digit == "1":
            result = (result * t + carry) >> bits
    return result


def raised(t: int, exponent: Fraction, bits: int, up: bool) -> int:
    """The same for a rational exponent. Bisection keeps the root between low and high."""
    low, high = 0, 1 << bits
    while high - low > 1:
        middle = (low + high) // 2
        if power(middle, exponent.denominator, bits, not up) < t:
            low = middle
        else:
            high = middle
    return power(high if up or t == 1 << bits else low, exponent.numerator, bits, up)


def norm(z: Ints, q: Fraction, bits: int) -> tuple[int, int]:
    """Integers below and above the q-norm of z, for 1 < q < infinity."""
    if q == 2 or not any(z):
        root = isqrt(dot(z, z))
        return root, root + (root * root < dot(z, z))
    top, bits = max(map(abs, z)), bits + 2 * q.numerator.bit_length() + 32
    one = 1 << bits  # The norm is top / (1 / S)^(1/q), where S sums (|z_k| / top)^q.
    small = sum(raised(abs(v) * one // top, q, bits, False) for v in z if v)
    large = sum(raised(-(-abs(v) * one // top), q, bits, True) for v in z if v)
    low = top * one // raised(-(-one * one // small), 1 / q, bits, True)
    return low, -(-top * one // raised(one * one // large, 1 / q, bits, False))


class System(Reader):
    """x+ = A x + w with x in X. Matrices are held as integer columns over one denominator."""

    def __init__(self, problem: Any, hints: Any, rate: Fraction | None = None) -> None:
        known = {"name", "states", "units", "constraints", "A", "X", "W"}
        require(set(problem) <= known, "format", "the problem has the keys {}", sorted(problem))
        super().__init__(n := len(listed(listed(problem["A"])[0])))
        self.s = len(problem["A"])
        require(0 < n <= MAX_STATES and self.s <= MAX_MATRICES, "limits", "size of A")
        lines = self.table([line for matrix in problem["A"] for line in listed(matrix, n)], n)
        if rate:  # The family A / rate, for a contractive polytope.
            length = size(rate.as_integer_ratio())
            self.spend(len(lines) * n, length, length, held=len(lines) * n * length)
            lines = [[v / rate for v in line] for line in lines]
        whole, self.denominator = self.whole(lines)
        self.columns = [list(zip(*whole[j * n : j * n + n], strict=True)) for j in range(self.s)]
        self.grain = 1  # Rows start as multiples of this, so that norms can round to integers.
        self.support_cost = (1, 0)  # Products per support value, and the length of W's numbers.
        self.support = self.read_support(problem.get("W", {"vertices": [["0"] * n]}), hints)
        self.X = self.rows(self.halfspaces(problem["X"]))

    def rows(self, lines: list[list[Fraction]]) -> list[Row]:
        self.spend(len(lines), 0, 0, held=len(lines) * (self.n + 1) * self.grain.bit_length())
        scaled = ([self.grain * v for v in self.primitive(line)] for line in lines)
        return [Row(a, b, b) for *a, b in scaled]

    def read_support(self, W: Any, hints: Any) -> Support:
        """The function that bounds h_W(a) = max{a.w : w in W} from below and above."""
        if set(W) == {"H", "h"}:
            return self.read_maximisers(self.rows(self.halfspaces(W)), hints["maximisers"])
        p = None
        if set(W) == {"center", "generators", "p"}:
            generators = listed(W["generators"], self.n)
            columns = self.table(generators, len(listed(generators[0])))
            lines = [*self.table([W["center"]], self.n), *map(list, zip(*columns, strict=True))]
            p = None if W["p"] == "inf" else self.number(W["p"])
            require(p is None or p >= 1, "support", "p is {}", p)
        elif set(W) == {"lower", "upper"}:
            lines = self.table([W["lower"], W["upper"]], self.n)
            require(all(u <= v for u, v in zip(*lines, strict=True)), "support", "W is empty")
        else:
            require(set(W) == {"vertices"}, "format", "W has the keys {}", sorted(W))
            lines = self.table(W["vertices"], self.n)
            require(lines, "support", "W is empty")
        data, d = self.whole(lines)
        self.support_cost = (len(data) * self.n, size([d, *map(max, data), *map(min, data)]))
        if p is not None and p > 1:
            bits = index(hints["bits"], 4097, 1)
            self.grain, q = d << bits, p / (p - 1)

        def support(a: Ints) -> tuple[Fraction, Fraction]:
            if p is not None and p > 1:
                center, *z = (dot(a, line) // d for line in data)  # Exact: d divides a.
                length = q.numerator.bit_length()
                steps = 0 if q == 2 else 8 * len(data) * (bits + 2 * length + 32) * length
                self.spend(steps, bits + 2 * length, bits + 2 * length)
                self.spend(len(data), size(z), size(z))
                low, high = norm(z, q, bits)
                return Fraction(center + low), Fraction(center + high)
            if "lower" in W:
                top = sum(v * (up if v > 0 else down) for v, down, up in zip(a, *data, strict=True))
            elif "vertices" in W:
                top = max(dot(a, line) for line in data)
            else:
                z = [abs(dot(a, line)) for line in data[1:]]
                top = dot(a, data[0]) + (max(z, default=0) if p == 1 else sum(z))
            return (value := Fraction(top, d)), value

        return support

    def read_maximisers(self, W: list[Row], entries: Any) -> Support:
        """A point of W maximises every nonnegative combination of the rows tight at it."""
        best: dict[tuple[int, ...], Point] = {}
        self.points([entry["point"] for entry in listed(entries)], W)
        for entry in entries:
            w = self.point(entry["point"], W, "support")
            used = [W[index(i, len(W))] for i in listed(entry["from"])]
            weights = [integer(v) for v in listed(entry["weights"], len(used))]
            tight = all(dot(row.a, w.x) == row.low * w.d for row in used)
            require(tight and min(weights, default=0) >= 0, "support", "bad maximiser {}", entry)
            bits = size(weights) + size(v for row in used for v in row.a)
            self.spend(self.n * (len(used) + 1), bits, bits, held=self.n * bits)
            direction = [dot(weights, (row.a[k] for row in used)) for k in range(self.n)]
            best[tuple(coprime(direction))] = w

        def support(a: Ints) -> tuple[Fraction, Fraction]:
            self.spend(self.n, size(a), size(a))
            require((key := tuple(coprime(a))) in best, "support", "a row has no maximiser")
            w = best[key]
            self.spend(self.n * self.s, size(a) + size([w.d]), size([w.d, *w.x]))
            self.spend(1, 0, 0, held=(self.n + 2) * self.s * (size(a) + size([w.d])))
            return (value := Fraction(dot(a, w.x), w.d)), value

        return support

    def grow(self, roots: list[Row], expanded: Any) -> list[Row]:
        """Append the s children (a A_j, b - h_W(a)) of each expanded row to the roots."""
        step = size(v for matrix in self.columns for column in matrix for v in column)
        step = max(step, self.denominator.bit_length()) + self.n.bit_length()
        products, W_bits = self.support_cost
        plan = [(0, size([*row.a, row.low]) + 2 * W_bits) for row in roots]
        require(len(roots) + len(listed(expanded)) * self.s <= MAX_ROWS, "limits", "too many rows")
        for i in expanded:  # Charge for the whole tree before building any of it.
            depth, bits = plan[index(i, len(plan))]
            require(depth < MAX_DEPTH, "limits", "the tree is too deep")
            self.spend(self.s * self.n**2, bits, step, held=self.s * (self.n + 2) * (bits + step))
            self.spend(products, bits, W_bits)
            plan += [(depth + 1, bits + step)] * self.s
        rows = list(roots)
        for i in expanded:
            least, most = self.support(rows[i].a)
            a, low, high, *_ = rows[i].moved(-most, -least)
            low, high, depth = low * self.denominator, high * self.denominator, rows[i].depth + 1
            rows += [Row([dot(a, c) for c in A], low, high, depth, rows[i]) for A in self.columns]
        return rows


# ---- Covers: a row follows from other rows ---------------------------------------------------


class Box:
    """|x_k| <= 2^e_k, proven from known rows. Inside it, rows can be cut to short integers."""

    def __init__(self, proof: "Derivation", entry: Any) -> None:
        n = proof.system.n
        self.exponents = [index(e, 2**20, -(2**20)) for e in listed(entry["exponents"], n)]
        self.rows, self.depth = proof.rows, 0
        self.cuts: dict[int, Row] = {}
        for side, cover in enumerate(listed(entry["covers"], 2 * n)):
            scale, used, weights = proof.read(cover, "box")
            face = [(-1) ** side * (k == side // 2) << CUT_BITS for k in range(n)]
            bound, spill = self.combine(face, scale, used, weights)
            # A point t > 1 times as far out as the box would give t * limit <= bound + t * spill.
            reach = Fraction(max(bound, 0) + spill, scale << CUT_BITS)
            require(reach < 1, "box", "side {} is only shown to {} of its radius", side, reach)
            self.depth = max([self.depth, *(self.rows[i].depth for i in used)])

    def cut(self, i: int) -> Row:
        """Row i in units of the box, scaled by a power of two, with its normal rounded down."""
        if i not in self.cuts:
            row = self.rows[i]
            terms = [*zip(row.a, self.exponents, strict=True), (row.low, 0), (row.high, 0)]
            t = max((v.bit_length() + e for v, e in terms if v), default=0) - CUT_BITS
            *a, low, high = (v >> (t - e) if t >= e else v << (e - t) for v, e in terms)
            self.cuts[i] = Row(a, low, high + 1)
        return self.cuts[i]

    def combine(self, a: Ints, scale: int, used: Ints, weights: Ints) -> tuple[int, int]:
        """(bound, spill): scale * a.y <= bound + spill * max|y_k| wherever the used rows hold."""
        cuts = [self.cut(i) for i in used]
        factors = [-scale, *weights]
        columns = zip(a, *(cut.a for cut in cuts), strict=True)
        residual = sum(abs(dot(factors, column)) for column in columns)
        rounding = len(a) * (scale + sum(weights))
        return dot(weights, [cut.high for cut in cuts]), residual + rounding


class Derivation:
    """Covers, in order. Each adds one row to the known rows, from rows known before it."""

    def __init__(self, system: System, rows: list[Row], known: Iterable[int]) -> None:
        self.system, self.rows, self.known = system, rows, set(known)
        self.tied: set[int] = set()  # The premises of the covers that have no slack.

    def read(self, cover: Any, obligation: str) -> tuple[int, list[int], list[int]]:
        used, scale = listed(cover["from"]), integer(cover["scale"])
        weights = [integer(v) for v in listed(cover["weights"], len(used))]
        for i in used:
            require(type(i) is int and i in self.known, obligation, "row {} may not be used", i)
        require(scale > 0 and min(weights, default=0) >= 0, obligation, "wrong sign in {}", cover)
        self.system.spend((len(used) + 1) * self.system.n, size([scale, *weights]), CUT_BITS)
        self.system.met[obligation] += 1
        return scale, used, weights

    def exact(self, row: Row, name: object, cover: Any, obligation: str) -> list[int]:
        """A cover whose weighted normals sum to the row's normal exactly."""
        scale, used, weights = self.read(cover, obligation)
        premises = [self.rows[i] for i in used]
        bits = max(size([*r.a, r.low]) for r in [row, *premises])
        self.system.spend((len(used) + 1) * (len(row.a) + 1), bits, size([scale, *weights]))
        for k, column in enumerate(zip(row.a, *(r.a for r in premises), strict=True)):
            residual = dot([-scale, *weights], column)
            require(not residual, obligation, "row {} misses by {} in state {}", name, residual, k)
        slack = scale * row.low - dot(weights, [r.high for r in premises])
        if row.parent and sum(weights) == scale and all(r.parent is row.parent for r in premises):
            slack = 0  # Children of one row have the same offset, even an irrational one.
        require(slack >= 0, obligation, "row {} has the slack {}", name, slack)
        self.tied.update(used if slack == 0 else ())
        return used

    def derive(self, proof: Any, targets: Iterable[int], obligation: str, by_depth: bool) -> None:
        """Cover every target. With by_depth, no cover may rest on a row deeper than its own."""
        boxes = [Box(self, entry) for entry in listed(proof["boxes"])]
        for cover in listed(proof["covers"]):
            i, depth = index(cover["row"], len(self.rows)), 0
            if cover["box"] is None:
                used = self.exact(self.rows[i], i, cover, obligation)
            else:
                box = boxes[index(cover["box"], len(boxes))]
                scale, used, weights = self.read(cover, obligation)
                cut, depth = box.cut(i), box.depth
                slack = scale * cut.low - sum(box.combine(cut.a, scale, used, weights))
                require(slack > 0, obligation, "row {} has the slack {}", i, slack)
            depth = max([depth, *(self.rows[j].depth for j in used)])
            message = "row {} of depth {} rests on a row of depth {}"
            shallow = not by_depth or depth <= self.rows[i].depth
            require(shallow, obligation, message, i, self.rows[i].depth, depth)
            self.known.add(i)
        missing = min(set(targets) - self.known, default=None)
        require(missing is None, obligation, "row {} has no cover", missing)

    def contradiction(self, cover: Any) -> int:
        """Derive 0 <= -1, and return the depth of the deepest row that it takes."""
        used = self.exact(Row([0] * self.system.n, -1, -1), "0 <= -1", cover, "empty")
        return max(self.rows[i].depth for i in used)


def include(system: System, inner: list[Row], outer: list[Row], proof: Any, name: str) -> bool:
    """The inner rows imply the outer rows. Returns whether all of these hold strictly."""
    derivation = Derivation(system, inner + outer, range(len(inner)))
    if "empty" in proof:
        derivation.contradiction(proof["empty"])
    else:
        derivation.derive(proof, range(len(inner), len(inner) + len(outer)), name, False)
    return not derivation.tied


# ---- The maximal set ------------------------------------------------------------------------


class Tree:
    """Closure: the kept rows up to depth d describe X_d, for every d up to the first open row."""

    def __init__(self, system: System, roots: list[Row], proof: Any) -> None:
        self.system, self.rows = system, system.grow(roots, proof["expanded"])
        self.parents = [-1] * len(roots) + [i for i in proof["expanded"] for _ in range(system.s)]
        covered = {index(c["row"], len(self.rows)) for c in listed(proof["closure"]["covers"])}
        self.ids = [i for i in range(len(self.rows)) if i not in covered]
        self.kept = [self.rows[i] for i in self.ids]
        self.closure = Derivation(system, self.rows, self.ids)
        self.closure.derive(proof["closure"], covered, "closure", True)
        self.open = sorted(set(self.ids) - set(proof["expanded"]))
        self.depth = max((row.depth for row in self.kept), default=0)

    def closed(self, obligation: str, depth: int = MAX_DEPTH + 1) -> None:
        """Every kept row shallower than this depth has had its children accounted for."""
        for i in self.open:
            message = "row {} of depth {} is neither covered nor expanded"
            require(self.rows[i].depth >= depth, obligation, message, i, self.rows[i].depth)

    def before(self, k: int, entry: Any) -> Point:
        """A point of X_(k-1)."""
        self.closed("closure", k - 1)
        self.system.points([entry], self.kept)
        return self.system.point(entry, [row for row in self.kept if row.depth < k], "index")

    def facets(self, proof: Any) -> list[Row]:
        """The listed rows imply the kept rows, and none of them can be left out."""
        ids = [index(i, len(self.rows)) for i in listed(proof["rows"])]
        require(set(ids) <= set(self.ids), "facets", "a listed row is not a kept row")
        require(len(set(ids)) == len(ids), "facets", "a row is listed twice")
        derivation = Derivation(self.system, self.rows, ids)
        derivation.derive(proof, self.ids, "facets", False)
        rows, points = [self.rows[i] for i in ids], listed(proof["points"], len(ids))
        self.system.points([entry for entry in points if entry is not None], rows)
        # One step takes a point just beyond a facet to a point beyond its parent alone.
        inherited = {self.parents[i] for i in set(ids) - derivation.tied - self.closure.tied}
        for place, (i, entry) in enumerate(zip(ids, points, strict=True)):
            if entry is None:
                require(i in inherited, "facets", "row {} has no point and no untied child", i)
            else:
                point = self.system.point(entry, rows, "facets", skip=place)
                require(point.breaks(rows[place]), "facets", "the point does not break row {}", i)
        return rows


def check_mrpi(system: System, claim: Any, proof: Any) -> list[Row]:
    """Check a claim about the iterates. Returns rows that hold on M, and are M if determined."""
    keys = {"kind", "status", "steps", "index", "facets"}
    require(set(claim) == keys and claim["kind"] == "mrpi", "format", "the claim is {}", claim)
    tree, k = Tree(system, system.X, proof), index(claim["steps"], MAX_DEPTH + 1)
    status, rows, least, facets = claim["status"], tree.kept, None, None
    if status == "undetermined":
        tree.closed("outer bound", k)
        require(tree.depth <= k, "outer bound", "a kept row has depth {}", tree.depth)
    elif status == "empty":
        depth = Derivation(system, tree.rows, tree.ids).contradiction(proof["empty"])
        require(depth <= k, "empty", "the contradiction takes a row of depth {}", depth)
        if claim["index"] is not None:
            least = k if k == 0 or tree.before(k, proof["index"]) else None
    else:
        require(status == "determined", "format", "the status is {}", status)
        tree.closed("closure")
        require(tree.depth == k, "index", "the deepest kept row has depth {}", tree.depth)
        system.points([proof["nonempty"]], rows)
        system.point(proof["nonempty"], rows, "nonempty")
        if claim["index"] is not None:
            least = k
            if k > 0:
                point = tree.before(k, proof["index"])
                require(any(map(point.breaks, rows)), "index", "the point is in X_{} too", k)
        if claim["facets"] is not None:
            facets = len(rows := tree.facets(proof["facets"]))
    require(same(claim["index"], least), "index", "{} is claimed, {} shown", claim["index"], least)
    message = "{} are claimed, {} shown"
    require(same(claim["facets"], facets), "facets", message, claim["facets"], facets)
    return rows


# ---- A given set ----------------------------------------------------------------------------


def eliminate(reader: Reader, matrix: Sequence[Ints]) -> tuple[int, bool]:
    """Bareiss's elimination: the determinant, and whether every leading minor is positive."""
    bits = len(matrix) * size(v for line in matrix for v in line)
    reader.spend(len(matrix) ** 3 // 4 + 1, bits, bits)
    rest, pivot, sign, positive = list(matrix), 1, 1, True
    while rest:
        place = next((i for i, line in enumerate(rest) if line[0]), None)
        if place is None:
            return 0, False
        (top, *head), sign = rest.pop(place), sign * (-1) ** place
        positive = positive and place == 0 and top > 0
        rest = [
            [(top * v - r[0] * h) // pivot for v, h in zip(r[1:], head, strict=True)] for r in rest
        ]
        pivot = top
    return sign * pivot, positive


def nearest_binary(value: Fraction, bits: int) -> Fraction:
    """IEEE 754 rounding to 24 or 53 significant bits, for zero and the normal range."""
    e = abs(value.numerator).bit_length() - value.denominator.bit_length()
    e -= abs(value) < Fraction(2) ** e  # Now 2^e <= |value| < 2^(e+1).
    require(abs(e) <= {24: 126, 53: 1022}[bits], "rounded", "{} is out of range", value)
    unit = Fraction(2) ** (e + 1 - bits)
    return round(value / unit) * unit  # round() sends a tie to the even side.


class Candidate:
    """A set S: its half-spaces, or its vertices with some half-spaces that hold on all of them."""

    def __init__(self, system: System, form: Any, proof: Any, bits: int = 0) -> None:
        self.system, self.proof, self.complete = system, proof, set(form) != {"vertices"}
        self.vertices: list[Point] | None = None
        lines = system.halfspaces(form if self.complete else proof["halfspaces"])
        self.rows = system.rows(
            [[nearest_binary(v, bits) if bits else v for v in a] for a in lines]
        )
        if not self.complete:
            whole = [
                system.primitive([Fraction(1), *v])
                for v in system.table(form["vertices"], system.n)
            ]
            self.vertices = [Point(d, x) for d, *x in whole]
            self.within(self.rows, "hull")
            if "hull" in proof:
                self.hull(self.vertices, listed(proof["hull"]))

    def hull(self, vertices: list[Point], bases: list[Any]) -> None:
        """The half-spaces describe no more than S: each direction is maximised at a vertex."""
        sides = set()
        for basis in bases:
            vertex = vertices[index(basis["vertex"], len(vertices))]
            ids = sorted(index(i, len(self.rows)) for i in listed(basis["rows"], self.system.n))
            volume, _ = eliminate(self.system, [self.rows[i].a for i in ids])
            tight = all(dot(self.rows[i].a, vertex.x) == self.rows[i].low * vertex.d for i in ids)
            require(tight and volume, "hull", "rows {} do not meet in their vertex alone", ids)
            sides |= {((*ids[:k], *ids[k + 1 :]), (volume > 0) ^ k % 2) for k in range(len(ids))}
        closed = sides and all((ridge, 1 - side) in sides for ridge, side in sides)
        require(closed, "hull", "the cones of the bases leave a direction out")
        self.complete = True

    def within(self, outer: list[Row], name: str) -> bool:
        """S satisfies the outer rows. Returns whether it is shown to do so strictly."""
        if self.vertices is None:
            return include(self.system, self.rows, outer, self.proof[name], name)
        self.system.points(entries := [[v.d, *v.x] for v in self.vertices], outer)
        for entry in entries:
            self.system.point(entry, outer, name)
        return False

    def member(self, name: str) -> Point:
        if self.vertices is not None:
            self.system.met[name] += 1
            return self.vertices[index(self.proof[name], len(self.vertices))]
        self.system.points([self.proof[name]], self.rows)
        return self.system.point(self.proof[name], self.rows, name)

    def judge(self, name: str, verdict: Any) -> bool:
        """Admissible: S satisfies the rows of X. Invariant: S satisfies its rows' children."""
        outer = self.system.X
        if name == "invariant" and verdict is not None:
            require(self.complete or not verdict, name, "the half-spaces are not shown to be S")
            outer = self.system.grow(self.rows, [*range(len(self.rows))])[len(self.rows) :]
        if verdict is False:
            require(any(map(self.member(name).breaks, outer)), name, "the point breaks no row")
        return verdict is True and self.within(outer, name)


def verdicts(claim: Any, names: list[str], others: set[str]) -> list[bool | None]:
    values = [claim[name] for name in names]
    require(set(claim) == {"kind", *names, *others}, "format", "the claim is {}", claim)
    require(all(v is None or type(v) is bool for v in values), "format", "the claim is {}", claim)
    return values


def check_run(system: System, proof: Any) -> tuple[str, list[Row]]:
    """The status and the rows of the claim about M that another claim rests on."""
    run = proof.get("run")
    if run is None:
        return "undetermined", system.X
    return run["claim"]["status"], check_mrpi(system, run["claim"], run["proof"])


def check_set(system: System, claim: Any, proof: Any) -> int:
    names = ["nonempty", "admissible", "invariant", "maximal"]
    nonempty, admissible, invariant, maximal = verdicts(claim, names, {"set", "close"})
    S, (status, M) = Candidate(system, claim["set"], proof), check_run(system, proof)
    if nonempty:
        S.member("nonempty")
    elif nonempty is False:
        Derivation(system, S.rows, range(len(S.rows))).contradiction(proof["empty"])
    S.judge("admissible", admissible)
    S.judge("invariant", invariant)
    refuted, safe = admissible is False or invariant is False, admissible and invariant
    if maximal:
        require(safe, "maximal", "the set is not claimed admissible and invariant")
        include(system, M, S.rows, proof["maximal"], "maximal")
    elif maximal is False and not refuted:
        require(status == "determined", "maximal", "M is not determined")
        system.points([proof["maximal"]], M)
        point = system.point(proof["maximal"], M, "maximal")
        require(any(map(point.breaks, S.rows)), "maximal", "the point of M is in the set too")
    if claim["close"] is not None:
        tolerance = system.number(claim["close"])
        require(status == "determined" and S.complete, "close", "M or the set is not known whole")
        system.points(listed(proof["widths"]) * 2, M + S.rows)
        points = [system.point(entry, M, "close") for entry in proof["widths"]]

        def loosened(row: Row) -> Row:
            values = [Fraction(dot(row.a, p.x), p.d) for p in points]
            return row.moved(*[tolerance * (max(values) - min(values))] * 2)

        require(tolerance >= 0, "close", "the tolerance is negative")
        S.within([*map(loosened, M)], "excess")
        include(system, M, [*map(loosened, S.rows)], proof["deficit"], "deficit")
    return 0 if safe or claim["close"] is not None else 1 if refuted else 3


def check_rounded(system: System, claim: Any, proof: Any) -> int:
    """The set is nonempty, admissible and invariant as written, and in each binary precision."""
    verdicts(claim, [], {"set", "binary"})
    require(set(claim["set"]) == {"H", "h"}, "rounded", "the set must have H and h")
    precisions = [0, *(index(bits, 54, 24) for bits in listed(claim["binary"]))]
    for bits, part in zip(precisions, listed(proof["readings"], len(precisions)), strict=True):
        check_safe(Candidate(system, claim["set"], part, bits))
    return 0


def check_safe(S: Candidate) -> bool:
    """S is nonempty, invariant and admissible. Returns whether it lies in the interior of X."""
    S.member("nonempty")
    S.judge("invariant", True)
    return S.judge("admissible", True)


# ---- Stability and the theorems that need it -------------------------------------------------


def times(left: Sequence[Ints], right: Sequence[Ints]) -> list[list[int]]:
    columns = list(zip(*right, strict=True))
    return [[dot(line, column) for column in columns] for line in left]


def dominates(system: System, u: int, P: Sequence[Ints], v: int, Q: Sequence[Ints]) -> bool:
    """Whether u P - v Q is positive definite, for symmetric P and Q."""
    lines = zip(P, Q, strict=True)
    return eliminate(system, [[u * p - v * q for p, q in zip(*r, strict=True)] for r in lines])[1]


def check_quadratic(system: System, rate: Fraction, entry: Any) -> tuple[list[list[int]], int]:
    """Every vertex shrinks the norm sqrt(x'Px) by the rate. Returns P as integers over d."""
    P, d = system.whole(system.table(listed(entry, system.n), system.n))
    require([*map(list, zip(*P, strict=True))] == P, "contraction", "P is not symmetric")
    require(eliminate(system, P)[1], "contraction", "P is not positive definite")
    u, v = (rate.numerator * system.denominator) ** 2, rate.denominator**2
    for j, columns in enumerate(system.columns):
        system.spend(2 * system.n**3, size(map(max, P)), 2 * size(v for c in columns for v in c))
        image = times(times(columns, P), list(zip(*columns, strict=True)))
        require(dominates(system, u, P, v, image), "contraction", "matrix {} is too large", j)
        system.met["contraction"] += 1
    return P, d


def check_polytope(system: System, problem: Any, rate: Fraction, proof: Any) -> None:
    """A bounded neighbourhood of the origin is invariant under every A / rate."""
    radii = listed(proof["radii"], system.n)
    require(min(map(system.number, radii)) > 0, "contraction", "a radius is not positive")
    X = {"lower": ["-" + radius for radius in radii], "upper": radii}
    scaled = System({"A": problem["A"], "X": X}, None, rate)
    Tree(scaled, scaled.X, proof).closed("contraction")
    system.met.update(scaled.met, contraction=1)


def check_growth(system: System, rate: Fraction, word: Any) -> None:
    """The product of the named vertices has spectral radius at least rate ** len(word)."""
    n, factors = system.n, [system.columns[index(j, system.s)] for j in listed(word)]
    bits = sum(size(v for c in A for v in c) + n.bit_length() for A in factors)
    system.spend(n**4 + len(factors) * n**3, n * bits, bits)
    bits += len(factors) * size([rate.numerator * system.denominator, rate.denominator])
    system.spend(n, n * n * bits, n * n * bits)
    product = term = [[int(i == k) for k in range(n)] for i in range(n)]
    for A in factors:
        product = times(product, A)
    polynomial = [1]  # Faddeev and LeVerrier's recursion; the highest power comes first.
    for k in range(1, n + 1):
        term = times(product, term)
        polynomial.append(-sum(term[i][i] for i in range(n)) // k)
        for i in range(n):
            term[i][i] += polynomial[-1]
    radius = (rate * system.denominator) ** len(factors)
    c = [v * radius.numerator ** (n - k) * radius.denominator**k for k, v in enumerate(polynomial)]
    while len(c) > 1 and abs(c[-1]) < abs(c[0]):  # Schur and Cohn's test for roots inside.
        c = coprime([c[0] * u - c[-1] * v for u, v in zip(c[:-1], c[:0:-1], strict=True)])
    require(factors and len(c) > 1, "growth", "the product {} grows more slowly", word)
    system.met["growth"] += 1


def check_ellipsoid(system: System, proof: Any) -> None:
    """{x'Px <= 1} is invariant and lies in the interior of X (Corollary 7)."""
    rate, n = system.number(proof["rate"]), system.n
    require(0 < rate < 1, "ellipsoid", "the rate is {}", rate)
    P, d = check_quadratic(system, rate, proof["P"])
    axes = [
        [[sign * system.grain * (i == k) for i in range(n)] for sign in (1, -1)] for k in range(n)
    ]
    r = [max(system.support(a)[1] for a in pair) / system.grain for pair in axes]
    reach = sum(abs(P[i][k]) * r[i] * r[k] for i in range(n) for k in range(n))
    require(reach <= d * (1 - rate) ** 2, "ellipsoid", "W is too large for it")
    for i, (a, b, *_) in enumerate(system.X):
        inside = b > 0 and dominates(system, b * b, P, d, [[u * v for v in a] for u in a])
        require(inside, "ellipsoid", "it reaches row {} of X", i)
    system.met["ellipsoid"] += 1


def check_analysis(system: System, claim: Any, proof: Any, problem: Any) -> int:
    names = ["stable", "nonempty", "finitely_determined", "origin"]
    claimed = verdicts(claim, names, {"rate_lower", "rate_upper"})
    shown: set[tuple[str, bool]] = set()
    for key in ("rate_lower", "rate_upper"):
        if claim[key] is not None:
            require((rate := system.number(claim[key])) > 0, "format", "{} is not positive", key)
            if key == "rate_lower":
                check_growth(system, rate, proof["growth"])
            elif "quadratic" in proof:
                check_quadratic(system, rate, proof["quadratic"])
            else:
                check_polytope(system, problem, rate, proof["polytope"])
            if (rate < 1) == (key == "rate_upper"):
                shown.add(("stable", rate < 1))
    status, M = check_run(system, proof)
    interior = False  # Whether a nonempty invariant set, and with it R, is in the interior of X.
    if status != "undetermined":
        shown |= {("nonempty", status == "determined"), ("finitely_determined", True)}
    if status == "determined" and all(row.low >= 0 for row in M):
        shown.add(("origin", True))
    if status == "empty" or any(row.high < 0 for row in M):
        shown.add(("origin", False))
    if "inner" in proof:
        interior = check_safe(S := Candidate(system, proof["inner"]["set"], proof["inner"]))
        shown |= {("nonempty", True)} | (
            {("origin", True)} if all(r.low >= 0 for r in S.rows) else set()
        )
    if "ellipsoid" in proof:
        check_ellipsoid(system, proof["ellipsoid"])
        interior, shown = True, shown | {("nonempty", True), ("origin", True)}
    if "bounded" in proof and interior and ("stable", True) in shown:  # Theorem 5.
        rows = system.grow(system.X, proof["bounded"]["expanded"])
        Box(Derivation(system, rows, range(len(rows))), proof["bounded"]["box"])
        shown.add(("finitely_determined", True))
    for name, value in zip(names, claimed, strict=True):
        require(value is None or (name, value) in shown, name, "{} is claimed, not shown", value)
    return 1 if False in claimed[:3] else 3 if None in claimed[:3] else 0


# ---- The verdict ----------------------------------------------------------------------------


class Verdict(NamedTuple):
    """What a valid certificate proves. `obligations` counts the steps checked under each name."""

    claim: dict[str, Any]
    exit_status: int
    problem_sha256: str
    obligations: dict[str, int]
    lines: list[str]


def fingerprint(reader: Reader, form: Any) -> str:
    """SHA-256 of a problem or set without its labels, each number as a reduced hex fraction."""

    def canonical(item: Any) -> Any:
        if type(item) is dict:
            labels = ("name", "states", "units", "constraints")
            return {key: canonical(v) for key, v in item.items() if key not in labels}
        if type(item) is list:
            return [canonical(v) for v in item]
        return (
            item
            if item in ("inf", "-inf")
            else "{:x}/{:x}".format(*reader.number(item).as_integer_ratio())
        )

    text = json.dumps(canonical(form), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


STATEMENTS = {
    "determined": "Proven: M = X_{steps}. It is nonempty, inside X, invariant and maximal.",
    "empty": "Proven: M is EMPTY, because X_{steps} is. No state is safe forever.",
    "undetermined": "NOT DECIDED. Proven only: M lies inside X_{steps}, an outer bound. "
    "Nothing is proven about its invariance: do not use it as a safe set.",
    "index": "Proven: the determination index is exactly {index}.",
    "facets": "Proven: M has {facets} facets, none of them redundant.",
    "binary": "Proven: the set is nonempty, inside X and invariant, both as written "
    "and with its numbers rounded to binary precisions of {binary} bits.",
    "close": "Proven: the set is within {close} of M, relative to M's widths. "
    "Close does not mean invariant.",
    "rate_lower": "Proven: the joint spectral radius is at least {rate_lower}.",
    "rate_upper": "Proven: the joint spectral radius is at most {rate_upper}.",
}
QUESTIONS = {
    "admissible": "Is the set inside X?",
    "invariant": "Is the set invariant?",
    "maximal": "Is the set equal to M?",
    "stable": "Is the family uniformly exponentially stable?",
    "nonempty": "Is {} nonempty?",
    "origin": "Is the origin in M?",
    "finitely_determined": "Is M finitely determined?",
}


def statements(claim: Any) -> list[str]:
    """The claim in plain words. M is the maximal robust positively invariant set."""
    answers = {True: " Proven yes.", False: " Proven NO.", None: " Not decided."}
    subject = "the set" if "set" in claim else "M"
    lines = [
        q.format(subject) + answers[claim[key]] for key, q in QUESTIONS.items() if key in claim
    ]
    return lines + [
        text.format_map(claim)
        for key, text in STATEMENTS.items()
        if key == claim.get("status") or claim.get(key) is not None
    ]


def parse(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(found := dict(pairs)) == len(pairs), "format", "a JSON key is repeated")
        return found

    def refuse(text: str) -> None:
        require(False, "format", "{} is a floating-point number", text)

    require(len(data) <= MAX_BYTES, "limits", "the file is larger than {} bytes", MAX_BYTES)
    return json.loads(data, object_pairs_hook=unique, parse_float=refuse, parse_constant=refuse)


def check(data: bytes) -> Verdict:
    """Check the bytes of a certificate. Returns what they prove, or raises Rejected."""
    try:
        document = parse(data)
        require(same(document["format"], FORMAT), "format", "unknown: {}", document["format"])
        problem, claim, proof = document["problem"], document["claim"], document["proof"]
        system = System(problem, document["support"])
        if claim["kind"] == "mrpi":
            check_mrpi(system, claim, proof)
            status = {"determined": 0, "empty": 1, "undetermined": 3}[claim["status"]]
        elif claim["kind"] == "analysis":
            status = check_analysis(system, claim, proof, problem)
        else:
            status = {"set": check_set, "rounded": check_rounded}[claim["kind"]](
                system, claim, proof
            )
        digest, name = fingerprint(system, problem), json.dumps(problem.get("name", "unnamed"))
        sizes = f"states {system.n}, matrices {system.s}, constraints {len(system.X)}"
        lines = [f"Problem {name}: {sizes}", f"Problem SHA-256: {digest}"]
        lines += [f"Set SHA-256: {fingerprint(system, claim['set'])}"] if "set" in claim else []
        return Verdict(claim, status, digest, dict(system.met), lines + statements(claim))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Rejected(f"format: malformed certificate ({ascii(error)[:200]})") from error
    except (RecursionError, MemoryError) as error:
        raise Rejected("limits: the certificate is nested too deeply or is too large") from error


def main(arguments: list[str]) -> int:
    try:
        (path,) = arguments
        with open(path, "rb") as file:
            verdict = check(file.read(MAX_BYTES + 1))
    except (OSError, ValueError) as error:
        print(f"usage: python -I -S checker.py CERTIFICATE ({error})", file=sys.stderr)
        return 2
    except Rejected as error:
        print(f"REJECTED. {error}")
        return 4
    print("The certificate is valid.", *verdict.lines, sep="\n")
    return verdict.exit_status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
