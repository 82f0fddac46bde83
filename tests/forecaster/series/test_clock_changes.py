import numpy as np
import pandas as pd
import pytest

from forecaster.series import SeriesError

HOUR = pd.Timedelta(hours=1)
CHANGES = [
    ("Europe/Berlin", "2024-03-31"),
    ("Europe/Berlin", "2024-10-27"),
    ("America/New_York", "2024-03-10"),
    ("America/New_York", "2024-11-03"),
]


def three_days(zone, day, minutes=60):
    """Values that rise steadily in true time, and their means by the hour on the wall."""
    first, last = (pd.Timestamp(day) + pd.Timedelta(days=d) for d in (-1, 2))
    times = pd.date_range(first, last, freq=f"{minutes}min", tz=zone, inclusive="left")
    values = pd.Series(100.0 + np.arange(len(times)), times)
    return values, values.tz_localize(None).resample("h").mean().interpolate()


def numbered(values):
    numbers = values.groupby(values.index.date).cumcount() + 1
    return [f"{t:%F},{n},{v}" for (t, v), n in zip(values.items(), numbers, strict=True)]


STAMPS = {
    "beginning": ("time", lambda t: f"{t:%F %R}"),
    "offset": ("time", lambda t: t.isoformat()),
    "abbreviation": ("time", lambda t: f"{t:%F %R %Z}"),
    "range": ("time", lambda t: f"{t:%F %R}-{t + HOUR:%R}"),
    "end on the new clock": ("interval end", lambda t: f"{t + HOUR:%F %R}"),
    "end with offset": ("interval end", lambda t: (t + HOUR).isoformat()),
    "hour ending": ("date,hour ending", lambda t: f"{t:%F},{t.hour + 1:02}:00"),
    "hour number": ("date,HE", lambda t: f"{t:%F},{t.hour + 1:02}{'X' * t.fold}"),
    "utc beside local": ("utc,local", lambda t: f"{t.tz_convert('UTC'):%F %R},{t:%F %R}"),
}


@pytest.mark.parametrize(("zone", "day"), CHANGES)
@pytest.mark.parametrize("style", STAMPS)
def test_stamps(style, zone, day, read, check):
    values, expected = three_days(zone, day)
    header, stamp = STAMPS[style]
    series = read([f"{header},price", *(f"{stamp(t)},{v}" for t, v in values.items())])
    check(series, expected.index[0], expected)
    assert series.filled.sum() == (len(values) == 71)


@pytest.mark.parametrize(("zone", "day"), [*CHANGES, ("Australia/Sydney", "2024-04-07")])
def test_the_change_shows_unmarked_stamps_to_be_endings(zone, day, read, check):
    values, expected = three_days(zone, day)
    lines = [f"{t.tz_localize(None) + HOUR},{v}" for t, v in values.items()]
    check(read(["time,load", *lines]), expected.index[0], expected)
    check(read(["time,load", *lines[5:]], timezone=zone), expected.index[5], expected[5:])


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
@pytest.mark.parametrize("zone", ["Europe/Athens", "Europe/London"])
def test_beginnings_in_another_zone_are_not_endings(zone, day, read, check):
    values, expected = three_days(zone, day)
    lines = [f"{t:%F %R},{v}" for t, v in values.items()]
    check(read(["time,load", *lines]), expected.index[0], expected)


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("marks", [("A", "B"), ("", "a")])
def test_passes_marked_by_letters(marks, minutes, read, check):
    values, expected = three_days("Europe/Berlin", "2024-10-27", minutes)
    lines = [
        f"{t:%F %H}{marks[t.fold] if (t.day, t.hour) == (27, 2) else ''}:{t:%M},{v}"
        for t, v in values.items()
    ]
    check(read(["time,load", *lines]), expected.index[0], expected)


@pytest.mark.parametrize("labels", ["2 2A 3", "02 02a 03", "2A 2B 3", "2 3A 3B", "2 3 3A"])
def test_the_extra_hour_numbered_with_a_letter(labels, read, check):
    values, _ = three_days("Europe/Berlin", "2024-10-27")
    hours = ["1", *labels.split(), *range(4, 25)]
    lines = [f"2024-10-27,{hour},{v}" for hour, v in zip(hours, values.iloc[24:49], strict=True)]
    check(read(["date,hour,price", *lines]), "2024-10-27", [124, 125, 126.5, *range(128, 149)])


@pytest.mark.parametrize(("zone", "day"), CHANGES)
@pytest.mark.parametrize(("minutes", "between"), [(60, ","), (60, " "), (15, ",")])
def test_times_that_count_to_25_or_23(minutes, between, zone, day, read, check):
    values, expected = three_days(zone, day, minutes)
    ends = minutes * (values.groupby(values.index.date).cumcount() + 1)
    lines = [
        f"{t:%F}{between}{end // 60:02}:{end % 60:02},{v}"
        for (t, v), end in zip(values.items(), ends, strict=True)
    ]
    check(read([f"date{between}time,price", *lines]), expected.index[0], expected)


def test_a_mistyped_25_is_refused(read):
    lines = [f"2024-06-01 {25 if hour == 15 else hour:02}:00,5" for hour in range(1, 25)]
    with pytest.raises(SeriesError, match="line 16: '2024-06-01 25:00'"):
        read(["time,price", *lines])


@pytest.mark.parametrize(
    ("zone", "day", "minutes"),
    [
        *((zone, day, 60) for zone, day in CHANGES),
        ("Europe/London", "2024-03-31", 30),
        ("Europe/London", "2024-10-27", 30),
        ("Pacific/Auckland", "2024-04-07", 30),
        ("Pacific/Auckland", "2024-09-29", 30),
        ("Europe/Madrid", "2025-10-26", 15),
    ],
)
def test_periods_counted_from_midnight(zone, day, minutes, read, check):
    values, expected = three_days(zone, day, minutes)
    check(read(["date,period,price", *numbered(values)]), expected.index[0], expected)


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_timezone_says_which_hour_changes(day, read, check):
    values, expected = three_days("Europe/Athens", day)
    series = read(["date,hour,load", *numbered(values)], timezone="Europe/Athens")
    check(series, expected.index[0], expected)


@pytest.mark.parametrize("padding", ["0", ""])
@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_days_padded_to_25_columns(zone, day, padding, read, check):
    values, expected = three_days(zone, day)
    lines = [",".join(["date", *(f"H{h}" for h in range(1, 26))])]
    for date, hours in values.groupby(values.index.date):
        lines.append(",".join([str(date), *map(str, hours), *[padding] * (25 - len(hours))]))
    check(read(lines), expected.index[0], expected)


@pytest.mark.parametrize("with_utc", [True, False])
def test_repeated_hour_called_25(with_utc, read, check):
    values, expected = three_days("America/Los_Angeles", "2024-11-03")
    rows = [(t, 25 if t.fold else t.hour + 1, v) for t, v in values.items()]
    if with_utc:
        rows.sort(key=lambda row: row[1])
    lines = [f"{t.tz_convert('UTC'):%FT%TZ}," * with_utc + f"{t:%F},{h},{v}" for t, h, v in rows]
    check(read(["START_GMT," * with_utc + "OPR_DT,OPR_HR,MW", *lines]), expected.index[0], expected)


@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_utc_stays_unless_a_zone_is_named(zone, day, read, check):
    values, expected = three_days(zone, day, 15)
    utc = values.tz_convert("UTC")
    lines = ["time,price", *(f"{t:%FT%T}Z,{v}" for t, v in utc.items())]
    check(read(lines, timezone=zone), expected.index[0], expected)
    check(read(lines), utc.index[0].tz_localize(None), utc.resample("h").mean())


def day_of(date, changed):
    return [f"{date},{hour},{changed.get(hour, 50)}" for hour in range(1, 25)]


def test_zero_for_the_skipped_hour_is_missing(read):
    series = read(["date,hour,price", *day_of("2024-03-10", {2: 0})])
    assert series.values.tolist() == [50] * 24
    assert series.filled.tolist() == [hour == 1 for hour in range(24)]


def test_a_sum_is_halved_only_in_a_zone_that_is_known(read):
    lines = ["date,hour,price", *day_of("2024-11-03", {2: 102})]
    with pytest.raises(SeriesError, match=r"twice its neighbours.*--file-timezone"):
        read(lines)
    assert read(lines, file_timezone="America/New_York").values.iloc[1] == 51
    assert read(lines, timezone="America/New_York").values.iloc[1] == 51
    assert read(lines, file_timezone="Asia/Tokyo").values.iloc[1] == 102


def european(first="2025-03-01", last="2025-10-30 23:00"):
    times = pd.date_range(first, last, freq="h", tz="Europe/Berlin", name="time").tz_localize(None)
    return pd.Series(100.0 + times.hour, times, name="load")


@pytest.mark.parametrize(("time", "value"), [("2025-04-06 02:00", 204), ("2025-03-09 02:00", 0)])
def test_another_continents_change_alters_no_value(time, value, either):
    values = european(last="2025-04-09 23:00")
    values[time] = value
    assert either(values).values[time] == value


def test_a_file_that_shows_its_spring_has_its_autumn_sum_halved(either):
    values = european("2025-03-29").groupby(level=0).sum()
    values.loc[pd.Timestamp("2025-03-30 02:00")] = 0
    series = either(values.sort_index())
    assert series.values[["2025-03-30 02:00", "2025-10-26 02:00"]].tolist() == [102, 102]


def test_another_continents_change_explains_no_second_value(either):
    values = european(last="2025-04-09 23:00")
    values = pd.concat([values, values[["2025-04-06 02:00"]] + 9]).sort_index()
    with pytest.raises(SeriesError, match="different values"):
        either(values)


def test_one_missing_row_does_not_make_all_times_endings(either):
    values = european(last="2025-03-12 23:00").drop(pd.Timestamp("2025-03-09 03:00"))
    assert either(values).values["2025-03-01 12:00"] == 112
    with pytest.raises(SeriesError, match=r"lack an hour on 2025-03-09.*--stamps"):
        either(values.iloc[5:])


def test_a_short_day_on_two_continents_dates_is_refused(read):
    times = pd.date_range("2025-03-08", "2025-04-01 23:00", freq="h", tz="Europe/Berlin")
    lines = numbered(pd.Series(times.hour + 50.5, times))
    lines = ["date,hour,price", *(x for x in lines if not x.startswith("2025-03-09,24"))]
    with pytest.raises(SeriesError, match="--file-timezone"):
        read(lines)
    assert read(lines, file_timezone="Europe/Berlin").values["2025-03-09 12:00"] == 62.5


@pytest.mark.parametrize("dash", [" - ", "-"])
@pytest.mark.parametrize("minutes", [15, 60])
def test_polish_ranges_in_autumn(minutes, dash, read, check):
    values, expected = three_days("Europe/Warsaw", "2025-10-26", minutes)
    ends = [f"{t.tz_localize(None) + pd.Timedelta(minutes=minutes):%R}" for t in values.index]
    ends = [e[:2] + "a" * t.fold + e[2:] for e, t in zip(ends, values.index, strict=True)]
    rows = zip(values.items(), ["00:00", *ends], ends, strict=False)
    lines = ["date;period;price", *(f"{t:%F};{a}{dash}{b};{v}" for (t, v), a, b in rows)]
    check(read(lines), expected.index[0], expected)
    if minutes == 15:
        assert read(lines, step="15min", timezone="Europe/Warsaw").values.tolist() == list(values)


@pytest.mark.parametrize("value", [0, 102])
def test_zeros_and_spikes_on_other_days_are_kept(value, read):
    assert read(["date,hour,price", *day_of("2024-06-09", {2: value})]).values.iloc[1] == value


def test_prices_near_zero_are_not_placeholders(read):
    series = read(["date,hour,price", *day_of("2024-11-03", {1: 1, 2: 2, 3: 1})])
    assert series.values.iloc[:3].tolist() == [1, 2, 1]


def test_a_spike_in_both_passes_is_not_a_sum(read):
    series = read(["date,hour,price", *day_of("2024-11-03", {2: 99}), "2024-11-03,2,101"])
    assert series.values.iloc[1] == 100


def test_25th_hours_without_a_clock_change_are_refused(read):
    lines = [f"2024-06-0{day},{hour},5" for day in (1, 2) for hour in range(1, 26)]
    with pytest.raises(SeriesError, match="line 26: 2024-06-01 has a 25th hour"):
        read(["date,hour,price", *lines])


def test_two_zones_are_not_mistaken_for_a_repeated_hour(read):
    lines = [f"2024-10-27 {h:02}:00,{zone},{v}" for h in range(1, 4) for v, zone in enumerate("AB")]
    with pytest.raises(SeriesError, match="--where zone=A"):
        read(["time,zone,price", *lines])


@pytest.mark.parametrize(
    ("first", "second"), [("3", "3bis"), ("3", "3'"), ("3 (A)", "3 (B)"), ("2A", "3")]
)
def test_more_marks_for_the_two_passes(first, second, read, check):
    labels = [1, 2, first, second, *range(4, 25)]
    lines = [f"2022-10-30,{label},{50 + row}" for row, label in enumerate(labels)]
    check(read(["date,hour,price", *lines]), "2022-10-30", [50, 51, 52.5, *range(54, 75)])


@pytest.mark.parametrize(
    ("zone", "day"), [("America/Mexico_City", "2018-04-01"), ("Asia/Jerusalem", "2024-03-29")]
)
@pytest.mark.parametrize("minutes", [60, 15])
def test_a_short_day_on_another_countrys_date(zone, day, minutes, read, check):
    values, expected = three_days(zone, day, minutes)
    check(read(["date,period,price", *numbered(values)]), expected.index[0], expected)


@pytest.mark.parametrize("day", ["2018-04-01", "2018-06-13"])
def test_a_missing_last_hour_is_no_clock_change(day, read):
    """On 1 April Mexico's clocks changed, but this file has changed on Europe's date."""
    times = pd.date_range("2018-03-24", "2018-06-15", freq="h", tz="Europe/Berlin")
    lines = numbered(pd.Series(times.hour + 50.5, times))
    series = read(["date,hour,price", *(x for x in lines if not x.startswith(f"{day},24"))])
    assert series.values[f"{day} 12:00"] == 62.5
    assert series.filled[f"{day} 23:00"]


@pytest.mark.parametrize(("zone", "day"), [CHANGES[0], CHANGES[2]])
def test_hours_named_by_the_clock_at_their_end(zone, day, read, check):
    values, expected = three_days(zone, day)
    lines = [f"{t:%F},{(t + HOUR).hour or 24},{v}" for t, v in values.items()]
    check(read(["date,hour,price", *lines]), expected.index[0], expected)


@pytest.mark.parametrize("row", [40, -1])
@pytest.mark.parametrize("order", [1, -1])
def test_a_stale_offset_is_no_second_pass(row, order, read, check):
    values, expected = three_days("Europe/Berlin", "2024-10-27")
    lines = [f"{t},{v}" for t, v in values.items()]
    stale = values.index[row].tz_convert("+02:00")
    lines.append(f"{stale},{values.iloc[row]}")
    check(read(["time,price", *lines[::order]]), expected.index[0], expected)
    with pytest.raises(SeriesError, match="different values in"):
        read(["time,price", *lines[:-1], f"{stale},5"])


def test_an_offset_that_changes_when_no_clock_does(read, check):
    times = pd.date_range("2024-06-12", periods=12, freq="h", tz="UTC")
    lines = [f"{t.tz_convert('+02:00' if t.hour < 6 else '+01:00')},{t.hour}" for t in times]
    with pytest.raises(SeriesError, match="--timezone"):
        read(["time,price", *lines])
    check(read(["time,price", *lines], timezone="UTC"), "2024-06-12", range(12))


@pytest.mark.parametrize("written_as", [1, 3])
@pytest.mark.parametrize("minutes", [[0], [0, 30]])
@pytest.mark.parametrize("order", [1, -1])
def test_an_hour_written_as_its_neighbour(written_as, minutes, order, read, check):
    lines = [
        f"2024-06-12 0{written_as if hour == 2 else hour}:{minute:02},{hour + 1}"
        for hour in range(6)
        for minute in minutes
    ]
    check(read(["time,price", *lines[::order]]), "2024-06-12", range(1, 7))
