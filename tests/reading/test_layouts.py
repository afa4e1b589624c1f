"""Series along rows, in long tables and across months, in imitations of public downloads."""

import pandas as pd
import pytest

from aw_core import AWError, read_series
from aw_core.errors import Ambiguous
from aw_core.reading.series import overview
from tests.support.files import notes, read, xlsx

VALUES = [8.25, 7.5, 9.75]
YEARS = ["2019", "2020", "2021"]
QUARTERS = ["2019-01", "2019-04", "2019-07"]
MONTHS = ["2019-01", "2019-02", "2019-03"]
NAMES = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def check(text, column, times, values=VALUES):
    """The series is right, and the overview has the same one under the same name."""
    series = read(text, column)
    assert series.to_dict() == dict(zip(map(pd.Timestamp, times), values, strict=True))
    drawn = overview(text.replace("¶", "\n").encode())
    assert tuple(drawn) == series.attrs["columns"]
    assert drawn[series.name].to_dict() == series.to_dict()
    return series


ROWS = {
    "World Bank": (
        '"Data Source","WDI",¶¶"Last Updated Date","2024-06-30",¶¶'
        "Country Name,Country Code,Indicator Name,2018,2019,2020,2021,¶Aruba,ABW,Rate,,,,,¶"
        '"Korea, Rep.",KOR,Rate,1,2,3,4,¶Kenya,KEN,Rate,,8.25,7.5,9.75,',
        "Kenya",
        YEARS,
    ),
    "DataBank": (
        "Series Name,Country Name,Country Code,2018 [YR2018],2019 [YR2019],2020 [YR2020],"
        "2021 [YR2021]¶Rate,Kenya,KEN,..,8.25,7.5,9.75¶GDP,Kenya,KEN,1,2,3,4¶"
        "Rate,Chile,CHL,1,2,3,4¶,,,,,,¶Data from database: WDI,,,,,,",
        "Rate / Kenya",
        YEARS,
    ),
    "Eurostat": (
        "freq,unit,geo\\TIME_PERIOD\t2019-Q4 \t2019-Q3 \t2019-Q2 \t2019-Q1 ¶"
        "Q,PC,BE\t: c\t9.75 p\t7.5 \t8.25 be¶Q,PC,DE\t: \t1.5 \t2.5 \t3.5 ",
        "BE",
        QUARTERS,
    ),
    "IMF": (
        "Country Code,Country Name,2019,2019Q1,2019M01,2019M02,2019M03,Base Year¶"
        "664,Kenya,8,8.5,8.25,7.5,9.75,2010¶228,Chile,1,,,,,2010",
        "Kenya",
        MONTHS,
    ),
    "OECD": (
        "Dataset: rates¶Time;;Q1-2019;Q2-2019;Q3-2019¶Country;Unit;;;¶"
        "Kenya;Percent;8,25;7,5;9,75¶Chile;Percent;1,5;..;2,5¶Data extracted on 1 May 2024",
        "Kenya",
        QUARTERS,
    ),
    "Zillow": (
        "RegionID,SizeRank,RegionName,StateName,2019-01-01,2019-02-01,2019-03-01¶"
        "102,0,Portland,OR,8.25,7.5,9.75¶394,1,Portland,ME,1,2,3¶395,2,Salem,OR,1,2,3",
        "Portland / OR",
        MONTHS,
    ),
    "FAO": (
        "Area Code,Area,Y2019,Y2019F,Y2020,Y2020F,Y2021,Y2021F¶"
        "114,Kenya,8.25,A,7.5,E,9.75,A¶40,Chile,1,A,2,A,3,A",
        "Kenya",
        YEARS,
    ),
    "two tables": (
        "Rates,2019,2020,2021¶Kenya,8.25,7.5,9.75¶¶Prices¶,2019,2020,2021¶Kenya,1,2,3",
        "Kenya",
        YEARS,
    ),
}


@pytest.mark.parametrize("style", ROWS)
def test_times_along_a_row(style):
    text, name, times = ROWS[style]
    assert check(text, name, times).name == name


def test_a_row_answers_to_its_labels():
    assert read(ROWS["World Bank"][0], "ken").name == "Kenya"
    assert read(ROWS["DataBank"][0], "KEN / Rate").name == "Rate / Kenya"
    with pytest.raises(Ambiguous, match="2 series for “Kenya”"):
        read(ROWS["DataBank"][0], "Kenya")
    with pytest.raises(AWError, match="Every value of “Aruba” is missing"):
        read(ROWS["World Bank"][0], "Aruba")
    with pytest.raises(AWError, match=r"Choose from “Korea, Rep\.”\."):
        read(ROWS["World Bank"][0], "Korea")


def test_many_countries_are_asked_about_briefly():
    rows = [["Country", *range(1960, 2025)], *([f"Land {i}", *[i + 0.5] * 65] for i in range(266))]
    with pytest.raises(Ambiguous) as caught:
        read_series(xlsx(Data=rows))
    assert len(caught.value.options) == 266
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize(
    ("header", "form", "name"),
    [
        ("Country,Year,Rate", "{name},{year},{value}", "Total"),
        ("Rate,Code,Date,Entity", "{value},{code},{year}-01-01,{name}", "Total"),
        ("Area Code,Area,Year Code,Year,Value,Flag", "{n},{name},{year},{year},{value},A", "Total"),
        ("LOCATION,TIME,Value", "{code},{year},{value}", "TOT"),
        ("id,date,v", "{n},{year}-01-01,{value}", "2"),
        ("Date,Ticker,Open,Close", "{year}-01-01,{code},1{value},{value}", "TOT / Close"),
        ("geo,year,month,v", "{name},{year},1,{value}", "Total"),
        ("LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE", "13/03/24 23:00:00,{code},{year},{value}", "TOT"),
    ],
)
def test_long_tables(header, form, name, interleaved):
    series = [("Chile", "CHL", [1.5, 2.5, 0.5]), ("Total", "TOT", VALUES)]
    rows = [
        (year, form.format(name=label, code=code, n=n, year=year, value=value))
        for n, (label, code, values) in enumerate(series, 1)
        for year, value in zip(YEARS, values, strict=True)
    ]
    text = "¶".join([header, *(row for _, row in (sorted(rows) if interleaved else rows))])
    assert check(text, name, YEARS).name == name


def test_a_weekday_or_a_flag_names_no_series():
    days = pd.date_range("2024-01-01", periods=30)
    text = "Date,Day name,Kind,v" + "".join(
        f"¶{day:%F,%A},{'ab'[day.day % 2]},{day.day}.5" for day in days
    )
    assert len(read(text)) == 30
    with pytest.raises(AWError, match="repeats"):
        read(text + "¶2024-01-30,Tuesday,b,1.5")


def test_a_bad_cell_spoils_only_its_own_series():
    text = "c,Year,v¶A,2019,1.5¶B,2019,8.25¶A,2020,oops¶B,2020,7.5¶A,2021,2.5¶B,2021,9.75"
    check(text, "B", YEARS)
    with pytest.raises(AWError, match=r"row 4.*oops"):
        read(text, "A")


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        (f"Anomalies¶Year,{NAMES},J-D,DJF¶", ",0.5,***"),
        ("Year," + ",".join(map(str, range(1, 13))) + "¶", ""),
        ("", ""),
        ("2019,2021¶", ""),
    ],
)
def test_months_across(header, extra):
    cells = [f"{i}.5" for i in range(30)] + ["***"] * 6
    rows = [f"{2019 + i},{','.join(cells[12 * i : 12 * i + 12])}{extra}" for i in range(3)]
    text = header + "¶".join(rows)
    months = pd.date_range("2019", periods=30, freq="MS")
    series = check(text, "Monthly", months, [i + 0.5 for i in range(30)])
    assert list(read(text, series.attrs["columns"][2])) == [1.5, 13.5, 25.5]
    with pytest.raises(Ambiguous, match="Monthly"):
        read(text)


def test_quarters_across_and_months_down():
    check("Year,Q1,Q2,Q3,Q4,Annual¶2019,8.25,7.5,9.75,,8.5", "Quarterly", QUARTERS)
    text = "Month,2019,2020,2021" + "".join(
        f"¶{name},{i},{i + 12},{i + 24}" for i, name in enumerate(NAMES.split(","))
    )
    check(text, "Monthly", pd.date_range("2019", periods=36, freq="MS"), range(36))


@pytest.mark.parametrize(
    "second",
    [
        "¶ Yearly ¶,v¶2019,4.5¶2020,5.5",
        "¶,v¶201901,4.5¶201902,5.5",
        "Date,w¶201901,4.5¶201902,5.5",
        "¶Daily¶Date,w" + "".join(f"¶2019-01-{day},1.5" for day in range(10, 30)),
    ],
)
def test_a_second_table_is_left_out(second):
    series = check(f",v¶201901,8.25¶201902,7.5¶201903,9.75¶{second}", None, MONTHS)
    assert "second_table" in notes(series)


def test_a_long_table_of_one_series_answers_to_its_name():
    text = "Country,Year,Rate¶Chile,2019,8.25¶Chile,2020,7.5¶Chile,2021,9.75"
    assert list(read(text, "Chile")) == list(read(text, "Rate")) == VALUES


def test_labels_as_they_are_typed():
    rows = ['"kenya", 2019, 8.25', '"Kenya", 2020, 7.5', '"Kenya.", 2021, 9.75']
    others = [f'"Korea, Rep.", {year}, 1.5' for year in YEARS]
    check("¶".join(['"Country", "Year", "Rate"', *rows, *others]), "Kenya", YEARS)


def test_a_year_from_july_to_june_is_not_joined():
    names = NAMES.split(",")
    rows = "".join(f"¶{year}" + ",1.5" * 12 for year in YEARS)
    series = read(",".join(["Year", *names[6:], *names[:6]]) + rows, "Jul")
    assert "Monthly" not in series.attrs["columns"]


@pytest.mark.parametrize("years", [",2019,,2020,", ",2019,2019,2020,2020"])
@pytest.mark.parametrize(("parts", "month"), [("Q3,Q4,Q1,Q2", 7), ("Nov,Dec,Jan,Feb", 11)])
def test_periods_under_their_years(years, parts, month):
    series = read(f"{years}\nCountry,{parts}\nChile,3,1,4,1\nKenya,5,9,2,6\n", column="Kenya")
    assert series.tolist() == [5, 9, 2, 6]
    assert (series.index[0], series.index[-1].year) == (pd.Timestamp(2019, month, 1), 2020)


def test_a_forecast_is_read_and_an_unread_year_is_named():
    series = read("Country,2020,2021,2022e,2023f,2024 target\nChile,3,1,4,1,5\n", column="Chile")
    assert series.tolist() == [3, 1, 4, 1]
    assert any("2024 target" in note for note in series.attrs["notes"])


def test_a_second_header_needs_no_gap_and_a_refusal_names_it():
    text = "Country,2010,2011,2012\nChile,3,1,4\nCountry,1996,1997,1998\nPeru,1,5,9\n"
    assert read(text, column="Chile").tolist() == [3, 1, 4]
    with pytest.raises(AWError, match="A second begins in row 3"):
        read(text, column="Peru")


PIVOTS = {
    "names": (
        "Land,Year,v¶A,2019,1¶,2020,2¶,2021,4¶B,2019,8.25¶,2020,7.5¶,2021,9.75",
        "B",
        YEARS,
    ),
    "subtotals": (
        "Land,Year,v¶B,2019,8.25¶,2020,7.5¶,2021,9.75¶B Total,,25.5¶A,2019,1¶,2020,2¶,2021,4¶"
        "A Total,,7¶Grand Total,,32.5",
        "B",
        YEARS,
    ),
    "two levels": (
        "Land,Item,Year,v¶A,x1,2019,1¶,,2020,2¶B,x1,2019,3¶,,2020,4¶,,2021,5¶"
        ",x2,2019,8.25¶,,2020,7.5¶,,2021,9.75¶C,x2,2019,6¶,,2020,7¶,,2021,8",
        "B / x2",
        YEARS,
    ),
    "years": ("Year,Land,v¶2019,A,1¶,B,8.25¶2020,A,2¶,B,7.5¶2021,A,4¶,B,9.75", "B", YEARS),
    "quarters": (
        "Year,Quarter,v¶2019,Q3,8.25¶,Q4,7.5¶2020,Q1,9.75¶,Q3,",
        None,
        ["2019-07", "2019-10", "2020-01"],
    ),
    "a gap under the first value": (
        "Year,Month,v¶2019,Jan,8.25¶,Feb,¶,Mar,7.5¶,Apr,9.75¶2020,Jan,¶,Feb,¶,Mar,",
        None,
        ["2019-01", "2019-03", "2019-04"],
    ),
    "no first values": (
        "Year,Month,v¶2018,Sep,¶,Oct,¶,Nov,¶,Dec,¶2019,Jan,8.25¶,Feb,7.5¶,Mar,9.75¶2020,Jan,",
        None,
        MONTHS,
    ),
    "along a row": (
        "Land,Item,Unit,2019,2020,2021¶A,u,kg,1,2,3¶,,t,4,5,6¶,v,kg,7,8,9¶,,t,8.25,7.5,9.75",
        "v / t",
        YEARS,
    ),
}


@pytest.mark.parametrize("style", PIVOTS)
def test_labels_that_stand_only_in_their_first_row(style):
    assert not any("Total" in name for name in check(*PIVOTS[style]).attrs["columns"])


def test_a_missing_code_or_value_is_not_filled_in():
    text = "Code,Entity,Year,v" + "".join(
        f"¶KEN,Kenya,{year},{value}¶,World,{year},1"
        for year, value in zip(YEARS, VALUES, strict=True)
    )
    check(text, "KEN", YEARS)
    assert list(read("v,w¶1.5,3¶,1¶,4¶2.5,1¶,5¶,9", "v")) == [1.5, 2.5]


DOWNLOADS = {
    "DataBank": ("Time,v¶2019 [YR2019],8.25¶2020 [YR2020],7.5¶2021 [YR2021],9.75", None, YEARS),
    "DataBank, quarters": (
        "Time,Chile [CHL],Kenya [KEN]¶2019Q1 [2019Q1],1,8.25¶2019Q2 [2019Q2],2,7.5¶"
        "2019Q3 [2019Q3],3,9.75",
        "Kenya",
        QUARTERS,
    ),
    "DataBank, months across": (
        "Land,2019M01 [2019M01],2019M02 [2019M02],2019M03 [2019M03]¶A,1,2,3¶B,8.25,7.5,9.75",
        "B",
        MONTHS,
    ),
    "DataBank, footer": (
        "Series,Year,Kenya [KEN]¶r,2019,8.25¶r,2020,7.5¶r,2021,9.75¶,,¶,,¶"
        "Data from database: WDI,,¶Last Updated: 06/28/2024,,",
        "KEN",
        YEARS,
    ),
    "OECD, in no order": (
        "REF_AREA,TIME_PERIOD,OBS_VALUE¶A,2021,1¶B,2019,8.25¶B,2021,9.75¶A,2019,2¶B,2020,7.5¶"
        "A,2018,3¶A,2020,4",
        "B",
        YEARS,
    ),
    "FRED-MD": (
        "sasdate,RPI,UNRATE¶Transform:,5,2¶2019-01-01,1,8.25¶2019-02-01,2,7.5¶2019-03-01,3,9.75",
        "UNRATE",
        MONTHS,
    ),
    "FRED's API": (
        "realtime_start,date,value¶2024-07-01,2019-01-01,8.25¶2024-07-01,2019-02-01,7.5¶"
        "2024-07-01,2019-03-01,9.75",
        None,
        MONTHS,
    ),
}


@pytest.mark.parametrize("style", DOWNLOADS)
def test_public_downloads(style):
    assert "second_table" not in notes(check(*DOWNLOADS[style]))


def test_years_quarters_and_months_in_one_column():
    months = pd.date_range("2019", periods=24, freq="MS")
    head = "Title,CPI¶CDID,D7G7¶Release date,19-06-2024¶Important notes,¶2019,0.5¶2020,1.5"
    quarters = "".join(f"¶{day.year} Q{day.quarter},{day.month}.25" for day in months[::3])
    ons = head + quarters + "".join(f"¶{day:%Y %b},{i}" for i, day in enumerate(months))
    check(ons, "CPI / Monthly", months, range(24))
    check(ons, "Quarterly", months[::3], [1.25, 4.25, 7.25, 10.25] * 2)
    check(ons, "Yearly", YEARS[:2], [0.5, 1.5])
    bls = "series_id,year,period,value" + "".join(
        f"¶{name},{year},M{month:02},{12 * (year - 2019) + month - 1 + shift}"
        for name, shift in (("A", 0.5), ("B", 0))
        for year in (2019, 2020)
        for month in range(1, 14)
    )
    check(bls, "B / Monthly", months, range(24))
    check(bls, "B / Yearly", YEARS[:2], [12, 24])


def test_a_series_may_change_its_period_once():
    check("Date,v¶2019 Q1,8.25¶2019 Apr,7.5¶2019 Jul,9.75", None, QUARTERS)


def test_excels_pivot_table_by_quarter():
    rows = [(2019 + i // 4, f"Qtr{i % 4 + 1}", i + 0.5) for i in range(8)]
    tabular = "".join(f"¶{year if q == 'Qtr1' else ''},{q},{v}" for year, q, v in rows)
    quarters = pd.date_range("2019", periods=8, freq="QS")
    check(f"Years (Date),Quarters (Date),Sum{tabular}", None, quarters, [v for *_, v in rows])
    compact = "".join(f"¶{year},99" * (q == "Qtr1") + f"¶{q},{v}" for year, q, v in rows)
    with pytest.raises(AWError, match="subtotals"):
        read(f"Row Labels,Sum{compact}")
