"""From cells to numbers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.arrays import Array
from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info, warning
from aw_core.reading.cells import Cells, counted, matches, quoted
from aw_core.reading.spellings import DIGITS, GROUP_MARKS, MISSING, NUMBER, UNIT

_MARKS = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_POWERS = {"[kK]": 3, "M": 6, "B": 9}
# Codes that loggers and statistical offices write for a missing value.
_NINES = [-99, -99.9, -99.99, -99.999, -999.9, -999.99, -999.25, -9999.9, -9999.99, 999.9, 9999.9]
_MISSING_CODES = _NINES + [sign * (10**digits - 1) for digits in range(3, 10) for sign in (-1, 1)]
_FAR_STEPS = 3  # Among negative values, a code lies more than so many of the largest steps away.
_FAR_SIZE = 5  # Prices do reach 999, so a positive code is more than so many times every value.


def to_numbers(
    cells: Cells,
    notes: list[Note],
    decimal: str | None = None,
    *,
    separator: str | None = None,
    neighbours: Iterable[Cells] = (),
) -> Array:
    """The cells' values, with NaN where one is missing. Any other cell is refused by its row.

    Where 1,234 could be either number, the file's `separator` or the `neighbours` may settle it.
    """
    present = ~matches(cells.texts, MISSING)
    cells = cells.take(present)
    cells.refuse(~matches(cells.texts, NUMBER), "is not a number")
    texts = _undecorated(cells, notes)
    decimal = decimal or _decimal(cells, texts, separator, neighbours, notes)
    fault = f"is not a number with a decimal {_MARKS[decimal]}"
    cells.refuse(~matches(texts, f"[-+]?{DIGITS[decimal]}"), fault)
    texts = pc.replace_substring_regex(texts, f"[{_OTHER_MARK[decimal]}{GROUP_MARKS}]", "")
    numbers = np.array(pc.cast(pc.replace_substring(texts, ",", "."), pa.float64()))
    cells.refuse(~np.isfinite(numbers), "is too large")
    if (scaled := matches(cells.texts, r".*\d(?-i:[kKMB])(?:[^a-zč].*)?")).any():
        for letter, power in _POWERS.items():
            numbers[scaled & matches(cells.texts, rf".*\d(?-i:{letter}).*")] *= 10**power
        notes.append(
            info(
                "magnitudes",
                "K, M and B after a number were read as thousands, millions and billions.",
            )
        )
    values = np.full(len(present), np.nan)
    values[present] = numbers
    return values


def numbers_in(cells: Cells, decimal: str | None = None) -> Array:
    """The cells as far as they are numbers. It is enough to see their pattern by."""
    texts = pc.if_else(pa.array(matches(cells.texts, NUMBER)), cells.texts, "")
    for mark in (decimal, ".", ","):
        with suppress(AWError):
            return to_numbers(replace(cells, texts=texts), [], mark)
    return np.full(len(cells), np.nan)


def _undecorated(cells: Cells, notes: list[Note]) -> pa.Array:
    """The digits and marks of each number, after a plain minus sign if it is negative."""
    texts = cells.texts
    if matches(texts, r"[-+]?[\d.,]+(?:e[-+]?\d+)?").all():
        return texts
    units = pc.struct_field(pc.extract_regex(texts, f"(?i)(?P<unit>{UNIT})"), "unit")
    if found := pc.unique(units.drop_null()).to_pylist():
        other = np.array(pc.not_equal(units, found[0]).fill_null(False), dtype=bool)
        if found[0] in "%‰":  # Beside 5%, a bare 0.05 may mean the same or a hundredth of it.
            other |= np.array(units.is_null(), dtype=bool) & matches(texts, ".*[1-9].*")
        cells.refuse(other, f"is not in {quoted(found[0])}, as other values are")
        notes.append(
            info(
                "unit", f"The unit {quoted(found[0])} was dropped, and the numbers kept as written."
            )
        )
    bare = _bare(texts)
    negative = matches(bare, r"-.*|.*-|\(.*\)")
    digits = pc.replace_substring_regex(bare, r"^(?:[-+](.*)|(.*)-|\((.*)\))$", r"\1\2\3")
    cells.refuse(matches(digits, r"[-+(].*|.*[-)]"), "is not a number")
    return pc.binary_join_element_wise(pc.if_else(pa.array(negative), "-", ""), digits, "")


def _bare(texts: pa.Array) -> pa.Array:
    """Without units and the spaces around them."""
    texts = pc.replace_substring_regex(texts, f"(?i:{UNIT})|[kKMB]", "")
    texts = pc.replace_substring_regex(texts, "[−–]", "-")
    texts = pc.replace_substring_regex(texts, r"\pZ*([-+()])\pZ*", r"\1")
    return pc.utf8_trim_whitespace(texts)


def _votes(texts: pa.Array) -> dict[str, int]:
    """How many of the numbers can be read with each decimal mark only."""
    point, comma = (matches(texts, rf"[-+(]?{DIGITS[mark]}[-)]?") for mark in ".,")
    return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def _decimal(
    cells: Cells,
    texts: pa.Array,
    separator: str | None,
    neighbours: Iterable[Cells],
    notes: list[Note],
) -> str:
    """The decimal mark, by the first evidence that settles it."""
    votes = _votes(texts)
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    marked = matches(texts, ".*[.,].*")
    if not marked.any():
        return "."
    example = cells.text(int(marked.argmax()))
    mark = re.findall("[.,]", str(texts[int(marked.argmax())]))[0]
    if mark == "." and separator == ",":
        return "."
    shown = {m for other in neighbours for m, count in _votes(_bare(other.texts)).items() if count}
    if len(shown) == 1:
        decimal = shown.pop()
        notes.append(
            info(
                "decimal_mark",
                f"{quoted(example)} was read with the other columns' decimal {_MARKS[decimal]}.",
            )
        )
        return decimal
    # A series that goes from 998 to 1,002 has not fallen to a thousandth.
    if not marked.all() and matches(texts, rf"-?(?:[1-9]\d\d|\d[{mark}]\d+)").all():
        notes.append(
            info(
                "decimal_mark",
                f"The {_MARKS[mark]} in {quoted(example)} was read as marking thousands.",
            )
        )
        return _OTHER_MARK[mark]
    raise Ambiguous(
        f"The {_MARKS[mark]} in {quoted(example)} (row {cells.rows[marked][0]}) may mark decimals "
        "or thousands, and nothing in the file says which.",
        "decimal",
        "Decimal mark",
        {"Point, as in 1,234.5": ".", "Comma, as in 1.234,5": ","},
    )


def without_missing_codes(values: Array, notes: list[Note]) -> Array:
    """The values, with NaN for codes such as -9999 that lie far from all the rest."""
    suspect = np.isin(values, _MISSING_CODES)
    rest = values[~suspect & ~np.isnan(values)]
    if not suspect.any():
        return values
    if not len(rest):  # With nothing to compare them to, codes are judged by their size alone.
        rest = np.zeros(1)
    low, high, step = rest.min(), rest.max(), np.abs(np.diff(rest)).max(initial=0)
    for code in np.unique(values[suspect]):
        gap, where = max(low - code, code - high), values == code
        if code < 0:
            is_code = gap > -code / 2 and (low >= 0 or gap > _FAR_STEPS * step)
        else:
            # One 999 among whole numbers may well be a price or a count.
            lone = where.sum() == 1 and code % 1 == 0 and (rest % 1 == 0).all()
            is_code = code > _FAR_SIZE * max(high, -low) and not lone
        if is_code:
            values = np.where(where, np.nan, values)
            notes.append(
                info(
                    "missing_code",
                    f"Took {code:.10g} to mean missing, in {counted(int(where.sum()), 'row')}.",
                )
            )
        elif gap > step:
            notes.append(
                warning(
                    "suspect_value",
                    f"Kept {code:.10g} as a value, though it may be a code for a missing one.",
                )
            )
    return values
