"""Numbers are written with the digits that they deserve."""

from decimal import Decimal

import numpy as np
import pytest

from aw_core.formats import digits, fixed, in_full, percent, with_error


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (0.144, 0.0008, "0.1440 ± 0.0008"),
        (0.144, 0.00097, "0.1440 ± 0.0010"),
        (-7.7213, 0.14, "−7.72 ± 0.14"),
        (123456.0, 420.0, "123500 ± 400"),
        (-1e-9, 0.004, "0.000 ± 0.004"),
        (0.5, 1e-15, "0.500000 ± 0.000001"),
        (1.234e-10, 5e-12, "1.23e-10 ± 5e-12"),
        (0.25, 0.0, "0.2500"),
    ],
)
def test_a_value_ends_where_its_error_does(value, error, shown):
    assert with_error(value, error) == shown


def test_rounding_stays_well_within_the_error_at_any_scale():
    random = np.random.default_rng(0)
    for _ in range(500):
        value = random.normal() * 10 ** random.uniform(-12, 12)
        error = abs(value) * 10 ** random.uniform(-4, 0)
        shown, spread = (
            Decimal(t) for t in with_error(value, error).replace("−", "-").split(" ± ")
        )
        assert abs(float(shown) - value) <= error / 5
        assert float(spread) == pytest.approx(error, rel=0.2)
        assert len(spread.normalize().as_tuple().digits) <= 2
        assert abs(float(digits(value, error).replace("−", "-")) - value) <= error / 5


def test_digits_follow_the_error():
    assert [digits(0.144, error) for error in (0.0008, 0.0002, 0.1)] == [
        "0.1440",
        "0.14400",
        "0.144",
    ]


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        (percent(0.997), "100%"),
        (percent(0.01234), "1.2%"),
        (percent(123.4), "12,000%"),
        (percent(-0.0123, 1, signed=True), "−1.2%"),
        (percent(0.0123, 1, signed=True), "+1.2%"),
        (fixed(-1234.56, 1), "−1,234.6"),
        (in_full(-1e9), "−1e9"),
        (in_full(0.123456), "0.123456"),
    ],
)
def test_shares_columns_and_settings(written, shown):
    assert written == shown
