"""How numbers are written for people."""

import math
import re

_ROUNDING = 1e-8  # A smaller relative error is rounding, and says nothing of a value's digits.


def minus_signs(text: str) -> str:
    """`text` with a true minus sign before each negative number."""
    return re.sub(r"(?<!\w)-(?=[\d∞])", "−", text)


def _last_place(error: float) -> int:
    """The power of ten of an error's first digit, or of its second if the first is 1 or 2."""
    mantissa, exponent = f"{error:.1e}".split("e")
    return int(exponent) - (float(mantissa) < 3)


def _down_to(place: int, value: float, least: int = 1, most: int = 12) -> str:
    """`value` with its last digit at 10^`place`, but with between `least` and `most` digits."""
    if not (rounded := round(float(value), -place)) and least == 1:
        return "0"
    count = min(most, max(least, int(f"{rounded or value:e}".split("e")[1]) - place + 1))
    return plain(f"{value:#.{count}g}".replace(".e", "e").rstrip("."))


def plain(text: str) -> str:
    """Numbers as the sliders spell them: 205500 and 8e6, not 2.055e+05 and 8e+06."""
    text = re.sub(r"\b\d(\.\d+)?e\+0[0-5]\b", lambda found: f"{float(found[0]):.0f}", text)
    return minus_signs(re.sub(r"(?<=\d)e(?:\+|(-))0?(?=\d)", r"e\1", text))


def digits(value: float, error: float = 0.0) -> str:
    """A number with the digits that its error supports: from three to six, or four without one."""
    if not value:
        return "0"
    if _ROUNDING * abs(value) < error < math.inf:
        return _down_to(_last_place(error), value, 3, 6)
    return plain(f"{value:#.4g}".rstrip("."))


def with_error(value: float, error: float, most: int = 6) -> str:
    """Such as 0.1440 ± 0.0008: both end at the same decimal place."""
    if not 0 < error < math.inf:
        return digits(value)
    # An error too small for the `most` digits of the value to show is rounded up to the last.
    if value and error < (least := 10.0 ** (math.floor(math.log10(abs(value))) - most + 1)) * 3:
        place = round(math.log10(least))
        error = math.ceil(error / least) * least
    else:
        place = _last_place(error)
    value, error = round(float(value), -place), round(float(error), -place)
    if -7 <= place <= 3:
        return minus_signs(f"{value + 0:.{max(0, -place)}f} ± {error:.{max(0, -place)}f}")
    return f"{_down_to(place, value)} ± {_down_to(place, error)}"


def short(value: float, figures: int = 3) -> str:
    """A number in a sentence or a label, with at most this many digits."""
    return plain(f"{value + 0.0:.{figures}g}")


def in_full(value: float) -> str:
    """A setting or a limit, with the six digits that anyone would type."""
    return short(value, 6)


def fixed(value: float, decimals: int) -> str:
    """A number in a column, where all end at the same decimal place."""
    return minus_signs(f"{value:,.{decimals}f}")


def percent(share: float, decimals: int | None = None, *, signed: bool = False) -> str:
    """A share in per cent, with this many decimals, or else with two digits."""
    sign = "+" if signed else ""
    if decimals is None:
        return plain(f"{float(f'{100 * share:.2g}'):{sign},g}%")
    return minus_signs(f"{share:{sign}.{decimals}%}")
