"""Files that invite a wrong reading. Each is read right, refused, or read with a warning."""

from datetime import datetime

import pandas as pd
import pytest

from aw_core import AWError, read_series
from aw_core.errors import Ambiguous
from tests.support.files import ROWS, notes, read, xlsx


def dated(times, header="Date,v"):
    return header + "".join(f"¶{time},{i}.5" for i, time in enumerate(times))


def test_series_side_by_side_keep_their_own_times():
    text = "Date,A,Date,B¶2020-01-01,1,2010-05-01,3¶2020-01-02,2,2010-06-01,4¶,,2010-07-01,5"
    assert list(read(text, "A").index.year) == [2020, 2020]
    assert list(read(text, "B").index.month) == [5, 6, 7]
    assert read("t,A,t,B¶0,1,10,3¶1,2,20,4", "B").to_dict() == {10: 3, 20: 4}
    assert list(read("A,d,B,d¶1,2020-01-01,3,2010-05-01", "B").index.year) == [2010]
    assert list(read("id,Date,v,Updated¶7,2020-01-01,3,2024-05-01", "v").index.year) == [2020]


def test_a_header_of_numbers():
    assert list(read("0¶50.5¶51.5¶50.25")) == [50.5, 51.5, 50.25]
    assert list(read("0,1¶2020-01-01,1.5¶2020-01-02,2.5")) == [1.5, 2.5]
    path = read("0¶0.5¶-0.25¶0.75")
    assert len(path) == 4
    assert "possible_header" in notes(path)


@pytest.mark.parametrize("way", [1, -1])
def test_times_of_day_pass_midnight(way):
    series = read(dated(["22:00", "23:00", "00:00", "01:00"][::way], "time,v"))
    assert list(series.index / 3600) == [22, 23, 24, 25]


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%d%Y", "%y%m%d", "%Y%j", "%Y%m%d%H", "%Y%m%d%H%M"])
def test_dates_of_digits_alone(form):
    days = pd.date_range("2023-01-02", periods=20, freq="7D")
    assert list(read(dated(days.strftime(form))).index) == list(days)


@pytest.mark.parametrize(
    ("text", "last"),
    [
        (dated(["2019.08", "2019.09", "2019.1"]), "2019-10"),
        (dated(["2009-10", "2010-11", "2011-12"]), "2011"),
        ("<DATE>\t<TIME>\tv¶2023.03.14\t06:00:00\t1.5", "2023-03-14 06:00"),
        ("<DATE>,<TIME>,v¶20230314,063000,1.5", "2023-03-14 06:30"),
        ('"Plot: 1"¶"#","Date Time","v"¶1,03/14/23,1.5¶2,03/15/23,2.5', "2023-03-15"),
        ("TIMESTAMP,v¶TS,degC¶,Avg¶2023-03-14,1.5¶2023-03-15,2.5", "2023-03-15"),
        ("#YY MM DD hh mm v¶#yr mo dy hr mn degC¶2023 03 15 11 50 1.5", "2023-03-15 11:50"),
        ("ID,Year,Period,v¶CU,2019,M01,1.5¶CU,2019,M02,2.5", "2019-02"),
        ("site,Date,v¶44,2020-01-01,1¶44,2020-01-02,2¶44,2020-01-03,4", "2020-01-03"),
        ("Date,D0,v¶2019-01,EUR1,1.5¶2019-02,EUR1,2.5", "2019-02"),
    ],
)
def test_exports(text, last):
    series = read(text)
    assert (series.name, series.index[-1]) == ("v", pd.Timestamp(last))


def test_dates_tell_a_japanese_encoding():
    series = read_series("日付,終値\n2023年1月2日,1.5".encode("cp932"))
    assert (series.name, series.index[0]) == ("終値", pd.Timestamp("2023-01-02"))


def test_day_or_year_first_is_asked():
    text = dated(f"23/01/{i:02}" for i in range(1, 9))
    with pytest.raises(Ambiguous, match="day or the year"):
        read(text)
    assert read(text, dayfirst=True).index[-1] == pd.Timestamp("2008-01-23")
    assert read(text, dayfirst=False).index[-1] == pd.Timestamp("2023-01-08")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dated(["Jan 01", "Jan 02", "Jan 03"]), "a day or a year"),
        (dated(["19-Jan", "19-Feb"], "d,v"), "seems to hold times"),
        (dated(["0 days 01:00:00", "0 days 02:00:00"], ",v"), "seems to hold times"),
        (dated(["10:00", "11:00", "09:00", "12:00"]), "row 4.*out of order"),
        ("Date,price,volume¶2020-01-01,1.5 r,7¶2020-01-02,2.5p,9", "2 columns of numbers"),
        ("T,RH¶10.4,50¶10.1,51¶10.6,49¶9.8,53¶10.3,52", "2 columns of numbers"),
        (dated([0, 1, 2, 0, 1, 2, 0, 1], "t,v"), "repeats"),
        ("1.5,2.5,3.5,2.5,1.5,4.5", "Transpose"),
    ],
)
def test_what_would_be_a_guess_is_refused(text, cause):
    with pytest.raises(AWError, match=cause):
        read(text)


def test_tenths_of_a_year_are_not_months():
    assert list(read(dated([2019.1, 2020.1])).index) == [2019.1, 2020.1]


def test_a_total_is_not_a_value():
    series = read("name,v¶a,1.5¶b,2.5¶Total,4")
    assert list(series) == [1.5, 2.5]
    assert "Total" in notes(series)["skipped_rows"]


def test_a_lone_999_among_whole_numbers_is_kept():
    series = read("v¶12¶999¶14")
    assert list(series) == [12, 999, 14]
    assert "suspect_value" in notes(series)


def test_dates_that_a_spreadsheet_swapped():
    rows = [[datetime(2023, 11, 1), 1], [datetime(2023, 12, 1), 2], ["13/01/2023", 3]]
    with pytest.raises(AWError, match="swapped"):
        read_series(xlsx(Data=rows))


def test_formulas_without_results():
    content = xlsx(Good=ROWS, Bad=[*ROWS, [datetime(2020, 1, 4), "=B3*2"]])
    with pytest.raises(AWError, match="B4 holds a formula"):
        read_series(content, sheet="Bad")
    assert len(read_series(content, sheet="Good")) == 3
