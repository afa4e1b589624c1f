import re
from decimal import Decimal

import numpy as np
import pytest

from aw_core import SDE, AWError, Transformation, aw_distance
from aw_core.formats import digits, with_error
from aw_ui.widgets.wording import in_app_words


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


def refusal(work):
    with pytest.raises(AWError) as caught:
        work()
    return str(caught.value)


def test_the_librarys_sentences_name_the_apps_controls():
    mu, nu = SDE("-x^3", "1", 1.0), SDE("-x", "1", 1.0)
    sentences = [
        *aw_distance(mu, nu, steps=4, paths=256).notes,
        *aw_distance(mu, nu, rtol=0.001, budget=1e5).notes,
        refusal(lambda: SDE("a*x", "1")),
        refusal(lambda: Transformation.of(SDE("sign(x)", "1"), c0=50)),
        refusal(lambda: aw_distance(SDE("t*sign(x)", "1"), nu, scheme="transformed")),
    ]
    jargon = r"rtol|budget|params|c0|'auto'|semi_implicit"
    assert {"rtol", "budget", "c0", "'auto'"} <= set(re.findall(jargon, " ".join(sentences)))
    assert not [s for s in map(in_app_words, sentences) if re.search(jargon, s)]


def test_a_users_own_names_are_left_alone():
    text = "Unknown name 'auto'. The parameters are budget, rtol, c0 and 'euler'."
    assert in_app_words(text) == text
