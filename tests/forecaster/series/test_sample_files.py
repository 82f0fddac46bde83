"""Made-up files in operators' layouts that were once misread, each with its right result."""

from pathlib import Path

import pandas as pd
import pytest

from forecaster.series import SeriesError, read_series

CASES = Path(__file__).parents[2] / "samples" / "cases"
STACKED = "20210201_stacked_tables.xlsx"
GEFCOM = {"date_order": "mdy", "column": "LOAD", "stamps": "ending"}
BERLIN = {"timezone": "Europe/Berlin"}
EIA = {"stamps": "ending", "timezone": "America/Los_Angeles"}
REGISTERS = "day_night_registers.csv"


@pytest.mark.parametrize(
    ("name", "options", "day", "first", "hours", "mean"),
    [
        (STACKED, {"where": {"UNIT / HOUR": "ALPHA1"}}, "2021-02-01", 111.03, 24, 152.6592),
        (STACKED, {"where": {"column 1": "SMP"}}, "2021-02-01", 37.01, 24, 51.3592),
        ("endings_shown_by_clock_change.csv", {}, "2021-11-06", 7246.9, 72, 9273.7015),
        ("hour_2A.csv", {"timezone": "Europe/Warsaw"}, "2022-10-29", 37.75, 72, 52.0169),
        ("hour_2A.csv", {}, "2022-10-29", 37.75, 72, 52.0169),
        ("stamps_2A_2B.csv", {}, "2022-10-29", 4442, 72, 6156.7169),
        ("stamps_2A_2B.csv", {"time_column": "Time to"}, "2022-10-29", 4442, 72, 6156.7169),
        ("hour_ending_25_00.csv", {}, "2024-11-02", 37.66, 72, 52.6515),
        ("dates_mmddyyyy.csv", {"date_order": "mdy"}, "2021-01-12", 39.61, 72, 53.0925),
        ("dates_mmddyyyy.csv", {}, "2021-01-12", 39.61, 72, 53.0925),
        ("dates_mdyyyy_unpadded.csv", GEFCOM, "2021-06-08", 103.63, 96, 145.2592),
        ("yyyymm_day_hour.csv", {"column": "PLD_HORA"}, "2024-03-05", 39.61, 72, 53.0925),
        ("yyyymm_day_hour.csv", {}, "2024-03-05", 39.61, 72, 53.0925),
        ("title_date_above_summary.xlsx", {}, "2024-03-15", 37.01, 24, 51.3592),
        ("price_named_by_unit.csv", {"column": "USEP"}, "2023-01-01", 37.16, 48, 51.8342),
        ("same_day_forecast.csv", {}, "2021-06-01", 32959, 432, 47091.7037),
        ("spiky_positive.csv", {}, "2023-01-01", 22.21, 480, 76.06),
        ("japanese_label.csv", {}, "2023-01-01", 8.19, 480, 13.2006),
    ],
)
def test_right_values(name, options, day, first, hours, mean):
    series = read_series(CASES / name, **options)
    assert series.values.index.equals(pd.date_range(day, periods=hours, freq="h"))
    assert [series.values.iloc[0], series.values.mean()] == pytest.approx([first, mean], abs=1e-4)
    assert not [note for note in series.notes if note.startswith("warning")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("spike_1000x.csv", "(2021-03-28 02:00): 41230 would fit its neighbours as 41.23,"),
        ("spike_quoted_comma.csv", "(2021-03-28 02:00): 41230 would fit its neighbours as 41.23,"),
        ("lost_decimal_mark.csv", "decimal marks were probably lost"),
        ("lost_decimal_mark.csv", "too small in 5 hours (2021-02-13 11:00, 2021-02-13 16:00"),
    ],
)
def test_damage_is_pointed_out(name, text):
    assert any(n.startswith("warning: ") and text in n for n in read_series(CASES / name).notes)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (STACKED, {}, "'SMP', .* as in --where 'column 1=LOAD'"),
        (STACKED, {"where": {"column 1": "BETA"}}, "give --where 'UNIT / HOUR=BETA'"),
        (STACKED, {"where": {"UNIT": "BETA"}, "column": "TOTAL"}, "has one value a day"),
        ("price_named_by_unit.csv", {}, "give --column one of 'USEP"),
        ("told_apart_by_0_or_1.csv", {}, "as in --where INTERVENTION=0$"),
        ("two_auctions_end_to_end.csv", {}, "as in --where 'Sequence=Sequence 1'"),
        ("two_auctions.xml", BERLIN, "'1' is the coupled auction.* --where sequence=1$"),
        ("pumping_and_generation.xml", BERLIN, "'consumption', 'generation', as in --where"),
        ("eia_utc.json", EIA, "--file-timezone UTC"),
        (REGISTERS, {"where": {"register": "import low"}}, "add --where 'register=import high'"),
        ("long_names.csv", {}, r"2025 \(energy\)', 'Meter .* 2025 \(counter\)'"),
    ],
)
def test_refusals_name_a_flag_that_works(name, options, message):
    with pytest.raises(SeriesError, match=message):
        read_series(CASES / name, **options)


# The file and its options, its hours, the first hour and value, and another hour and value.
HOURS = [
    ("quarters_across.csv", {}, 72, "2025-10-25 00:00", 97.25, "2025-10-26 02:00", 103.25),
    *(
        (
            "quarter_product_codes.csv",
            options,
            72,
            "2026-02-03",
            44.2375,
            "2026-02-05 23:00",
            49.7275,
        )
        for options in ({"column": "Mean price"}, {"time_column": "day,Contract"})
    ),
    ("scientific_date_hour.txt", {}, 96, "2014-05-12", 46.86, "2014-05-15 23:00", 51.38),
    ("price_rests_at_one_cent.csv", {}, 72, "2026-04-06", 26.6483, "2026-04-06", 26.6483),
    ("imbalance_spike_whole_number.csv", {}, 96, "2025-03-10", 22.88, "2025-03-10", 22.88),
    ("short_day_other_date.csv", {}, 72, "2018-03-31", 707.96, "2018-04-01 23:00", 724.28),
    ("spring_skips_number_2.csv", {}, 72, "2022-03-26", 221.05, "2022-03-27 01:00", 245.8),
    (
        "small_table_beside.csv",
        {"stamps": "ending"},
        24,
        "2023-05-09 04:00",
        55.13,
        "2023-05-10 03:00",
        51.015,
    ),
    (
        "repeats_left_out.csv",
        {"fill": "previous"},
        72,
        "2026-04-13",
        45.23,
        "2026-04-14 12:00",
        -1.5,
    ),
    *(
        (
            "daily_workbooks",
            {"where": {"column 1": "Clearing price"}, "sheet": sheet},
            48,
            "2019-06-11",
            52.32,
            "2019-06-12 23:00",
            53.7,
        )
        for sheet in (None, "Energy")
    ),
    (
        "told_apart_by_0_or_1.csv",
        {"where": {"INTERVENTION": 0}},
        24,
        "2021-01-11",
        59.8983,
        "2021-01-11",
        59.8983,
    ),
    ("report_05_02_2026_05_02_2026.txt", {}, 24, "2026-02-05", 50.69, "2026-02-05 23:00", 53.49),
    ("ends_on_one_quarter.csv", {}, 96, "2026-01-05", 51.3575, "2026-01-08 23:00", 50.9475),
    ("stale_offset.csv", {}, 48, "2025-10-26", 47.96, "2025-10-27 00:00", 51.16),
    *(
        ("curve_a03_two_resolutions.xml", BERLIN, 48, "2025-09-30", 48.07, time, value)
        for time, value in [
            ("2025-09-30 14:00", -3),
            ("2025-10-01 12:00", 29.8),
            ("2025-10-01 23:00", 53.59),
        ]
    ),
    ("parallel_arrays.json", BERLIN, 48, "2026-01-12", 52.3125, "2026-01-13 23:00", 51.2075),
    (
        "nested_records.json",
        BERLIN | {"column": "X2"},
        24,
        "2026-01-12",
        21.13,
        "2026-01-12 23:00",
        23.66,
    ),
    ("zoned_index.parquet", {}, 48, "2026-01-12", 49.345, "2026-01-13 23:00", 51.0125),
    ("repeated_then_skipped.csv", {}, 72, "2019-03-09", 41, "2019-03-10 02:00", 46.51),
]


@pytest.mark.parametrize(("name", "options", "hours", "start", "first", "time", "value"), HOURS)
def test_right_hours(name, options, hours, start, first, time, value):
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
    series = read_series(CASES / name, **options)
    assert series.values.index.equals(pd.date_range(start, periods=hours, freq="h"))
    found = series.values.iloc[0], series.values[pd.Timestamp(time)]
    assert found == pytest.approx((first, value), abs=1e-4)
    assert not [note for note in series.notes if note.startswith("warning")]


@pytest.mark.parametrize(
    ("name", "options", "start", "values"),
    [
        ("eia_utc.json", EIA | {"file_timezone": "UTC"}, "2025-03-08 00:00", [1000, 1001]),
        ("two_auctions.xml", BERLIN | {"where": {"sequence": 1}}, "2026-02-03 00:00", [61.5]),
        ("foreign_clock_change.csv", {}, "2025-04-06 02:00", [200]),
        ("side_by_side.csv", {"column": "meter_a"}, "2025-05-01 00:00", range(10, 16)),
        ("morning_half_hours.json", {}, "2025-01-15 00:00", [15, 35, 55, 75]),
        ("marked_quarter_ranges.csv", {}, "2025-10-26 01:00", [20, 35, 50]),
        (
            REGISTERS,
            {"where": {"register": ["import low", "import high"]}},
            "2025-05-09 12:00",
            [5],
        ),
    ],
)
def test_right_stretches(name, options, start, values):
    hours = pd.date_range(start, periods=len(values), freq="h")
    assert read_series(CASES / name, **options).values[hours].tolist() == list(values)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stuck_meter.csv", "warning: 'load' stays at 421.5 for the last 72 hours"),
        ("repeats_left_out.csv", "give --fill previous"),
        ("repeated_then_skipped.csv", "2019-03-10 01:00 is written twice"),
        ("short_day_other_date.csv", "02:00 taken to be skipped (--timezone"),
        ("ends_on_one_quarter.csv", "left out 2026-01-09 00:00"),
    ],
)
def test_what_was_assumed_is_said(name, text):
    assert any(text in note for note in read_series(CASES / name).notes)
