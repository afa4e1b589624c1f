"""From text to records: find what separates the cells, and split at it."""

import csv
import io
import re
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.spellings import NAMED_DAY, is_datum, is_missing
from aw_core.reading.wording import quoted

NONE, SPACES, GAPS = "", " ", "  "
COMMENT = r"(?:#|//|% ).*"
_TOKENS = {
    SPACES: re.compile(rf'"([^"]*)"|((?:{NAMED_DAY})(?!\S)|[^ \t]+)', re.IGNORECASE),
    GAPS: re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
}


def split(text: str, separator: str) -> Iterator[list[str]]:
    """The records of a text, the empty ones too."""
    lines = io.StringIO(text)
    if separator in _TOKENS:
        for line in lines:
            yield [a or b for a, b in _TOKENS[separator].findall(line.rstrip("\n"))]
        return
    # Decoding has refused the character that stands for no separator.
    reader = csv.reader(lines, delimiter=separator or "\x01", skipinitialspace=True)
    row = line_number = 0
    try:
        for record in reader:
            if reader.line_num > line_number + 1 and _swallows_rows(record, separator):
                raise csv.Error
            row, line_number = row + 1, reader.line_num
            yield record
    except csv.Error:
        raise AWError(
            f"In row {row + 1}, a quotation mark is not closed or a cell is far too long. "
            "Correct the row."
        ) from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what should have been rows."""
    lines = (line for cell in record for line in cell.split("\n")[1:])
    return any(is_datum(line.split(separator or "\n")[0].strip('" ')) for line in lines)


def find_separator(text: str, notes: list[Note]) -> str:
    """The separator that turns most of the first lines into numbers and dates."""
    lines = [line[:1000].strip(" ") for line in text[:1_000_000].split("\n", 1000)[:1000]]
    lines = [line for line in lines if line.strip() and not re.match(COMMENT, line)]
    numeric = [line for line in lines if re.search(r"\d", line)]
    sample = numeric[:: len(numeric) // 60 + 1]
    shares = {
        mark: [_share(line, mark) for line in sample]
        for mark in ("\t", ";", "|", NONE, GAPS, SPACES, ",")
    }
    scores = {mark: fmean(share or [0]) for mark, share in shares.items()}
    best = max(scores.values())
    # These are never part of a number or a date, so a few lines that they explain are enough.
    for mark in "\t;|":
        used = sum(mark in x and share > 0 for x, share in zip(sample, shares[mark], strict=True))
        if used > len(sample) / 3 and scores[mark] > 0.5 * best:
            return mark
    good = [mark for mark in (NONE, GAPS, SPACES, ",") if scores[mark] >= 0.85 * best]
    if not good:
        return max(scores, key=lambda mark: scores[mark])
    if good[0] == NONE:
        return _within_numbers(lines, good, notes)
    if good[0] == GAPS and scores[GAPS] < scores[SPACES] - 1e-9:
        return SPACES
    return good[0]


def _share(line: str, separator: str) -> float:
    """The part of a line that is data when it is split so. Titles and prose count for nothing."""
    cells = [cell.strip() for cell in next(split(line, separator), [])]
    sizes = [(len(cell), is_datum(cell)) for cell in cells if not is_missing(cell)]
    if not sizes:
        return 0.0
    data = sum(size for size, datum in sizes if datum)
    words = len(re.findall(r"[^\W\d]{3,}", line))
    if words > 2 and separator in (SPACES, GAPS) and not is_datum(cells[0]):
        return 0.0
    return data / sum(size for size, _ in sizes)


def _within_numbers(lines: list[str], good: list[str], notes: list[Note]) -> str:
    """Decide whether lines such as 1,5 or 1 250 are one number or two."""
    data = [line for line in lines if is_datum(line)]
    if not data:
        return "," if "," in good else NONE
    above = lines[: lines.index(data[0])]
    if "," in good and above and len(next(split(above[-1], ","))) > 1 and "," in data[0]:
        return ","
    for mark in (mark for mark in (",", SPACES) if mark in good):
        firsts = [re.match(rf"(-?\d+){mark}\d", line) for line in data]
        if not all(firsts) or (above and mark not in above[-1]):
            continue
        steps = np.diff([float(first[1]) for first in firsts if first])
        if len(steps) > 2 and steps[0] != 0 and (steps == steps[0]).all():
            notes.append(
                info(
                    "separator", f"Lines such as {quoted(data[0])} were read as a time and a value."
                )
            )
            return mark
        if (steps > 0).all() or (steps < 0).all():
            raise Ambiguous(
                f"A line such as {quoted(data[0])} may be one number or two.",
                "separator",
                "Each line holds",
                {"One number": NONE, "A time and a value": mark},
            )
        notes.append(info("separator", f"Lines such as {quoted(data[0])} were read as one number."))
        break
    return NONE
