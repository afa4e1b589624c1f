"""Encodings, workbooks, other files and the limits."""

import io
import zipfile
from datetime import datetime, time

import openpyxl
import pytest

from aw_core import AWError, read_series
from aw_core.errors import Ambiguous
from aw_core.reading import source, workbook_limits
from tests.support.files import ROWS, ods, xls, xlsx


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[(e, "Größe €") for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")],
        ("cp1251", "Курс доллара на конец дня"),
        *[("cp1251", name) for name in ("Курс", "Ставка", "Доходность", "Индекс")],
        *[("gb18030", name) for name in ("价格", "汇率指数")],
        *[("cp949", name) for name in ("종가", "환율")],
    ],
)
def test_encodings(encoding, name, tmp_path):
    path = tmp_path / "data.csv"
    path.write_bytes(f"t;{name}\r\n1;2,5\r\n2;3,5\r\n".encode(encoding))
    series = read_series(path)
    assert (series.name, list(series)) == (name, [2.5, 3.5])


def test_an_open_file_can_be_read_again():
    file = io.BytesIO(b"t,a,b\n1,2,3\n2,4,5")
    with pytest.raises(Ambiguous):
        read_series(file)
    assert list(read_series(file, "b")) == [3, 5]


def test_a_workbook_with_a_cover_and_titles():
    data = [["Rates"], [], [None, "Date", "Rate"], *[[None, *row] for row in ROWS]]
    series = read_series(xlsx(Cover=[["Made in", 2020]], Empty=[], Data=data))
    assert series.name == "Rate"
    assert series.to_dict() == dict(ROWS)


def test_a_workbook_with_times_of_day():
    rows = [["Date", "Time", "v"], *[[day, time(9, 30), value] for day, value in ROWS]]
    assert read_series(xlsx(Data=rows)).index[0] == datetime(2020, 1, 1, 9, 30)


def test_sheets_are_asked_for_and_rows_named():
    content = xlsx(Good=ROWS, Bad=[[], [], *ROWS, [datetime(2020, 1, 4), "oops"]])
    with pytest.raises(Ambiguous, match="sheet='Good' or sheet='Bad'"):
        read_series(content)
    assert read_series(content, sheet="good").to_dict() == dict(ROWS)
    with pytest.raises(AWError, match="row 6"):
        read_series(content, sheet="Bad")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n", "image"),
        (bytes(range(256)), "neither text"),
        (b"<!DOCTYPE html><html>404", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("no such file.csv", "cannot be read"),
        (None, "cannot be read"),
    ],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(AWError, match=cause):
        read_series(content)


def test_limits(monkeypatch):
    with pytest.raises(AWError, match="50 MB"):
        read_series(b"1" * (source.MAX_BYTES + 1))
    with pytest.raises(AWError, match="rows"):
        read_series(b"1\n" * (source.MAX_ROWS + 1))
    with pytest.raises(AWError, match="cells"):
        read_series(xlsx(Data=[*ROWS, *[[]] * 2000, {"XFD": 1}]))
    content = xlsx(Data=ROWS)
    monkeypatch.setattr(workbook_limits, "MAX_UNPACKED_BYTES", len(content))
    with pytest.raises(AWError, match="Unpacked"):
        read_series(content)


def test_a_zip_is_not_a_workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("data.csv", "1\n2\n")
    with pytest.raises(AWError, match="zip archive"):
        read_series(file.getvalue())


def test_a_letter_far_down_the_file():
    rows = "".join(f"{i},1.5,{'x' * 100}\n" for i in range(1500))
    assert len(read_series(f"t,v,place\n{rows}1500,2.5,".encode() + b"\x8dj")) == 1501


def test_ods_and_xls_have_the_same_limits():
    rows = [[2019, 1.5], [2020, 2.5], [2021, 0.5]]
    empty = (
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    cells = {(i, j): value for i, row in enumerate(rows) for j, value in enumerate(row)}
    for content in (ods([*rows, empty]), xls(cells)):
        assert list(read_series(content)) == [1.5, 2.5, 0.5]
        with pytest.raises(AWError, match="damaged"):
            read_series(content[:600])
    for content in (ods([*rows, empty, [1] * 30]), xls(cells | {(60_000, 400): 1})):
        with pytest.raises(AWError, match="cells"):
            read_series(content)


def test_dates_before_1900():
    rows = [[datetime(year, 1, 1), year / 2] for year in (1871, 1899, 1901)]
    assert read_series(xlsx(Data=[["Date", "v"], *rows])).to_dict() == dict(rows)


def test_a_hidden_sheet_is_read_only_by_its_name():
    book, file = openpyxl.load_workbook(io.BytesIO(xlsx(Data=ROWS, Old=ROWS * 2))), io.BytesIO()
    book["Old"].sheet_state = "hidden"
    book.save(file)
    assert read_series(file.getvalue()).to_dict() == dict(ROWS)
    with pytest.raises(AWError, match="repeats"):
        read_series(file.getvalue(), sheet="Old")


def test_newer_errors_of_excel_are_missing_values():
    old = zipfile.ZipFile(io.BytesIO(xlsx(Data=[*ROWS, [datetime(2020, 1, 4), "#N/A"]])))
    file = io.BytesIO()
    with old, zipfile.ZipFile(file, "w") as archive:
        for name in old.namelist():
            archive.writestr(name, old.read(name).replace(b"#N/A", b"#SPILL!"))
    assert read_series(file.getvalue()).to_dict() == dict(ROWS)
