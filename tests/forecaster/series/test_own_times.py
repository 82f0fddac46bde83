"""Each value takes the times that the file gives for it."""

import json

import pandas as pd
import pytest

from forecaster.series import SeriesError

MAY, APRIL = (pd.date_range(day, periods=30, freq="h") for day in ("2025-05-01", "2025-04-20"))


def side_by_side(header, line):
    rows = [line.format(s=MAY[i], a=10 + i, t=APRIL[i], b=50 + i) for i in range(30)]
    return [header, *rows]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("time,a,time,b", "{s},{a},{t},{b}"),
        ("time_1,a,,time_2,b", "{s},{a},,{t},{b}"),
        ("a,time,b,time.1", "{a},{s},{b},{t}"),
        ("date,hour,a,date,hour,b", "{s:%F},{s.hour},{a},{t:%F},{t.hour},{b}"),
        ("year,month,day,hour,a,year,month,day,hour,b", "{s:%Y,%m,%d,%H},{a},{t:%Y,%m,%d,%H},{b}"),
    ],
)
def test_tables_side_by_side(header, line, read, check):
    lines = side_by_side(header, line)
    check(read(lines, column="a"), MAY[0], range(10, 40))
    check(read(lines, column="b"), APRIL[0], range(50, 80))
    with pytest.raises(SeriesError, match="'b' has other times than 'a'"):
        read(lines, column="a", inputs=["b"])


def test_the_shorter_table_keeps_its_times(read, check):
    lines = side_by_side("time,a,time,b", "{s},{a},{t},{b}")
    lines[21:] = [",," + line.split(",", 2)[2] for line in lines[21:]]
    check(read(lines, column="a"), MAY[0], range(10, 30))


@pytest.mark.parametrize(
    ("header", "line", "own"),
    [
        ("time_a,time_b,a,b", "{s},{t},{a},{b}", "time_b"),
        ("delivery,a,stamp,b", "{s},{a},{t},{b}", "stamp"),
    ],
)
def test_times_that_could_belong_to_either_are_refused(header, line, own, read, check):
    with pytest.raises(SeriesError, match=f"--time-column {own}"):
        read(side_by_side(header, line), column="b")
    check(read(side_by_side(header, line), column="b", time_column=own), APRIL[0], range(50, 80))


def periods(count, minutes, first=1, with_start=True):
    starts = pd.date_range("2025-01-15", periods=count, freq=f"{minutes}min")
    return json.dumps(
        [
            {"settlementDate": f"{t:%F}", "settlementPeriod": first + i, "price": 10 + t.hour}
            | ({"startTime": f"{t:%FT%T}Z"} if with_start else {})
            for i, t in enumerate(starts)
        ]
    )


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(("count", "minutes"), [(8, 30), (24, 30), (48, 15), (8, 60)])
def test_part_of_a_day_takes_its_periods_from_the_start_times(count, minutes, first, read, check):
    check(read(periods(count, minutes, first)), "2025-01-15", range(10, 10 + count * minutes // 60))


@pytest.mark.parametrize("count", [8, 24, 36])
def test_part_of_a_day_with_no_start_times_needs_the_step(count, read):
    text = periods(count, 30, with_start=False)
    with pytest.raises(SeriesError, match="how long a period is: give their length with --step"):
        read(text)
    assert read(text, step="30min").values["2025-01-15 03:30"] == 13


@pytest.mark.parametrize(("key", "length"), [("resolution", "PT15M"), ("interval", 900)])
def test_positions_have_the_length_that_the_file_states(key, length, read, check):
    points = [{"position": i + 1, "price": 10 + i // 4} for i in range(24)]
    text = json.dumps({"start": "2025-01-15T00:00Z", key: length, "points": points})
    check(read(text), "2025-01-15", range(10, 16))


@pytest.mark.parametrize(("name", "zone"), [("dtime", "Europe/Warsaw"), ("dtime_utc", "UTC")])
def test_a_range_shows_that_the_time_beside_it_is_its_end(name, zone, read, check):
    starts = pd.date_range("2025-01-15 06:00", periods=16, freq="15min", tz="Europe/Warsaw")
    lines = [f"{name},day,period,price"]
    for start, end in zip(starts, starts.shift(), strict=True):
        lines.append(f"{end.tz_convert(zone):%F %R},{start:%F,%R} - {end:%R},{start.hour}")
    check(read(lines, timezone="Europe/Warsaw"), "2025-01-15 06:00", range(6, 10))


def test_quarters_in_utc_that_end_whole_local_days(either, check):
    ends = pd.date_range("2025-01-14 23:15", periods=96, freq="15min", tz="UTC", name="time")
    values = pd.Series([1 + i // 4 for i in range(96)], ends, name="price")
    check(either(values, timezone="Europe/Warsaw"), "2025-01-15", range(1, 25))
