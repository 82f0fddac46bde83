"""What cannot be read for certain gets one line with the cause and the remedy."""

import gzip
import re

import pytest

from forecaster.series import SeriesError, read_series
from forecaster.series.files import limits

HOURS = [f"2024-03-13 {hour:02}:00" for hour in range(6)]
GOOD = ["time,price", *(f"{time},{i}.5" for i, time in enumerate(HOURS))]


def with_line(number, text):
    return [*GOOD[: number - 1], text, *GOOD[number:]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "holds no table"),
        (["time,price"], {}, "holds no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        ('{"records": [{"time": "2024-03-13", "price": 1}]}', {}, "no time of day"),
        (GOOD, {"fill": "next"}, "--fill takes previous"),
        (["a,b", "1,2", "3,4"], {}, "no dates found.*--time-column"),
        (["day,price", *(f"2024-03-1{d},5" for d in range(6))], {}, "no time of day"),
        (GOOD[:1] + [f"2024-03-13 {h:02}:00,1" for h in range(0, 24, 3)], {}, "3 hours apart"),
        (["time,price", *(f"{time},-" for time in HOURS)], {"column": "price"}, "no numbers"),
        (["time,a,b", *(f"{time},1,2" for time in HOURS)], {}, "--column one of 'a', 'b'"),
        (["time,a1,a2", *(f"{time},1,2" for time in HOURS)], {"column": "a"}, "could be"),
        (["time,a,a", *(f"{time},1,2" for time in HOURS)], {"column": "a"}, "could be"),
        (["time  a  b", f"{HOURS[0]}  1  2", f"{HOURS[1]}     2"], {}, "line 3 has 2 cells"),
        (GOOD, {"column": "load"}, "no column is called 'load'.*'price'"),
        (GOOD, {"column": "time"}, "holds times"),
        (GOOD, {"column": "price", "inputs": ["price"]}, "the series itself"),
        (GOOD, {"where": {"price": "7"}}, "no row has '7'"),
        (GOOD, {"date_order": "ydm"}, "--date-order takes"),
        (GOOD, {"timezone": "Mars/Olympus"}, "--timezone takes"),
        (GOOD, {"encoding": "rot13"}, "--encoding takes"),
        (with_line(4, f"{HOURS[2]},1O.5"), {}, "line 4: '1O.5' .* not a number"),
        (with_line(4, f"{HOURS[2]},1e999"), {}, "line 4: .* not a number"),
        (with_line(4, f"{HOURS[2]},1,234.5"), {}, "line 4 has 3 cells"),
        (with_line(4, f'{HOURS[2]},"2.5'), {}, "line 4: .*quotation mark"),
        (with_line(4, "2024-02-30 02:00,1"), {}, "line 4: '2024-02-30' is not a date"),
        (with_line(4, "2024-03-13 27:00,1"), {}, "line 4: .* not a date or time"),
        (with_line(2, "2024-03-13 0O:00,1"), {}, "line 2: .* not a date or time"),
        (with_line(4, f"{HOURS[2]}Z,1"), {}, "line 2: .* no UTC offset"),
        (with_line(4, f"{HOURS[0]},9"), {}, "different values in .*line 2 and .*line 4"),
        (with_line(4, "2042-03-13 02:00,1"), {}, "more is missing than is known"),
        (with_line(4, "2124-03-13 02:00,1"), {}, "limit of 50 years"),
        (with_line(4, "9999-12-31 02:00,1"), {}, "line 4: .* not between"),
    ],
)
def test_refusal(content, options, message, read):
    with pytest.raises(SeriesError, match=message) as refusal:
        read(content, **options)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (["time,load", "2024-03-13 06:00,1"], "hold 'price' and 'load'"),
        (["time UTC,price", "2024-03-13 06:00,1"], "mix UTC and local"),
        (["time,price", f"{HOURS[0]},7"], "leave one file out"),
        (["Service unavailable"], "b.csv holds no table"),
    ],
)
def test_files_that_do_not_belong_together(second, message, write):
    with pytest.raises(SeriesError, match=message):
        read_series([write(GOOD, "a.csv"), write(second, "b.csv")])


def test_missing_file(tmp_path):
    with pytest.raises(SeriesError, match="does not exist"):
        read_series(tmp_path / "typo.csv")


def test_size_limit(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as sparse:
        sparse.truncate(limits.MAX_MEGABYTES * 1_000_000 + 1)
    with pytest.raises(SeriesError, match="limit of 200 MB"):
        read_series(path)


def test_size_limit_counts_archives_unpacked(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 1)
    with pytest.raises(SeriesError, match="limit of 1 MB"):
        read_series(write(gzip.compress(b"0" * 2_000_000)))


@pytest.mark.parametrize(
    ("line", "count", "limit"),
    [
        ("2024-03-13 00:00,1\n", limits.MAX_ROWS + 1, "3,000,000 rows"),
        ("\r", limits.MAX_ROWS + 1, "3,000,000 rows"),
        ("1,2\n" * 10_000 + "," * 10_000, 1, "50,000,000 cells"),
    ],
    ids=["rows", "blank lines", "one wide row"],
)
def test_limits_on_rows_and_cells(line, count, limit, read):
    with pytest.raises(SeriesError, match=f"limit of {limit}"):
        read(gzip.compress(("time,price\n" + line * count).encode(), 1))


def test_the_rows_of_all_files_count_together(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(SeriesError, match="limit of 10 rows"):
        read_series([write(GOOD, "a.csv"), write(GOOD, "b.csv")])


@pytest.mark.parametrize(
    "text", ['{"v": 1}\n' * 11 + "never parsed", str({"t": ["1700000000"] * 11}).replace("'", '"')]
)
def test_json_is_refused_before_its_records_are_made(text, read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(SeriesError, match="limit of 10 rows"):
        read(text)


def test_long_names_are_offered_whole(read):
    names = [f"Meter at the north gate{', and so on' * 12} ({kind})" for kind in ("a", "b")]
    lines = [f"time;{';'.join(names)}", *(f"{time};1;2" for time in HOURS)]
    with pytest.raises(SeriesError) as refusal:
        read(lines)
    offered = re.findall("'(.*?)'", str(refusal.value))
    assert [read(lines, column=name).values.iloc[0] for name in offered] == [1, 2]
