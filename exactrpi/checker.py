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
from decimal import Decimal
from fractions import Fraction
from itertools import chain, zip_longest
from math import gcd, isqrt, lcm
from operator import mul
from typing import Any, NamedTuple

FORMAT = {"name": "exactrpi-certificate", "version": 1}
MAX_BYTES, MAX_DIGITS, MAX_EXPONENT = 2**27, 100_000, 10_000
MAX_STATES, MAX_MATRICES, MAX_ROWS, MAX_DEPTH = 200, 4096, 1_000_000, 20_000
MAX_NUMBER_BITS, MAX_HELD_BITS, MAX_WORK = 2**21, 2**32, 2 * 10**10
NUMBER = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?(?:e-?([0-9]+))?)(?:/([1-9][0-9]*))?")
CUT_BITS = 60
LABELS = {"name", "states", "units", "constraints"}
EXIT_STATUS = {"determined": 0, "empty": 1, "undetermined": 3}

Ints = Sequence[int]
Exact = Fraction | int
Support = Callable[[Ints], tuple[Exact, Exact]]


class Rejected(Exception):
    """The certificate does not prove its claim. The message starts with the obligation."""


def shown(value: object) -> str:
    """Short, printable text for a message. Converting a long integer would take too long."""
    if type(value) is int and value.bit_length() > 256:
        return f"about {'-' * (value < 0)}2^{value.bit_length()}"
    return ascii(value)[:120]


def require(condition: object, obligation: str, message: str, *values: object) -> None:
    if not condition:
        raise Rejected(f"{obligation}: {message.format(*map(shown, values))}")


# ---- Reading --------------------------------------------------------------------------------


def listed(value: Any, length: int | None = None) -> list[Any]:
    require(type(value) is list, "format", "expected a list, found {}", value)
    require(length in (None, len(value)), "format", "{} entries, not {}", len(value), length)
    return list(value)


def integer(value: Any) -> int:
    """A JSON integer, or hexadecimal text for a long one."""
    if type(value) is str and re.fullmatch("-?0x[0-9a-f]+", value):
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
    """The length in bits of the longest number."""
    return max(map(int.bit_length, numbers), default=0)


def coprime(numbers: Ints) -> list[int]:
    divisor = gcd(*numbers) or 1
    return [v // divisor for v in numbers]


class Row(NamedTuple):
    """a.x <= b, with low <= b <= high. The two differ only where b is irrational."""

    a: Ints
    low: int
    high: int
    depth: int = 0
    parent: "Row | None" = None

    def moved(self, low: Exact, high: Exact) -> "Row":
        """The row whose offset is larger by an amount between low and high."""
        d = lcm(low.denominator, high.denominator)
        a = self.a if d == 1 else [d * v for v in self.a]
        least, most = (v.numerator * (d // v.denominator) for v in (low, high))
        return Row(a, d * self.low + least, d * self.high + most)


class Point(NamedTuple):
    """The point x / d, with d > 0."""

    d: int
    x: Ints

    def excess(self, row: Row) -> int:
        """At most 0 where the point satisfies the row."""
        return dot(row.a, self.x) - row.low * self.d

    def breaks(self, row: Row) -> bool:
        return dot(row.a, self.x) > row.high * self.d


def longest(items: Iterable[Row | Point]) -> int:
    numbers = ((*v.a, v.low) if isinstance(v, Row) else (*v.x, v.d) for v in items)
    return size(chain.from_iterable(numbers))


class Reader:
    """Reads numbers, and keeps account of the work, the memory and the obligations met."""

    def __init__(self, n: int) -> None:
        self.n, self.work, self.held = n, 0, 0
        self.met: Counter[str] = Counter()

    def spend(self, products: int, bits: int, other_bits: int) -> None:
        """Charge for products of two numbers of these lengths, before they are computed."""
        self.work += products * (bits // 64 + 4) * (other_bits // 64 + 4)
        require(max(bits, other_bits) <= MAX_NUMBER_BITS, "limits", "numbers grow too long")
        require(self.work <= MAX_WORK, "limits", "the check would take too much arithmetic")

    def hold(self, count: int, bits: int) -> None:
        """Charge for storing numbers of this length. Python adds some 320 bits to each."""
        self.held += count * (bits + 320)
        require(self.held <= MAX_HELD_BITS, "limits", "the numbers would not fit in memory")

    def number(self, text: Any) -> Fraction:
        match = NUMBER.fullmatch(text) if type(text) is str else None
        if match is None:
            raise Rejected(f"format: expected a number as text, found {shown(text)}")
        require(len(text) <= MAX_DIGITS, "limits", "{} has too many digits", text)
        exponent = Decimal(match[2] or 0)  # Unlike int, Decimal reads any number of digits.
        require(exponent <= MAX_EXPONENT, "limits", "{} has too large an exponent", text)
        self.spend(4, bits := 4 * (len(text) + int(exponent)), bits)
        self.hold(2, bits // 2)
        value = Fraction(Decimal(match[1]))
        return value / int(Decimal(match[3])) if match[3] else value

    def table(self, texts: Any, width: int) -> list[list[Fraction]]:
        return [[self.number(v) for v in listed(line, width)] for line in listed(texts)]

    def whole(self, table: list[list[Fraction]]) -> tuple[list[list[int]], int]:
        """The table as integers over their least common denominator."""
        d, count = 1, sum(map(len, table))
        for denominator in {v.denominator for line in table for v in line}:
            d = lcm(d, denominator)
            self.spend(3, d.bit_length(), denominator.bit_length())
            require(count * d.bit_length() <= MAX_HELD_BITS, "limits", "denominators grow too long")
        self.spend(count, d.bit_length(), d.bit_length())
        self.hold(count, d.bit_length())
        return [[v.numerator * (d // v.denominator) for v in line] for line in table], d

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

    def point(self, entry: Any) -> Point:
        d, *x = map(integer, listed(entry, self.n + 1))
        require(d > 0, "format", "a point has the denominator {}", d)
        return Point(d, x)

    def inside(self, points: list[Point], rows: list[Row], name: str, skip: Ints = ()) -> None:
        """Each point satisfies the rows, except for the one at its own place in `skip`."""
        bits = sum(longest([row]) for row in rows) // max(1, len(rows))
        self.spend(len(points) * len(rows) * (self.n + 1), bits, longest(points))
        for point, skipped in zip_longest(points, skip):
            for i, row in enumerate(rows):
                if i != skipped and dot(row.a, point.x) > row.low * point.d:
                    require(False, name, "a point fails tested row {} by {}", i, point.excess(row))
            self.met[name] += 1

    def member(self, entry: Any, rows: list[Row], name: str) -> Point:
        self.inside([point := self.point(entry)], rows, name)
        return point

    def outside(self, point: Point, rows: list[Row], name: str) -> None:
        self.spend(len(rows) * (self.n + 1), longest(rows), longest([point]))
        require(any(map(point.breaks, rows)), name, "the point breaks no row")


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
        below = power(middle, exponent.denominator, bits, not up) < t
        low, high = (middle, high) if below else (low, middle)
    return power(high if up or t == 1 << bits else low, exponent.numerator, bits, up)


def norm(z: Ints, q: Fraction, bits: int) -> tuple[int, int]:
    """Integers below and above the q-norm of z, for 1 < q < infinity, working with these bits."""
    if q == 2 or not any(z):
        root = isqrt(dot(z, z))
        return root, root + (root * root < dot(z, z))
    # The norm is top / (1 / S)^(1/q), where S sums (|z_k| / top)^q.
    top, one = max(map(abs, z)), 1 << bits
    small = sum(raised(abs(v) * one // top, q, bits, False) for v in z if v)
    large = sum(raised(-(-abs(v) * one // top), q, bits, True) for v in z if v)
    low = top * one // raised(-(-one * one // small), 1 / q, bits, True)
    return low, -(-top * one // raised(one * one // large, 1 / q, bits, False))


class System(Reader):
    """x+ = A x + w with x in X. Matrices are held as integer columns over one denominator."""

    def __init__(self, problem: Any, hints: Any, rate: Exact = 1) -> None:
        require(set(problem) - LABELS <= {"A", "X", "W"}, "format", "the keys are {}", [*problem])
        super().__init__(n := len(listed(listed(problem["A"])[0])))
        self.A, self.s = problem["A"], len(problem["A"])
        require(0 < n <= MAX_STATES and self.s <= MAX_MATRICES, "limits", "size of A")
        lines = self.table([line for matrix in self.A for line in listed(matrix, n)], n)
        if rate != 1:  # The family A / rate, for a contractive polytope.
            self.spend(len(lines) * n, length := size(rate.as_integer_ratio()), length)
            self.hold(len(lines) * n, 2 * length)
            lines = [[v / rate for v in line] for line in lines]
        whole, self.denominator = self.whole(lines)
        self.columns = [list(zip(*whole[j * n : j * n + n], strict=True)) for j in range(self.s)]
        self.step = size(chain([self.denominator], *whole)) + n.bit_length()  # Bits per depth.
        self.grain = 1  # Rows start as multiples of this, so that norms can round to integers.
        self.W_size = self.W_bits = self.norm_bits = self.norm_steps = 0  # What a support costs.
        self.support = self.read_support(problem.get("W", {"vertices": [["0"] * n]}), hints)
        self.X = self.rows(self.halfspaces(problem["X"]))

    def rows(self, lines: list[list[Fraction]]) -> list[Row]:
        self.hold(len(lines) * (self.n + 1), self.grain.bit_length())
        scaled = ([self.grain * v for v in coprime(self.whole([line])[0][0])] for line in lines)
        return [Row(a, b, b) for *a, b in scaled]

    def read_support(self, W: Any, hints: Any) -> Support:
        """The function that bounds h_W(a) = max{a.w : w in W} from below and above."""
        if set(W) == {"H", "h"}:
            return self.read_maximisers(self.rows(self.halfspaces(W)), listed(hints["maximisers"]))
        p = None
        if set(W) == {"center", "generators", "p"}:
            generators = listed(W["generators"], self.n)
            columns = self.table(generators, len(listed(generators[0])))
            lines = [*self.table([W["center"]], self.n), *map(list, zip(*columns, strict=True))]
            p = None if W["p"] == "inf" else self.number(W["p"])
            require(p is None or p >= 1, "support", "p is {}", W["p"])
        elif set(W) == {"lower", "upper"}:
            lines = self.table([W["lower"], W["upper"]], self.n)
            require(all(u <= v for u, v in zip(*lines, strict=True)), "support", "W is empty")
        else:
            require(set(W) == {"vertices"}, "format", "W has the keys {}", sorted(W))
            require(lines := self.table(W["vertices"], self.n), "support", "W is empty")
        data, d = self.whole(lines)
        self.W_size, self.W_bits = len(data), size(chain([d], *data))
        if p is not None and p > 1:
            return self.round_support(data, d, p / (p - 1), index(hints["bits"], 4097, 1))

        def support(a: Ints) -> tuple[Exact, Exact]:
            if "lower" in W:
                top = sum(v * (up if v > 0 else down) for v, down, up in zip(a, *data, strict=True))
            elif "vertices" in W:
                top = max(dot(a, line) for line in data)
            else:
                z = [abs(dot(a, line)) for line in data[1:]]
                top = dot(a, data[0]) + (max(z, default=0) if p == 1 else sum(z))
            return (value := Fraction(top, d)), value

        return support

    def round_support(self, data: list[list[int]], d: int, q: Fraction, bits: int) -> Support:
        """For c + G B_p, h_W(a) is a.c plus the q-norm of a G. The data are c and G times d."""
        self.grain, length = d << bits, q.numerator.bit_length()
        self.norm_bits = bits + 2 * length + 32
        self.norm_steps = 0 if q == 2 else 8 * self.norm_bits * length

        def support(a: Ints) -> tuple[Exact, Exact]:
            center, *z = (dot(a, line) // d for line in data)  # Exact: d divides a.
            low, high = norm(z, q, self.norm_bits)
            return center + low, center + high

        return support

    def read_maximisers(self, W: list[Row], entries: list[Any]) -> Support:
        """A point of W maximises every nonnegative combination of the rows tight at it."""
        best: dict[tuple[int, ...], Point] = {}
        self.inside(points := [self.point(entry["point"]) for entry in entries], W, "support")
        for w, entry in zip(points, entries, strict=True):
            used = [W[index(i, len(W))] for i in listed(entry["from"])]
            weights = [integer(v) for v in listed(entry["weights"], len(used))]
            bits = size(weights) + longest([w]) + longest(used)
            self.spend(self.n * (len(used) + 1), bits, bits)
            self.hold(self.n, bits)
            tight = all(w.excess(row) == 0 for row in used)
            require(tight and min(weights, default=0) >= 0, "support", "bad maximiser {}", entry)
            direction = [dot(weights, (row.a[k] for row in used)) for k in range(self.n)]
            best[tuple(coprime(direction))] = w

        def support(a: Ints) -> tuple[Exact, Exact]:
            self.spend(self.n, size(a), size(a))
            require((key := tuple(coprime(a))) in best, "support", "a row has no maximiser")
            bits = longest([w := best[key]])  # This lengthens the children beyond `grow`'s plan.
            self.spend(self.s * self.n**2, size(a) + bits, self.step + bits)
            self.hold(self.s * (self.n + 2), size(a) + bits)
            return (value := Fraction(dot(a, w.x), w.d)), value

        return support

    def spend_eliminations(self, count: int, bits: int) -> None:
        """Charge for the determinants of n by n matrices with entries of this length."""
        self.spend(count * (self.n**3 // 4 + 1), self.n * bits, self.n * bits)

    def spend_supports(self, count: int, bits: int) -> None:
        """Charge for h_W of normals of this length."""
        self.spend(count * self.W_size * self.n, bits, self.W_bits)
        if self.norm_bits:
            self.spend(count * self.W_size, bits + self.W_bits, bits + self.W_bits)
            self.spend(count * self.W_size * self.norm_steps, self.norm_bits, self.norm_bits)

    def grow(self, roots: list[Row], expanded: Any) -> list[Row]:
        """Append the s children (a A_j, b - h_W(a)) of each expanded row to the roots."""
        require(len(roots) + len(listed(expanded)) * self.s <= MAX_ROWS, "limits", "too many rows")
        plan = [(0, longest([row]) + 2 * self.W_bits) for row in roots]
        for i in expanded:  # Charge for the whole tree before building any of it.
            depth, bits = plan[index(i, len(plan))]
            require(depth < MAX_DEPTH, "limits", "the tree is too deep")
            self.spend(self.s * self.n**2, bits, self.step)
            self.spend_supports(1, bits)
            self.hold(self.s * (self.n + 2), bits + self.step)
            plan += [(depth + 1, bits + self.step)] * self.s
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
        self.system, self.rows, self.depth = proof.system, proof.rows, 0
        self.cuts: dict[int, Row] = {}
        for side, cover in enumerate(listed(entry["covers"], 2 * n)):
            scale, used, weights = proof.read(cover, "box")
            face = [(-1) ** side * (k == side // 2) << CUT_BITS for k in range(n)]
            bound, spill = self.combine(face, scale, used, weights)
            # A point t > 1 times as far out as the box would give t * limit <= bound + t * spill.
            slack = (scale << CUT_BITS) - max(bound, 0) - spill
            require(slack > 0, "box", "side {} has the slack {}", side, slack)
            self.depth = max([self.depth, *(self.rows[i].depth for i in used)])

    def cut(self, i: int) -> Row:
        """Row i in units of the box, scaled by a power of two, with its normal rounded down."""
        if i not in self.cuts:
            row = self.rows[i]
            self.system.hold(len(row.a) + 4, CUT_BITS)
            terms = [*zip(row.a, self.exponents, strict=True), (row.low, 0), (row.high, 0)]
            t = max((v.bit_length() + e for v, e in terms if v), default=0) - CUT_BITS
            *a, low, high = (v >> (t - e) if t >= e else v << (e - t) for v, e in terms)
            self.cuts[i] = Row(a, low, high + 1)
        return self.cuts[i]

    def combine(self, a: Ints, scale: int, used: Ints, weights: Ints) -> tuple[int, int]:
        """(bound, spill): scale * a.y <= bound + spill * max|y_k| wherever the used rows hold."""
        cuts, factors = [self.cut(i) for i in used], [-scale, *weights]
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
        barred = [i for i in used if type(i) is not int or i not in self.known]
        require(not barred, obligation, "rows {} may not be used", barred)
        require(scale > 0 and min(weights, default=0) >= 0, obligation, "wrong sign in {}", cover)
        self.system.spend((len(used) + 1) * self.system.n, size([scale, *weights]), CUT_BITS)
        self.system.met[obligation] += 1
        return scale, used, weights

    def exact(self, row: Row, name: object, cover: Any, obligation: str) -> list[int]:
        """A cover whose weighted normals sum to the row's normal exactly."""
        scale, used, weights = self.read(cover, obligation)
        premises = [self.rows[i] for i in used]
        factors, terms = [-scale, *weights], [row, *premises]
        self.system.spend(len(terms) * (self.system.n + 1), longest(terms), size(factors))
        for k, column in enumerate(zip(*(r.a for r in terms), strict=True)):
            residual = dot(factors, column)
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
            shallow = not by_depth or depth <= self.rows[i].depth
            require(shallow, obligation, "row {} rests on a deeper row, of depth {}", i, depth)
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
        self.open = sorted(set(self.ids) - set(self.parents))
        self.depth = max((row.depth for row in self.kept), default=0)

    def closed(self, obligation: str, depth: int = MAX_DEPTH + 1) -> None:
        """Every kept row shallower than this depth has had its children accounted for."""
        for i in self.open:
            require(self.rows[i].depth >= depth, obligation, "row {} is kept but not expanded", i)

    def facets(self, proof: Any) -> list[Row]:
        """The listed rows imply the kept rows, and none of them can be left out."""
        ids = [index(i, len(self.rows)) for i in listed(proof["rows"])]
        require(set(ids) <= set(self.ids), "facets", "a listed row is not a kept row")
        require(len(set(ids)) == len(ids), "facets", "a row is listed twice")
        derivation = Derivation(self.system, self.rows, ids)
        derivation.derive(proof, self.ids, "facets", False)
        rows, entries = [self.rows[i] for i in ids], listed(proof["points"], len(ids))
        points = {k: self.system.point(v) for k, v in enumerate(entries) if v is not None}
        self.system.inside([*points.values()], rows, "facets", skip=[*points])
        # One step takes a point just beyond a facet to a point beyond its parent alone.
        inherited = {self.parents[i] for i in set(ids) - derivation.tied - self.closure.tied}
        for k, i in enumerate(ids):
            needed = points[k].breaks(rows[k]) if k in points else i in inherited
            require(needed, "facets", "no point or untied child shows that row {} is needed", i)
        return rows


def verdicts(claim: Any, names: list[str], others: list[str]) -> list[bool | None]:
    """The claim has just these keys, and each of the names is true, false or null."""
    require(set(claim) == {"kind", *names, *others}, "format", "the claim is {}", claim)
    values = [claim[name] for name in names]
    require(all(v is None or type(v) is bool for v in values), "format", "the claim is {}", claim)
    return values


def check_mrpi(system: System, claim: Any, proof: Any) -> list[Row]:
    """Check a claim about the iterates. Returns rows that hold on M, and are M if determined."""
    verdicts(claim, [], ["status", "steps", "index", "facets"])
    tree, k = Tree(system, system.X, proof), index(claim["steps"], MAX_DEPTH + 1)
    status, rows, least, facets = claim["status"], tree.kept, None, None
    require(claim["kind"] == "mrpi" and status in EXIT_STATUS, "format", "the claim is {}", claim)
    if status == "undetermined":
        tree.closed("outer bound", k)
        require(tree.depth <= k, "outer bound", "a kept row has depth {}", tree.depth)
    elif status == "empty":
        depth = Derivation(system, tree.rows, tree.ids).contradiction(proof["empty"])
        require(depth <= k, "empty", "the contradiction takes a row of depth {}", depth)
    else:
        tree.closed("closure")
        require(tree.depth == k, "index", "the deepest kept row has depth {}", tree.depth)
        system.member(proof["nonempty"], rows, "nonempty")
        if claim["facets"] is not None:
            facets = len(rows := tree.facets(proof["facets"]))
    if claim["index"] is not None and status != "undetermined":
        least = k
        if k > 0:  # The point is in X_(k-1), and not in X_k.
            tree.closed("closure", k - 1)
            point = system.member(proof["index"], [r for r in tree.kept if r.depth < k], "index")
            if status == "determined":
                system.outside(point, tree.kept, "index")
    for key, value in (("index", least), ("facets", facets)):
        require(same(claim[key], value), key, "{} is claimed, {} shown", claim[key], value)
    return rows


# ---- A given set ----------------------------------------------------------------------------


def eliminate(matrix: Sequence[Ints]) -> tuple[int, bool]:
    """Bareiss's elimination: the determinant, and whether every leading minor is positive."""
    rest, pivot, sign, positive = list(matrix), 1, 1, True
    while rest:
        place = next((i for i, line in enumerate(rest) if line[0]), None)
        if place is None:
            return 0, False
        (top, *head), sign = rest.pop(place), sign * (-1) ** place
        positive = positive and place == 0 and top > 0
        rest = [[(top * r[k] - r[0] * h) // pivot for k, h in enumerate(head, 1)] for r in rest]
        pivot = top
    return sign * pivot, positive


def nearest_binary(value: Fraction, bits: int) -> Fraction:
    """IEEE 754 rounding to 24 or 53 significant bits, for zero and the normal range."""
    e = abs(value.numerator).bit_length() - value.denominator.bit_length()
    e -= abs(value) < Fraction(2) ** e  # Now 2^e <= |value| < 2^(e+1).
    require(abs(e) <= {24: 126, 53: 1022}[bits], "rounded", "2^{} is out of range", e)
    unit = Fraction(2) ** (e + 1 - bits)
    return round(value / unit) * unit  # round() sends a tie to the even side.


class Candidate:
    """A set S: its half-spaces, or its vertices with some half-spaces that hold on all of them."""

    def __init__(self, system: System, form: Any, proof: Any, bits: int = 0) -> None:
        self.system, self.proof, self.complete = system, proof, set(form) != {"vertices"}
        self.vertices: list[Point] | None = None
        lines = system.halfspaces(form if self.complete else proof["halfspaces"])
        read = [[nearest_binary(v, bits) if bits else v for v in line] for line in lines]
        self.rows = system.rows(read)
        if not self.complete:
            whole = (system.whole([vertex]) for vertex in system.table(form["vertices"], system.n))
            self.vertices = [Point(d, x) for (x,), d in whole]
            system.inside(self.vertices, self.rows, "hull")
            if "hull" in proof:
                self.hull(self.vertices, listed(proof["hull"]))

    def hull(self, vertices: list[Point], bases: list[Any]) -> None:
        """The half-spaces describe no more than S: each direction is maximised at a vertex."""
        n, sides = self.system.n, set()
        self.system.spend_eliminations(len(bases), longest(self.rows))
        self.system.spend(len(bases) * n * n, longest(self.rows), longest(vertices))
        self.system.hold(len(bases) * n, 64 * n)
        for basis in bases:
            vertex = vertices[index(basis["vertex"], len(vertices))]
            ids = sorted(index(i, len(self.rows)) for i in listed(basis["rows"], n))
            volume, _ = eliminate([self.rows[i].a for i in ids])
            tight = all(vertex.excess(self.rows[i]) == 0 for i in ids)
            require(tight and volume, "hull", "rows {} do not meet in their vertex alone", ids)
            sides |= {((*ids[:k], *ids[k + 1 :]), (volume > 0) ^ (k % 2)) for k in range(n)}
        closed = sides and all((ridge, 1 - side) in sides for ridge, side in sides)
        require(closed, "hull", "the cones of the bases leave a direction out")
        self.complete = True

    def within(self, outer: list[Row], name: str) -> bool:
        """S satisfies the outer rows. Returns whether it is shown to do so strictly."""
        if self.vertices is None:
            return include(self.system, self.rows, outer, self.proof[name], name)
        self.system.inside(self.vertices, outer, name)
        return False

    def member(self, name: str) -> Point:
        if self.vertices is None:
            return self.system.member(self.proof[name], self.rows, name)
        self.system.met[name] += 1
        return self.vertices[index(self.proof[name], len(self.vertices))]

    def judge(self, name: str, verdict: Any) -> bool:
        """Admissible: S satisfies the rows of X. Invariant: S satisfies its rows' children."""
        outer = self.system.X
        if name == "invariant" and verdict is not None:
            require(self.complete or not verdict, name, "the half-spaces are not shown to be S")
            outer = self.system.grow(self.rows, [*range(len(self.rows))])[len(self.rows) :]
        if verdict is False:
            self.system.outside(self.member(name), outer, name)
        return verdict is True and self.within(outer, name)

    def safe(self) -> bool:
        """S is nonempty, invariant and admissible. Returns whether it is in the interior of X."""
        self.member("nonempty")
        self.judge("invariant", True)
        return self.judge("admissible", True)


def check_run(system: System, proof: Any) -> tuple[str, list[Row]]:
    """The status and the rows of the claim about M that another claim rests on."""
    if (run := proof.get("run")) is None:
        return "undetermined", system.X
    return run["claim"]["status"], check_mrpi(system, run["claim"], run["proof"])


def loosened(system: System, rows: list[Row], points: list[Point], part: Fraction) -> list[Row]:
    """Each offset raised by this part of the spread of a.x over the points."""
    added = 2 * longest(points) + size(part.as_integer_ratio())
    system.spend(len(rows) * (len(points) + 1) * (system.n + 2), longest(rows) + added, added)
    system.hold(len(rows) * (system.n + 2), longest(rows) + added)
    values = ([Fraction(dot(row.a, x), d) for d, x in points] for row in rows)
    amounts = (part * (max(line) - min(line)) for line in values)
    return [row.moved(amount, amount) for row, amount in zip(rows, amounts, strict=True)]


def check_set(system: System, claim: Any, proof: Any) -> int:
    names = ["nonempty", "admissible", "invariant", "maximal"]
    nonempty, admissible, invariant, maximal = verdicts(claim, names, ["set", "close"])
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
        system.outside(system.member(proof["maximal"], M, "maximal"), S.rows, "maximal")
    if claim["close"] is not None:
        require((tolerance := system.number(claim["close"])) >= 0, "close", "it is negative")
        require(status == "determined" and S.complete, "close", "M or the set is not known whole")
        system.inside(points := [*map(system.point, listed(proof["widths"]))], M, "close")
        S.within(loosened(system, M, points, tolerance), "excess")
        include(system, M, loosened(system, S.rows, points, tolerance), proof["deficit"], "deficit")
    return 0 if safe or claim["close"] is not None else 1 if refuted else 3


def check_rounded(system: System, claim: Any, proof: Any) -> int:
    """The set is nonempty, admissible and invariant as written, and in each binary precision."""
    verdicts(claim, [], ["set", "binary"])
    require(set(claim["set"]) == {"H", "h"}, "rounded", "the set must have H and h")
    require(claim["binary"] in ([], [24], [53], [24, 53], [53, 24]), "format", "bad precisions")
    for bits, part in zip([0, *claim["binary"]], listed(proof["readings"]), strict=True):
        Candidate(system, claim["set"], part, bits).safe()
    return 0


# ---- Stability and the theorems that need it -------------------------------------------------


def times(lines: Sequence[Ints], columns: Sequence[Ints]) -> list[list[int]]:
    return [[dot(line, column) for column in columns] for line in lines]


def dominates(u: int, P: Sequence[Ints], v: int, Q: Sequence[Ints]) -> bool:
    """Whether u P - v Q is positive definite, for symmetric P and Q."""
    return eliminate([[u * p - v * Q[i][k] for k, p in enumerate(P[i])] for i in range(len(P))])[1]


def check_quadratic(system: System, rate: Fraction, entry: Any) -> tuple[list[list[int]], int]:
    """Every vertex shrinks the norm sqrt(x'Px) by the rate. Returns P as integers over d."""
    P, d = system.whole(system.table(listed(entry, system.n), system.n))
    require([*map(list, zip(*P, strict=True))] == P, "contraction", "P is not symmetric")
    u, v = (rate.numerator * system.denominator) ** 2, rate.denominator**2
    bits = size(chain(*P)) + 2 * (system.step + size(rate.as_integer_ratio()))
    system.spend_eliminations(system.s + 1, bits)
    require(eliminate(P)[1], "contraction", "P is not positive definite")
    for j, columns in enumerate(system.columns):
        image = times(times(columns, P), columns)
        require(dominates(u, P, v, image), "contraction", "matrix {} is too large", j)
        system.met["contraction"] += 1
    return P, d


def check_polytope(system: System, rate: Fraction, proof: Any) -> None:
    """A bounded neighbourhood of the origin is invariant under every A / rate."""
    radii = listed(proof["radii"], system.n)
    require(min(map(system.number, radii)) > 0, "contraction", "a radius is not positive")
    X = {"lower": ["-" + radius for radius in radii], "upper": radii}
    scaled = System({"A": system.A, "X": X}, None, rate)
    Tree(scaled, scaled.X, proof).closed("contraction")
    system.met.update(scaled.met, contraction=1)


def check_growth(system: System, rate: Fraction, word: Any) -> None:
    """The product of the named vertices has spectral radius at least rate ** len(word)."""
    n, factors = system.n, [system.columns[index(j, system.s)] for j in listed(word)]
    bits = len(factors) * (system.step + size(rate.as_integer_ratio()))
    system.spend(n**4 + len(factors) * n**3, n * bits, bits)
    system.spend(n * n // 4 + 1, n * n * bits, n * n * bits)
    product = term = [[int(i == k) for k in range(n)] for i in range(n)]
    for A in reversed(factors):  # The first one acts first.
        product = times(product, A)
    polynomial = [1]  # Faddeev and LeVerrier's recursion; the highest power comes first.
    for k in range(1, n + 1):
        term = times(term, product)  # This is for the transpose, which has the same polynomial.
        polynomial.append(-sum(term[i][i] for i in range(n)) // k)
        for i in range(n):
            term[i][i] += polynomial[-1]
    radius = (rate * system.denominator) ** len(factors)
    c = [v * radius.numerator ** (n - k) * radius.denominator**k for k, v in enumerate(polynomial)]
    while len(c) > 1 and abs(c[-1]) < abs(c[0]):  # Schur and Cohn's test for roots inside.
        system.spend(4 * len(c), size(c), size(c))
        c = coprime([c[0] * u - c[-1] * v for u, v in zip(c[:-1], c[:0:-1], strict=True)])
    require(factors and len(c) > 1, "growth", "the product {} grows more slowly", word)
    system.met["growth"] += 1


def check_ellipsoid(system: System, proof: Any) -> None:
    """{x'Px <= 1} is invariant and lies in the interior of X (Corollary 7)."""
    rate, n = system.number(proof["rate"]), system.n
    require(0 < rate < 1, "ellipsoid", "the rate is {}", proof["rate"])
    P, d = check_quadratic(system, rate, proof["P"])
    sides = [[system.grain * v * (i == k) for i in range(n)] for k in range(n) for v in (1, -1)]
    system.spend_supports(2 * n, system.grain.bit_length())
    tops = [Fraction(system.support(a)[1], system.grain) for a in sides]
    (r,), e = system.whole([[*map(max, tops[::2], tops[1::2])]])  # W is in the box |w| <= r / e.
    bits = size(chain([d], *P)) + 2 * max(size(r), longest(system.X))
    system.spend_eliminations(len(system.X) + 1, bits)
    reach = dot(r, [dot(r, map(abs, line)) for line in P])
    require(reach <= d * (e * (1 - rate)) ** 2, "ellipsoid", "W is too large for it")
    for i, (a, b, *_) in enumerate(system.X):
        inside = b > 0 and dominates(b * b, P, d, [[u * v for v in a] for u in a])
        require(inside, "ellipsoid", "it reaches row {} of X", i)
    system.met["ellipsoid"] += 1


def check_analysis(system: System, claim: Any, proof: Any) -> int:
    names = ["stable", "nonempty", "finitely_determined", "origin"]
    claimed = verdicts(claim, names, rates := ["rate_lower", "rate_upper"])
    lower, upper = (None if claim[key] is None else system.number(claim[key]) for key in rates)
    require(all(v is None or v > 0 for v in (lower, upper)), "format", "a rate is not positive")
    if lower:
        check_growth(system, lower, proof["growth"])
    if upper and "quadratic" in proof:
        check_quadratic(system, upper, proof["quadratic"])
    elif upper:
        check_polytope(system, upper, proof["polytope"])
    stable, (status, M) = upper and upper < 1, check_run(system, proof)
    safe = [M] if status == "determined" else []  # The nonempty invariant sets inside X.
    interior = False  # Whether one of them, and with it R, is in the interior of X.
    if "inner" in proof:
        S = Candidate(system, proof["inner"]["set"], proof["inner"])
        interior, safe = S.safe(), [*safe, S.rows]
    if ellipsoid := "ellipsoid" in proof:
        check_ellipsoid(system, proof["ellipsoid"])
    if theorem_5 := stable and (interior or ellipsoid) and "bounded" in proof:
        rows = system.grow(system.X, proof["bounded"]["expanded"])
        Box(Derivation(system, rows, range(len(rows))), proof["bounded"]["box"])
    proven = {
        ("stable", True): stable,
        ("stable", False): lower and lower >= 1,
        ("nonempty", True): safe or ellipsoid,
        ("nonempty", False): status == "empty",
        ("origin", True): ellipsoid or any(all(row.low >= 0 for row in rows) for rows in safe),
        ("origin", False): any(row.high < 0 for row in M),  # An empty run always has such a row.
        ("finitely_determined", True): status != "undetermined" or theorem_5,
    }
    for name, value in zip(names, claimed, strict=True):
        require(value is None or proven.get((name, value)), name, "{} is not shown", value)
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
            return {key: canonical(v) for key, v in item.items() if key not in LABELS}
        if type(item) is list:
            return [canonical(v) for v in item]
        if item in ("inf", "-inf"):
            return item
        return "{:x}/{:x}".format(*reader.number(item).as_integer_ratio())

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
    "An infinite width bounds nothing, and close does not mean invariant.",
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
    lines = [q.format(subject) + answers[claim[k]] for k, q in QUESTIONS.items() if k in claim]
    made = [key for key in STATEMENTS if key == claim.get("status") or claim.get(key) is not None]
    return lines + [STATEMENTS[key].format_map(claim) for key in made]


def parse(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(found := dict(pairs)) == len(pairs), "format", "a JSON key is repeated")
        return found

    def refuse(text: str) -> None:
        require(False, "format", "{} is a floating-point number", text)

    require(len(data) <= MAX_BYTES, "limits", "the file is larger than {} bytes", MAX_BYTES)
    try:
        return json.loads(data, object_pairs_hook=unique, parse_float=refuse, parse_constant=refuse)
    except ValueError as error:  # Bad JSON raises a subclass, and int's limit the class itself.
        require(type(error) is not ValueError, "limits", "a decimal integer is too long")
        raise


def check(data: bytes) -> Verdict:
    """Check the bytes of a certificate. Returns what they prove, or raises Rejected."""
    try:
        document = parse(data)
        require(same(document["format"], FORMAT), "format", "unknown: {}", document["format"])
        problem, claim, proof = document["problem"], document["claim"], document["proof"]
        system = System(problem, document["support"])
        others = {"set": check_set, "rounded": check_rounded, "analysis": check_analysis}
        if claim["kind"] in others:
            status = others[claim["kind"]](system, claim, proof)
        else:
            check_mrpi(system, claim, proof)
            status = EXIT_STATUS[claim["status"]]
        # The name is cut and escaped, so that it cannot pass for a line of the verdict.
        name = json.dumps(str(problem.get("name", "unnamed"))[:60])
        sizes = f"states {system.n}, matrices {system.s}, constraints {len(system.X)}"
        digest = fingerprint(reader := Reader(system.n), problem)
        lines = [f"Problem {name}: {sizes}", f"Problem SHA-256: {digest}"]
        lines += [f"Set SHA-256: {fingerprint(reader, claim['set'])}"] if "set" in claim else []
        return Verdict(claim, status, digest, dict(system.met), lines + statements(claim))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Rejected(f"format: malformed certificate ({shown(error)})") from error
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
