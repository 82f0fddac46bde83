"""Daily reports: dates in titles, tables one above another, and totals."""

import re
import shlex

import pytest

from forecaster.series import SeriesError, read_series

DAY = [100.5 + hour for hour in range(24)]
NEXT_DAY = [value + 50 for value in DAY]
HOURS = ",".join(map(str, range(1, 25)))


def down(values=DAY, label="{1}"):
    return ["Hour,Price", *(f"{label.format(h, h + 1)},{v}" for h, v in enumerate(values))]


def dated(values=DAY, name="Price"):
    return [f"Date,Hour,{name}", *(f"2024-03-15,{h},{v}" for h, v in enumerate(values, 1))]


def across(name, values=DAY):
    return f"{name},{','.join(map(str, values))},{sum(values)}"


@pytest.mark.parametrize(
    "title",
    [
        ["Day-ahead results - 15.03.2024"],
        ["Market 15/03/2024"],
        ["Report 15032024"],
        ['"Results for Friday, March 15, 2024"'],
        ["Precios del 15 de marzo de 2024"],
        ["Delivery 2024-03-15 (published 2024-03-14)"],
        ["Published,14.03.2024", "Delivery day,15.03.2024"],
        ["Ergebnisse 15.03.2024", "Stand: 14.03.2024 13:00"],
        ["Delivery day,15.03.2024,Version,2"],
        ["Day,15.03.2024", "Version,2"],
    ],
)
@pytest.mark.parametrize("summary", [[], ["Index,EUR/MWh", "Base,51.2", "Peak,60.1", ""]])
def test_a_date_in_the_title(title, summary, read, check):
    check(read([*title, "", *summary, *down()]), "2024-03-15", DAY)


def test_a_summary_below_the_hours(read, check):
    check(read(["15.03.2024", *down(), "Index,Value", "Base,51.2"]), "2024-03-15", DAY)


def test_a_remark_among_the_hours_starts_no_table(read, check):
    lines = down()
    check(read(["15.03.2024", *lines[:9], "Note,estimated", *lines[9:]]), "2024-03-15", DAY)


def test_two_dates_in_the_title_leave_it_to_the_name(write, check):
    lines = ["Auction of 14.03.2024 for 15.03.2024", *down()]
    with pytest.raises(SeriesError, match="put the one day in the title or the file's name"):
        read_series(write(lines))
    check(read_series(write(lines, "prices 2024-03-15.csv")), "2024-03-15", DAY)


@pytest.mark.parametrize(
    "lines",
    [
        ["Prices 15.03.2024", *down(), "", "Prices 16.03.2024", *down(NEXT_DAY)],
        [f"15.03.2024,{HOURS},Sum", across("A"), f"16.03.2024,{HOURS},Sum", across("A", NEXT_DAY)],
    ],
)
def test_a_table_for_each_day(lines, read, check):
    check(read(lines), "2024-03-15", DAY + NEXT_DAY)


@pytest.mark.parametrize(
    "lines",
    [
        ["North", *down(), "South", *down(NEXT_DAY)],
        [*down(), "", *down(NEXT_DAY)],
        ["North", *dated(), "", "South", *dated(NEXT_DAY)],
        [*dated(), *dated(NEXT_DAY)],
        ["Energy", f",{HOURS},Sum", across("A"), "Reserve", f",{HOURS},Sum", across("A", NEXT_DAY)],
        [f"Zone,{HOURS},Sum", across("A"), f"Hour/Unit,{HOURS},Sum", across("G1", NEXT_DAY)],
    ],
)
def test_the_where_that_a_refusal_names_works(lines, write, check):
    path = write(lines, "20240315.csv")
    with pytest.raises(SeriesError) as refusal:
        read_series(path)
    (condition,) = shlex.split(re.search("as in --where (.*)", str(refusal.value))[1])
    check(read_series(path, where=dict([condition.split("=")])), "2024-03-15", DAY)


@pytest.mark.parametrize("total", ["Total", "Total 24", "1-24", "00:00-24:00", "Peak 9-20", "25"])
def test_a_total_is_never_an_hour(total, read, check):
    check(read(["15.03.2024", *down(), f"{total},{sum(DAY)}"]), "2024-03-15", DAY)
    check(read(["15.03.2024", f"Unit,{HOURS},{total}", across("A")]), "2024-03-15", DAY)


def test_a_total_among_ranges(read, check):
    check(read(["15.03.2024", *down(label="{0:02}-{1:02}"), "00-24,9"]), "2024-03-15", DAY)


def test_one_dated_total_is_not_a_series(read):
    with pytest.raises(SeriesError, match="gives no time of day"):
        read(["Date,Total", "2024-03-15,2700"])


def test_stacked_tables_of_two_quantities_name_the_column_to_choose(read, check):
    lines = [*dated(), "", *dated(NEXT_DAY, "Load")]
    with pytest.raises(SeriesError, match="as in --column Price"):
        read(lines)
    check(read(lines, column="Price"), "2024-03-15", DAY)


@pytest.mark.parametrize("label", ["", " Total"])
@pytest.mark.parametrize("first", [0, 1])
def test_a_total_under_the_days_date_is_not_midnight(label, first, read, check):
    hours = [f"2024-03-15 {h:02}:00,{v}" for h, v in enumerate(DAY, first)]
    check(read(["time,MWh", *hours, f"2024-03-15{label},{sum(DAY)}"]), "2024-03-15", DAY)


def test_a_total_is_not_the_25th_hour_of_autumn(read, check):
    check(read(["30.10.2022", *down(), f"25,{sum(DAY)}"]), "2022-10-30", DAY)


def test_a_compact_date_in_the_name(write, check):
    check(read_series(write(down(), "DAM_15032024.csv")), "2024-03-15", DAY)


@pytest.mark.parametrize(
    "name", ["energy-15-03-2024.csv", "zone 1 market 15_03_2024.csv", "v2_15 March 2024.csv"]
)
def test_words_in_a_name_are_not_months(name, write, check):
    check(read_series(write(down(), name)), "2024-03-15", DAY)


@pytest.mark.parametrize(
    "name", ["H_1_01_10_2025_01_10_2025.txt", "01-10-2025-01-10-2025.txt", "9920250110.txt"]
)
def test_an_accident_in_the_name_settles_no_date(name, write, check):
    with pytest.raises(SeriesError, match="--date-order dmy or --date-order mdy"):
        read_series(write(["01/10/2025", *down()], name))
    issued = write(["Issued: 30/09/2025", "01/10/2025", *down()], name)
    check(read_series(issued), "2025-10-01", DAY)


@pytest.mark.parametrize("name", ["20251001.csv", "p_2025_10_01_v2.csv", "1 Oct 2025.csv"])
def test_a_name_with_one_reading_settles_the_date(name, write, check):
    check(read_series(write(["01/10/2025", *down()], name)), "2025-10-01", DAY)


def test_a_small_table_beside_dated_rows(read, check):
    lines = dated()
    lines[5:7] = [f"{lines[5]},,Outage,From", f"{lines[6]},,Unit 4,2024-03-01"]
    check(read(lines), "2024-03-15", DAY)


def test_product_codes_give_the_day_and_the_kind(read, check):
    hours = [f"PH-20240315-{h:02},{v}" for h, v in enumerate(DAY, 1)]
    quarters = [f"QH-20240315-{q + 1:03},{NEXT_DAY[q // 4]}" for q in range(96)]
    check(read(["Contract,Price", *hours]), "2024-03-15", DAY)
    lines = ["Contract,Price", *hours, *quarters]
    with pytest.raises(SeriesError, match="--where 'kind in Contract=QH'"):
        read(lines)
    check(read(lines, where={"kind": "QH"}), "2024-03-15", NEXT_DAY)


@pytest.mark.parametrize("label", ["H{}Q{}", "Hour {} Q{}", "{:02}Q{}"])
def test_a_report_with_quarters_across(label, read, check):
    names = ",".join(label.format(h, q) for h in range(1, 25) for q in range(1, 5))
    row = across("Price", [value for value in DAY for _ in range(4)])
    check(read(["15.03.2024", f",{names},Sum", row]), "2024-03-15", DAY)
