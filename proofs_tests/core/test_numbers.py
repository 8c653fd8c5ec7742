"""Outside numbers become the exact values that their authors meant."""

from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactrpi import InputError
from exactrpi.core import rational


@pytest.mark.parametrize(
    "value",
    [
        *("0.35", "7/20", " 3.5e-1 ", "+.35", "35E-2", "14 / 40"),
        *(0.35, np.float32(0.35), np.array(0.35), Decimal("0.35"), F(7, 20), mpq(7, 20)),
    ],
)
def test_every_spelling_is_the_same_number(value):
    assert rational.number(value, "v") == F(7, 20)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (float("nan"), "NaN"),
        ("-inf", "must be finite"),
        (np.inf, "must be finite"),
        ("1/0", "divides by zero"),
        ("0,35", "decimal point"),
        ("1e999999999", "exponent"),
        pytest.param("1" * 100_001, "digits", id="long text"),
        pytest.param(10**200_000, "digits", id="long integer"),
        (True, "expected a rational"),
        (1j, "expected a rational"),
        (None, "has no value"),
        *((text, "not a number") for text in ("", ".", "1_0", "0x10", "١", "1 000", "1/2/3")),
    ],
)
def test_refusals_name_the_place_and_the_cause(value, cause):
    with pytest.raises(InputError, match=f"^here: .*{cause}"):
        rational.number(value, "here")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_is_its_shortest_decimal_or_its_bits(value):
    assert rational.number(value, "v") == F(repr(value))
    assert rational.number(value, "v", binary=True) == F(value)


def test_numpy_print_options_drop_no_digits():
    with np.printoptions(legacy="1.13"):
        assert rational.number(np.float64(0.1) + 0.2, "v") == F("0.30000000000000004")


@given(st.fractions(), st.integers(-400, 400))
def test_text_reads_back(value, power):
    value *= F(10) ** power
    assert rational.number(rational.text(value), "v") == value


def test_numbers_past_the_conversion_limit_of_python():
    value = F(3**40_000, 7**20_000)
    assert rational.number(rational.text(value), "v") == value


def test_a_vector_may_be_a_row_a_column_or_bare():
    for value in ([1, "−2"], [[1, -2]], np.array([[1], [-2]])):
        assert rational.vector(value, "v", 2) == (1, -2)
    assert rational.vector(3, "v", 1) == (3,)
    with pytest.raises(InputError, match="found a matrix"):
        rational.vector([[1, 2], [3, 4]], "v", 4)


def test_arrays_that_hide_entries_or_size_are_refused():
    with pytest.raises(InputError, match="masked"):
        rational.matrix(np.ma.masked_equal([[1, 2]], 2), "M")
    for huge in (np.broadcast_to(0.0, (10**6, 10**6)), np.empty((10**12, 0))):
        with pytest.raises(InputError, match="limit"):
            rational.matrix(huge, "M")
