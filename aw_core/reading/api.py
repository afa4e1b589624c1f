"""`read_series`, which imports pandas and Arrow only when it is called."""

from typing import TYPE_CHECKING

from aw_core.errors import AWError
from aw_core.reading.source import Source

if TYPE_CHECKING:
    import pandas as pd


def read_series(
    source: Source,
    column: str | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "pd.Series":
    """One series of a text file or a workbook, oldest first and without missing values.

    `source` is a path, an open file or bytes. The index holds the file's dates or numeric times,
    and is a `RangeIndex` if it has neither. `attrs["notes"]` says what was skipped or assumed, and
    `attrs["columns"]` names all series that `column` can choose.
    The keywords are needed only where the file
    leaves them open, and an `Ambiguous` error then names the one to give.
    """
    from aw_core.reading.series import to_series
    from aw_core.reading.tables import read_table

    if decimal not in (None, ".", ","):
        raise AWError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    if dayfirst not in (None, True, False):
        raise AWError(f"dayfirst must be True or False, not {dayfirst!r}.")
    table = read_table(source, separator=separator, encoding=encoding, sheet=sheet)
    return to_series(table, column, dayfirst, decimal)
