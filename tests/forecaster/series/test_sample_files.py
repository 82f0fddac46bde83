"""Made-up files in operators' layouts that were once misread, each with its right result."""

from pathlib import Path

import pandas as pd
import pytest

from forecaster.series import SeriesError, read_series

CASES = Path(__file__).parents[2] / "samples" / "cases"
STACKED = "20210201_stacked_tables.xlsx"
GEFCOM = {"date_order": "mdy", "column": "LOAD", "stamps": "ending"}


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
    ],
)
def test_refusals_name_a_flag_that_works(name, options, message):
    with pytest.raises(SeriesError, match=message):
        read_series(CASES / name, **options)
