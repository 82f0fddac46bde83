import pandas as pd
import pytest

from forecaster.series import SeriesError

SPELLINGS = {
    "mmddyyyy": "{0:%m%d%Y}",
    "ddmmyyyy": "{0:%d%m%Y}",
    "mdyyyy": "{0.month}{0.day}{0.year}",
    "dmyyyy": "{0.day}{0.month}{0.year}",
    "the leading zero dropped": "{0.day}{0:%m%Y}",
    "yymmdd": "{0:%y%m%d}",
    "ddmmyy": "{0:%d%m%y}",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("start", ["2011-01-08", "2011-10-29", "2011-12-29"])
@pytest.mark.parametrize("layout", ["{} {}:00,{}", "{};{};{}"])
def test_dates_without_separators(spelling, start, layout, read, check):
    times = pd.date_range(start, periods=24 * 7, freq="h")
    lines = [layout.format(SPELLINGS[spelling].format(t), t.hour, i) for i, t in enumerate(times)]
    header = "stamp,load" if "," in layout else "Fecha;Hora;load"
    check(read([header, *lines]), start, range(len(times)))


@pytest.mark.parametrize("newest_first", [False, True])
def test_the_same_digits_mean_january_and_then_november(newest_first, read, check):
    days = pd.date_range("2011-01-01", "2011-12-31")
    lines = [f"{d.month}{d.day}{d.year}" + f",{i}" * 24 for i, d in enumerate(days, 1)]
    header = "date," + ",".join(f"h{hour}" for hour in range(1, 25))
    series = read([header, *lines[:: -1 if newest_first else 1]], timezone="UTC")
    check(series, "2011-01-01", [day for day in range(1, 366) for _ in range(24)])


@pytest.mark.parametrize(
    ("digits", "options", "message"),
    [
        ("1112011", {"date_order": "mdy"}, "line 2: '1112011 0:00' is not a date, or could be two"),
        ("01022011", {}, "--date-order dmy or --date-order mdy"),
    ],
)
def test_a_lone_day_that_could_be_two_is_refused(digits, options, message, read):
    with pytest.raises(SeriesError, match=message):
        read(["time,load", *(f"{digits} {hour}:00,5" for hour in range(24))], **options)


@pytest.mark.parametrize("month", ["%Y%m", "%Y-%m", "%m/%Y", "%b-%y", "%B %Y"])
@pytest.mark.parametrize("header", ["yyyymm,day,hour,price", "Kuukausi,Päivä,Tunti,Hinta"])
def test_a_column_for_the_month_and_one_for_the_day(month, header, read, check):
    times = pd.date_range("2024-01-31", periods=48, freq="h")
    lines = [f"{t:{month}},{t.day},{t.hour + 1},{i}.5" for i, t in enumerate(times)]
    check(read([header, *lines]), "2024-01-31", [i + 0.5 for i in range(48)])


@pytest.mark.parametrize(("prefix", "count"), [("w", 25), ("Station ", 24), ("k", 30)])
@pytest.mark.parametrize("day", ["2024-01-0{}", "day {}"])
def test_numbered_columns_are_not_hours_and_no_column_is_made_up(prefix, count, day, read):
    header = "date,load," + ",".join(f"{prefix}{n}" for n in range(1, count + 1))
    with pytest.raises(SeriesError, match=r"no time of day|no dates found") as refusal:
        read([header, *(day.format(d) + ",7.5" * (count + 1) for d in (1, 2, 3))], column="load")
    assert "hourly value" not in str(refusal.value)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("timestamp", "{0:%d%m%Y%H}"),  # as long as a Unix time
        ("t", "{0:%m%d%Y%H%M}"),
        ("date,hour", "{0.month}{0.day}{0.year}.0,{0.hour}"),
        ("month,day,hour", "{0.year}-{0.month},{0.day},{0.hour}"),
        ("month,day,hour", "{0:%Y%m}.0,{0.day}.0,{0.hour}.0"),
        ("Data,hour", "{0.year}.{0.month:02}{0.day:02}E+04,{0.hour}"),
        ("month,day,hour", "{0:%Y-%m}-01,{0.day},{0.hour}"),
    ],
)
def test_more_compact_forms(header, spelling, read, check):
    times = pd.date_range("2011-01-26", periods=24 * 8, freq="h")
    lines = [f"{spelling.format(t)},{i}.5" for i, t in enumerate(times)]
    check(read([f"{header},load", *lines]), "2011-01-26", [i + 0.5 for i in range(len(times))])


@pytest.mark.parametrize("date", ["20.240.131", "20 240 131", "\uff12\uff10240131"])
def test_a_date_formatted_as_a_number(date, read, check):
    lines = [f"{date};{hour};{hour},5" for hour in range(24)]
    check(read(["Data;hour;RCE", *lines]), "2024-01-31", [hour + 0.5 for hour in range(24)])


def test_day_numbers_in_two_columns(read, check):
    lines = [f"{45322 + h / 24},{45322 + (h + 1) / 24},{h}" for h in range(24)]
    check(read(["Time from,Time to,Power", *lines]), "2024-01-31", range(24))


def test_a_first_row_without_its_date_is_not_the_header(read, check):
    lines = [f"20240131,{hour},{hour}.5" for hour in range(2, 25)]
    series = read(["date,hour,price", "n/a,1,1.5", *lines], column="price", stamps="ending")
    check(series, "2024-01-31 01:00", [hour + 0.5 for hour in range(2, 25)])
    assert any("left out 1 row without a time" in note for note in series.notes)
