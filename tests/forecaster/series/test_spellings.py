"""One small series, saved in the ways that people and spreadsheets save it."""

import gzip
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from forecaster.series import SeriesError, read_series

START = "2024-03-13 11:00"
TIMES = pd.date_range(START, periods=3, freq="h")
VALUES = [1234.5, -2.25, 30]
ROWS = [f"{t},{v}" for t, v in zip(TIMES, VALUES, strict=True)]
CLEAN = "\n".join(["time,price", *ROWS]) + "\n"


def column_of(cells, separator=";"):
    return [
        f"time{separator}price",
        *(f'{t}{separator}"{c}"' for t, c in zip(TIMES, cells, strict=True)),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(encoding, write, check):
    path = write(CLEAN.replace("price", "Tromsø €"), encoding=encoding)
    check(read_series(path, column="Tromsø €"), START, VALUES)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź", "cp1250"), ("Цена", "cp1251"), ("price", "utf-16-le")]
)
def test_named_encoding(name, encoding, write, check):
    path = write(CLEAN.replace("price", name), encoding=encoding)
    with pytest.raises(SeriesError, match="--encoding"):
        read_series(path, column=name)
    check(read_series(path, column=name, encoding=encoding), START, VALUES)


def test_the_note_names_the_encoding(write, check):
    series = read_series(write(CLEAN.replace("time,price", "Дата,Цена"), encoding="cp1251"))
    check(series, START, VALUES)
    assert "text read as windows-1252 (--encoding to change)" in series.notes


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ", "    ")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Prices, hourly\nExported,2024-04-01\n\n" + CLEAN,
        "From,2024-03-13,To,2024-03-14\n" + CLEAN,
        CLEAN + "Total,1262.25\n\nSource: the exchange, 2024, all rights reserved\n",
        CLEAN.replace("price\n", "price\n,EUR/MWh\n"),
        CLEAN.replace("price", '"price\n(EUR)"'),
        CLEAN + CLEAN,
        "\n".join(ROWS),
        "\n".join(["time,price", *ROWS[::-1]]),
        "\n".join(f'"{line}"' for line in CLEAN.splitlines()),
        "\n".join(["time,price,wind", ROWS[0] + ",7", "time,wind,price"])
        + "".join("\n" + row.replace(",", ",7,") for row in ROWS[1:]),
        "<html><table><tr><td colspan=2>Prices</td></tr><tr><td>"
        + CLEAN.replace(",", "</td><td>").replace("\n", "</td></tr><tr><td>")
        + "</table>",
        "<table><tr><td><table><tr><td>"
        + CLEAN.replace(",", "<td>").replace("\n", "<tr><td>")
        + "</table></table>",
    ],
)
def test_arrangements(text, read, check):
    check(read(text), START, VALUES)


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%dT%H:%M:%S.000", "%Y/%m/%d %H:%M", "%Y%m%d%H", "%Y%m%dT%H%M%S", "%Y-%m-%dT%H"),
        *("%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y %I%p"),
        *("%b %d, %Y %I:%M:%S %p", "%A, %d %B %Y at %H:%M", "%d. März %Y %H:%M Uhr"),
        *("%d de marzo de %Y %H:%M", "%H:%M %d/%m/%Y", "%d%b%Y:%H:%M:%S", "%F %T +0100"),
    ],
)
def test_dates(pattern, read, check):
    lines = [f"{t.strftime(pattern)};{v}" for t, v in zip(TIMES, VALUES, strict=True)]
    check(read(["time;price", *lines]), START, VALUES)


@pytest.mark.parametrize(
    "serial",
    [
        lambda t: int(t.timestamp()),
        lambda t: int(t.timestamp() * 1000),
        lambda t: round(t.timestamp() / 86400 + 25569, 5),
    ],
)
def test_dates_as_numbers(serial, read, check):
    lines = [f"{serial(t)},{v}" for t, v in zip(TIMES, VALUES, strict=True)]
    check(read(["timestamp,price", *lines]), START, VALUES)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%y/%m/%d"])
def test_consecutive_days_settle_the_date_order(pattern, read, check):
    hours = pd.date_range("2024-02-05", periods=48, freq="h")
    lines = [f"{t.strftime(pattern)} {t:%R},{i}" for i, t in enumerate(hours)]
    check(read(["time,price", *lines]), "2024-02-05", range(48))


def test_one_day_cannot_settle_it(read, check):
    lines = ["time,price", "05/02/2024 00:00,1", "05/02/2024 01:00,2"]
    with pytest.raises(SeriesError, match=r"05 February 2024 or 02 May 2024.*--date-order dmy"):
        read(lines)
    check(read(lines, date_order="mdy"), "2024-05-02", [1, 2])


@pytest.mark.parametrize(
    "cells",
    [
        ["1.234,5", "-2,25", "30"],
        ["1,234.50", "(2.25)", "+30."],
        ["1\u202f234,5", "\u22122,25", "30,000"],
        ["1'234.5", "2.25-", "3e1"],
        ["\uff11\uff12\uff13\uff14\uff0e\uff15", "\uff0d2.25", "30"],
        ["$1,234.50", "-$2.25", "$30"],
        ["1234,500 €", "-2,250 €", "30,000 €"],
    ],
)
def test_numbers(cells, read, check):
    check(read(column_of(cells)), START, VALUES)


def test_a_mark_before_three_digits_is_ambiguous(read, check):
    lines = column_of(["1.234", "998", "1.100"])
    with pytest.raises(SeriesError, match=r"line 2: '1\.234' .* is 1\.234 or 1234.*--decimal"):
        read(lines)
    check(read(lines, decimal="comma"), START, [1234, 998, 1100])
    check(read(lines, decimal="point"), START, [1.234, 998, 1.1])


def test_other_columns_settle_the_mark(read, check):
    lines = [f"{line};0,5" for line in column_of(["1.234", "998", "1.100"])[1:]]
    check(read(["time;load;share", *lines]), START, [1234, 998, 1100])


def test_other_zones_settle_the_mark(read, check):
    lines = [f"{line};A" for line in column_of(["1,234", "2,000", "1,100"])[1:]]
    lines = ["time;price;zone", *lines, f"{START};0,5;B"]
    check(read(lines, where={"zone": "A"}), START, [1.234, 2, 1.1])


def test_commas_between_cells_settle_the_mark_with_a_note(read, check):
    series = read(column_of(["1,234", "998", "1,100"], ","))
    check(series, START, [1234, 998, 1100])
    assert any("'1,234' read as 1234" in note for note in series.notes)


@pytest.mark.parametrize("marker", ["", "-", "N/A", "n/e", "NaN", "#DIV/0!", "inf", "-9999"])
def test_missing_is_never_zero(marker, read, check):
    series = read(column_of([10, marker, 20]))
    check(series, START, [10, 15, 20])
    assert series.filled.tolist() == [False, True, False]


def test_archives_and_folders(tmp_path, write, check):
    check(read_series(write(gzip.compress(CLEAN.encode()), "a.csv.gz")), START, VALUES)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for i, row in enumerate(ROWS):
            archive.writestr(f"days/{i}.csv", f"time,price\n{row}\n")
        archive.writestr("__MACOSX/._0.csv", b"\0\5")
    check(read_series(tmp_path / "a.zip"), START, VALUES)
    check(read_series(tmp_path), START, VALUES)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook_with_notes_and_a_sheet_for_each_day(tmp_path, check):
    def day(number):
        clocks = [*(time(hour) for hour in range(1, 24)), timedelta(days=1)]
        rows = [[None, datetime(2024, 3, number), clock, number + 0.125] for clock in clocks]
        return [["Prices"], [], [None, "Date", "Time", "Price"], *rows]

    notes = [["Notes"], ["Version", 2], ["Revised", datetime(2024, 4, 1)]]
    path = workbook(tmp_path / "a.xlsx", Notes=notes, Second=day(2), First=day(1))
    check(read_series(path), "2024-03-01", [1.125] * 24 + [2.125] * 24)


def test_workbook_with_a_sheet_for_each_zone(tmp_path, check):
    def zone(scale):
        return [["time", "price"], *([t, v * scale] for t, v in zip(TIMES, VALUES, strict=True))]

    path = workbook(tmp_path / "a.xlsx", North=zone(2), South=zone(1))
    with pytest.raises(SeriesError, match=r"'North' line 2 and .*'South' line 2.*--sheet"):
        read_series(path)
    check(read_series(path, sheet="south"), START, VALUES)


def test_workbook_whose_dates_were_half_swapped(tmp_path):
    rows = [[datetime(2024, 12, 1, 23), 1], ["13/01/2024 00:00", 2]]
    with pytest.raises(SeriesError, match="swapped their day and month"):
        read_series(workbook(tmp_path / "a.xlsx", Prices=[["time", "price"], *rows]))
