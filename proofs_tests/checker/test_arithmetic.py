"""The checker's arithmetic against references that share nothing with it."""

import struct
from fractions import Fraction
from math import ceil, floor
from random import Random

import numpy as np
import pytest
import sympy
from checker_examples import ball, box, edit, encoded, rates, table
from checker_oracle import decimal_norm

from exactrpi import checker

DOWN, UP = checker.Rounding


@pytest.mark.parametrize("q", ["2", "3", "3/2", "7/3", "101/100", "1000", "1234567/100000"])
def test_norm_encloses_the_decimal_value_narrowly(q):
    random, q = Random(q), Fraction(q)
    for length in [2, 8, 40, 200] * 4:
        z = [random.randrange(-(2**length), 2**length) for _ in range(random.randint(2, 4))] + [
            1,
            0,
        ]
        low, high = checker.norm(z, q, 100)
        assert low < decimal_norm([abs(v) for v in z if v], q) + Fraction(1, 10**40)
        assert high > decimal_norm([abs(v) for v in z if v], q) - Fraction(1, 10**40)
        assert high - low <= 2 + (high >> (95 - q.numerator.bit_length()))


@pytest.mark.parametrize("q", [Fraction(2), Fraction(3), Fraction(5, 4)])
def test_norm_is_exact_along_an_axis(q):
    assert checker.norm([0, -(3**99)], q, 50) == (3**99, 3**99)
    assert checker.norm([0, 0], q, 50) == checker.norm([], q, 50) == (0, 0)


@pytest.mark.parametrize("q", [Fraction(3), Fraction(4), Fraction(3, 2)])
def test_norm_rounds_outwards_even_with_few_bits(q):
    """With few bits, a single step that is rounded the wrong way shows."""
    random = Random(1)
    for _ in range(300):
        z = [
            random.randrange(1, 2 ** random.choice([3, 6, 12])) for _ in range(random.randint(2, 3))
        ]
        low, high = checker.norm(z, q, random.randint(5, 8))
        assert low - Fraction(1, 10**40) < decimal_norm(z, q) < high + Fraction(1, 10**40)


@pytest.mark.parametrize("exponent", [*map(Fraction, ["1", "3", "1/2", "2/3", "7/5"])])
def test_powers_are_rounded_as_asked(exponent):
    for t in range(33):
        low, high = (Fraction(checker.raised(t, exponent, 5, up), 32) for up in (DOWN, UP))
        assert (
            low**exponent.denominator
            <= Fraction(t, 32) ** exponent.numerator
            <= high**exponent.denominator
        )


@pytest.mark.parametrize(("bits", "code", "reach"), [(24, "f", 126), (53, "d", 1022)])
def test_nearest_binary_agrees_with_the_hardware(bits, code, reach):
    random = Random(bits)
    for _ in range(500):
        # Two more bits give ties. A single's input is an exact double, so it is rounded once.
        digits = Fraction(random.randrange(2 ** (bits + 1), 2 ** (bits + 2)), 2 ** (bits + 1))
        if bits == 53 and random.random() < 0.5:
            digits = 1 + Fraction(random.randrange(10**20), 10**20)
        value = random.choice([1, -1]) * digits * Fraction(2) ** random.randint(-reach, reach)
        assert (
            checker.nearest_binary(value, bits) == struct.unpack(code, struct.pack(code, value))[0]
        )
    for exact in (Fraction(0), Fraction(1, 2**reach), Fraction(2**reach)):
        assert checker.nearest_binary(exact, bits) == exact
    for beyond in (Fraction(1, 2**reach + 1), Fraction(2 ** (reach + 1))):
        with pytest.raises(checker.Rejected, match=r"^rounded: "):
            checker.nearest_binary(beyond, bits)


def random_matrix(random, n):
    return [[random.choice([0, 0, 0, 1, 1, 2, 3, 7, -1, -2]) for _ in range(n)] for _ in range(n)]


def test_eliminate_agrees_with_sympy():
    random = Random(1)
    matrices = [random_matrix(random, random.randint(1, 4)) for _ in range(150)]
    seen = set()
    for lines in [*matrices, [[0, 1, 0], [0, 0, 1], [1, 0, 0]]]:
        minors = [sympy.Matrix(lines)[:k, :k].det() for k in range(1, len(lines) + 1)]
        assert checker.eliminate(lines) == (minors[-1], min(minors) > 0)
        seen.add((sympy.sign(minors[-1]), bool(min(minors) > 0)))
    assert len(seen) == 4


def grows(family, word, rate):
    A = [[[Fraction(v, 3) for v in line] for line in matrix] for matrix in family]
    try:
        return bool(checker.check(encoded(rates(A, {"growth": word}, rate_lower=str(rate)))))
    except checker.Rejected as error:
        assert str(error).startswith("growth: ")
        return False


def test_growth_agrees_with_the_eigenvalues():
    random = Random(1)
    for _ in range(80):
        n, word = random.randint(1, 5), random.choice([[0], [0, 1], [0, 1, 2], [2, 0, 0, 1]])
        family = [random_matrix(random, n) for _ in range(3)]
        product = np.linalg.multi_dot([np.eye(n), *(np.array(family[j]) for j in word[::-1])])
        radius = max(abs(np.linalg.eigvals(product)))
        # A product of integers has a radius of 0 or at least 1.
        rate = (
            Fraction(radius ** (1 / len(word)) / 3).limit_denominator(10**6) if radius > 0.5 else 0
        )
        assert not grows(family, word, rate * Fraction(1001, 1000) or "1e-9")
        assert rate == 0 or grows(family, word, rate * Fraction(999, 1000))


def test_a_cut_is_as_specified():
    random, cube = Random(1), [[1, 0], [-1, 0], [0, 1], [0, -1]]
    system = checker.read_system(
        rates([[[0, 0], [0, 0]]], {})["problem"] | {"X": table(H=cube, h=[0] * 4)}, {}
    )
    for _ in range(200):
        *a, low, gap = (
            random.randint(-(2**k), 2**k) * (k > 0) for k in random.choices([0, 1, 60, 99], k=4)
        )
        exponents, high = [random.randint(-70, 70) for _ in a], low + abs(gap)
        derivation = checker.Derivation(system, [*system.X, checker.Row(a, low, high)], range(4))
        cut = checker.Box(derivation, box(exponents, *({i: 2} for i in range(4)))).cut(4)
        row = [*(v * Fraction(2) ** e for v, e in zip(a, exponents, strict=True)), low, high]
        scaled = (int(max(map(abs, row)) * 2**70)).bit_length() - 70
        expected = [floor(v * Fraction(2) ** (60 - scaled)) for v in row]
        assert [*cut.a, cut.low, cut.high - 1] == expected


def test_rows_are_in_the_specified_integer_form():
    problem = {"A": [[["1/2", "1/3"], ["0", "1"]]], "X": table(H=[["0.4", "-0.6"]], h=[2])}
    system = checker.read_system(edit(problem, W=table(vertices=[["1/10", 0]])), {})
    (root, child), _ = system.grow(system.X, [0])
    moved = checker.Row([1], 0, 1).moved(Fraction(1, 2), Fraction(2, 3))
    assert [(r.a, r.low, r.high, r.depth) for r in (root, child, moved)] == [
        ([2, -3], 10, 10, 0),
        ([30, -70], 294, 294, 1),  # 5 * 6 * (1, -7/3, 10 - 1/5)
        ([6], 3, 10, 0),
    ]


def test_powers_lose_no_more_than_they_must():
    for bits in range(3, 13):
        for t in range(2**bits):
            assert checker.power(t, 3, bits, DOWN) == (t * t >> bits) * t >> bits
    for t in range(33):
        assert checker.power(t, 3, 5, UP) == ceil(ceil(Fraction(t * t, 32)) * Fraction(t, 32))
        assert checker.raised(t, Fraction(1), 5, UP) - checker.raised(t, Fraction(1), 5, DOWN) <= 1


def test_the_grain_serves_every_mode():
    balls = [ball([0], [["1/3"]], 2), ball([0], [["1/2"]], 2), table(vertices=[["1/7"]])]
    graph = {"edges": [[0, 0, mode] for mode in range(3)], "modes": [1, 1, 1]}
    problem = {"A": [[["1"]]] * 3, "X": table(H=[[3]], h=[6]), "W": balls, "switching": graph}
    (root,) = checker.read_system(problem, [{"bits": 1}, {"bits": 2}, {}], 2).X
    assert (root.a, root.low) == ([24], 48)  # The least common multiple of 3 * 2 and 2 * 4.


def test_a_round_W_refuses_a_row_that_is_no_multiple_of_the_grain():
    """No certificate can make such a row. The support would be rounded the wrong way for it."""
    problem = {"A": [[["1"]]], "X": table(H=[], h=[]), "W": ball([0], [["1/3"]], 2)}
    system = checker.read_system(problem, {"bits": 1})
    assert system.moves[0].W.support([6], system) == (2, 2)
    with pytest.raises(checker.Rejected, match=r"^support: the grain"):
        system.moves[0].W.support([4], system)
