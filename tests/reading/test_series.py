"""Imitations of files as people save them."""

import io
import pickle

import pandas as pd
import pytest

from aw_core import AWError, read_series
from aw_core.errors import Ambiguous
from tests.support.files import notes, read


@pytest.mark.parametrize(
    "text",
    [
        "DATE,v¶2020-01-30,1.5¶2020-01-31,.¶2020-02-03,2.5¶",
        "Date,v,w,¶2020-02-03,2.5,N/A,¶2020-01-30,1.5,N/A,¶",
        "sep=;¶Datum;v¶30.01.2020;1,5¶03.02.2020;2,5",
        '"";v;v_FLAGS¶"";Kurs, täglich;¶Stellen;4;¶Stand;14.04.2022 16:01:15 Uhr;¶'
        "2020-01-30;1,5;¶2020-02-01;.;Kein Wert¶2020-02-03;2,5;",
        "Price,v¶Ticker,ABC¶Date,¶2020-01-30,1.5¶2020-02-03,2.5",
        "In 2020¶2020-03-01¶¶Date,v¶2020-01-30,1.5¶2020-02-03,2.5¶Total,4¶Source: us¶2020-03-01",
        "# made up¶# Date,v¶2020-01-30,1.5¶# a pause¶2020-02-03,2.5",
        ",Date,v¶0,2020-01-30,1.5¶7,2020-02-03,2.5",
        '"Date","v"¶"1","2020-01-30",1.5¶"2","2020-02-03",2.5',
        "Date         v¶30 Jan 20    1.5¶03 Feb 20    2.5",
        "Date v¶Jan 30, 2020 1.5¶Feb 3, 2020 2.5",
        "Date|v¶20200130|1.5¶20200203|2.5",
        "Year,Month,Day,v¶2020,Jan,30,1.5¶2020,Feb,3,2.5",
        "Excel date\tv¶43860\t1.5¶43864\t2.5",
        "timestamp,v¶1580342400000,1.5¶1580688000000,2.5",
        "Date,v¶2020-01-30 00:00:00+09:00,1.5¶2020-02-03 00:00:00+09:00,2.5",
        "Date,v¶2020-01-30,1.5¶Date,v¶2020-02-03,2.5",
        "Date,v¶,%¶2020-01-29,-9999¶2020-01-30,1.5¶2020-02-03,2.5",
    ],
)
def test_layouts(text):
    series = read(text)
    assert series.name == "v"
    assert series.to_dict() == {pd.Timestamp("2020-01-30"): 1.5, pd.Timestamp("2020-02-03"): 2.5}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1959Q2", "1959-04"),
        ("Q3 1959", "1959-07"),
        ("1959-S2", "1959-07"),
        ("1959M11", "1959-11"),
        ("195911", "1959-11"),
        ("11/1959", "1959-11"),
        ("11.1959", "1959-11"),
        ("7\xa0Nov\xa01959", "1959-11-07"),
        ("Nov-59", "1959-11"),
        ("1959", "1959"),
        ("2021-W01", "2021-01-04"),
        ("3. März 2021", "2021-03-03"),
        ("Monday, March 1st, 2021", "2021-03-01"),
        ("2021年3月2日", "2021-03-02"),
        ("3/14/2021 12:30 AM", "2021-03-14 00:30"),
        ("20210314T013005Z", "2021-03-14 01:30:05"),
    ],
)
def test_spellings_of_dates(written, meant):
    assert list(read(f"date;v¶{written};1").index) == [pd.Timestamp(meant)]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("$1,234.50", 1234.5),
        ("1.234,5 €", 1234.5),
        ("(1 234,5)", -1234.5),
        ("CHF 1'234.50", 1234.5),
        ("−2.5%", -2.5),
        ("-$3", -3),
        ("3.5-", -3.5),
        ("1,23,456", 123456),
        ("1,5E-3", 0.0015),
        ("2.5M", 2.5e6),
        ("25 kr", 25),
        ("0,123", 0.123),
    ],
)
def test_spellings_of_numbers(written, meant):
    assert list(read(f"date;v¶2020-01-01;{written}")) == [meant]


@pytest.mark.parametrize(
    "times",
    [
        ["02:30+02:00", "02:00+01:00", "02:30+01:00"],
        ["02:30 CEST", "02:00 CET", "02:30 CET"],
        ["02:30 Europe/Paris", "02:00 Europe/Paris", "02:30 Europe/Paris"],
    ],
)
def test_the_hour_that_autumn_repeats(times):
    series = read("Date,Time,v¶" + "¶".join(f"2021-10-31,{t},{i}" for i, t in enumerate(times)))
    assert list(series.index) == list(pd.date_range("2021-10-31 00:30", periods=3, freq="30min"))
    assert list(series) == [0, 1, 2]


@pytest.mark.parametrize(
    "text",
    ["1.5¶-2¶3.25", "v¶1,5¶-2¶3,25", ",0¶0,1.5¶1,-2¶2,3.25", "Close price¶NA¶1.5¶¶-2¶3.25¶NA"],
)
def test_without_times(text):
    series = read(text)
    assert isinstance(series.index, pd.RangeIndex)
    assert series.to_dict() == {0: 1.5, 1: -2, 2: 3.25}


@pytest.mark.parametrize("text", ["t,x¶0,5¶1,3¶2,4¶3,9", "0,5¶1,3¶2,4¶3,9", "0 5¶1 3¶2 4¶3 9"])
def test_numbers_as_times(text):
    series = read(text)
    assert not isinstance(series.index, pd.RangeIndex)
    assert series.to_dict() == {0: 5, 1: 3, 2: 4, 3: 9}


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("Date,a,b¶2020-01-01,1,2¶2020-01-02,3,4", "column"),
        ("Date,v¶" + "¶".join(f"01/{i:02}/2020,{i}" for i in range(1, 13)), "dayfirst"),
        ("Date;v¶2020-01-01;1,234¶2020-01-02;1,250", "decimal"),
        ("1.234¶1.250", "decimal"),
        ("1,5¶2,7¶4,1", "separator"),
    ],
)
def test_each_answer_to_a_question_gives_its_own_reading(text, setting):
    with pytest.raises(Ambiguous, match=f"Pass {setting}=") as caught:
        read(text)
    question = pickle.loads(pickle.dumps(caught.value))
    first, second = (read(text, **{question.setting: v}) for v in question.options.values())
    assert first.to_dict() != second.to_dict()


def test_what_the_file_settles_is_not_asked():
    months = pd.date_range("2020-01", periods=15, freq="MS")
    for form in ("%d/%m/%Y", "%m/%d/%y"):
        assert list(read("¶".join(f"{day:{form}},1" for day in months)).index) == list(months)
    assert list(read("t;a;b¶1;1,234;0,5¶2;1,250;0,7", " A")) == [1.234, 1.25]
    assert list(read("t;a¶1;998¶2;1,002")) == [998, 1002]


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize(
    "bad",
    ["2020-01-09,oops", "2020-02-30,1.5", "2O20-01-09,1.5", "oops,1.5", "2020-01-09,1,5",
     '2020-01-09,"1,5"', "2020-01-09,inf", "2020-01-09,1e999", "2020-01-09,(-1)", "2020-01-02,7"],
)  # fmt: skip
def test_a_bad_row_is_named(bad, place):
    rows = [f"2020-01-0{day},{day}.5" for day in (1, 2, 3)]
    rows.insert(place, bad)
    with pytest.raises(AWError, match=rf"row {place + 4}\b"):
        read("A title¶¶Date,v¶" + "¶".join(rows))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('d,v,w¶2020-01-01,1,"a¶2020-01-02,2,b¶2020-01-03,3,c', "row 2, a quotation mark"),
        ("t a b¶1 2.5 3.5¶2     4.5¶3 1.5 2.5", "row 3 there are 2 cells"),
        ("t,v¶1,$5¶2,€6", "row 3"),
        ("d,v¶2020-01-01 10:00Z,1¶2020-01-01 11:00,2", "row 3"),
        ("v¶inf¶1.5¶2.5", "row 2"),
        ("v¶1.5¶2.5¶about 3.5", "row 4"),
        ("t,v¶1,¶2,", "holds values"),
        ("t,v¶1,-9999¶2,-9999", "Every value"),
        ("Only words", "no column of numbers"),
        ("", "no data"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(AWError, match=cause):
        read(text)


def test_a_sentinel_is_missing_only_far_from_the_data():
    series = read("t,v¶1,1.5¶2,-99.99¶3,2.5")
    assert list(series) == [1.5, 2.5]
    assert "1 missing value, first in row 3" in notes(series)["missing_values"]
    assert list(read("t,v¶1,-950¶2,-999¶3,-900")) == [-950, -999, -900]
    assert list(read("t,v¶1,950¶2,999¶3,900")) == [950, 999, 900]


def test_choosing_a_column_does_not_turn_the_next_into_times():
    assert read("5;3¶7;2¶6;1", "Column 1").to_dict() == {0: 5, 1: 7, 2: 6}


def test_levels_of_names_are_joined_where_one_is_not_enough():
    text = "Price,Close,Close,Open¶Ticker,A,B,A¶Date,,,¶2020-01-01,1,2,3"
    series = read_series(io.StringIO(text.replace("¶", "\n")), "close b")
    assert list(series) == [2]
    assert series.attrs["columns"] == ("Close A", "Close B", "Open A")


def test_notes_keep_their_kind_through_pandas_and_pickle():
    series = read("v¶1.5¶NA¶2.5")
    kinds = [("closed_gaps", "warning"), ("missing_values", "info"), ("no_times", "info")]
    for kept in (series, series.copy(), pickle.loads(pickle.dumps(series))):
        assert [(note.code, note.severity) for note in kept.attrs["notes"]] == kinds
    table = series.to_frame()
    table.attrs = series.attrs
    saved = pd.read_parquet(io.BytesIO(table.to_parquet()))
    assert saved.attrs["notes"] == list(series.attrs["notes"])
