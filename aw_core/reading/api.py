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
    """Read one series from a text file or a workbook.

    The keywords are needed only where the file leaves them open, and an `Ambiguous` error then
    names the one to give.

    Parameters
    ----------
    source : path, open file or bytes
        The file.
    column : str, optional
        The series' name: that of a column, a row, or a group of a long table.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    decimal : {".", ","}, optional
        The decimal mark.
    separator : str, optional
        The character between cells.
    encoding : str, optional
        The encoding of a text file, such as "cp1252".
    sheet : str, optional
        The name of a workbook's sheet.

    Returns
    -------
    pandas.Series
        Oldest first, and without missing values. The index holds the dates or numeric times, and is
        a `RangeIndex` if the file has neither. `attrs["notes"]` says what was skipped or assumed,
        and `attrs["columns"]` names all series that `column` can choose.

    Examples
    --------
    >>> from aw_core import read_series
    >>> read_series(b"date,rate\\n2024-01-31,3.5\\n2024-02-29,3.75\\n2024-03-31,4").tolist()
    [3.5, 3.75, 4.0]
    """
    from aw_core.reading.series import to_series
    from aw_core.reading.tables import read_table

    if decimal not in (None, ".", ","):
        raise AWError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    if dayfirst not in (None, True, False):
        raise AWError(f"dayfirst must be True or False, not {dayfirst!r}.")
    table = read_table(source, separator=separator, encoding=encoding, sheet=sheet)
    return to_series(table, column, dayfirst, decimal)
