import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecaster.series import SeriesError, from_pandas

START = "2024-01-01"


def hourly(values, **options):
    index = pd.date_range(START, periods=len(values), **{"freq": "h"} | options)
    return pd.Series(values, index, dtype=float)


def test_blank_ends_are_cut_rather_than_filled(check):
    series = from_pandas(hourly([None, 1, None, 3, None]))
    check(series, "2024-01-01 01:00", [1, 2, 3])
    assert series.filled.tolist() == [False, True, False]
    assert any("filled 1 hour" in note for note in series.notes)


@pytest.mark.parametrize(("hours", "season"), [(6, 24), (30, 168)])
def test_long_gaps_keep_the_daily_shape(hours, season):
    values = hourly(np.arange(400))
    series = from_pandas(values.drop(values.index[200 : 200 + hours]))
    assert series.values[series.filled].tolist() == list(range(200 - season, 200 - season + hours))


def test_inputs_run_past_the_last_value_and_are_filled_from_the_past(read):
    cells = ["1,10,5", "2,,6", "3,30,", ",40,", ",50,", ",,"]
    lines = [f"2024-01-01 0{hour}:00,{row}" for hour, row in enumerate(cells)]
    series = read(["time,spot,Load forecast,wind", *lines], inputs=["load", "wind"])
    assert series.values.tolist() == [1, 2, 3]
    assert series.inputs["load"].tolist() == [10, 10, 30, 40, 50]
    assert series.inputs["wind"].tolist() == pytest.approx([5, 6, 6, np.nan, np.nan], nan_ok=True)


def test_quarter_hours_by_either_end(check):
    quarters = hourly([1, 2, 3, 4, 5, 6, 7, 8], freq="15min")
    check(from_pandas(quarters), START, [2.5, 6.5])
    check(from_pandas(quarters.shift(freq="15min"), stamps="ending"), START, [2.5, 6.5])


def test_hourly_stamps_that_might_be_endings_are_refused(either, check):
    values = hourly(range(1, 49)).shift(freq="h").rename_axis("time")
    with pytest.raises(SeriesError, match="--stamps ending or --stamps beginning"):
        either(values)
    check(either(values, stamps="ending"), START, range(1, 49))
    check(either(values, stamps="beginning"), "2024-01-01 01:00", range(1, 49))
    check(either(values.rename_axis("hour ending")), START, range(1, 49))


def test_whole_days_of_quarters_from_00_15_are_endings(either, check):
    values = hourly(np.repeat(range(1, 25), 4), freq="15min").shift(freq="15min")
    check(either(values.rename_axis("time")), START, range(1, 25))


def test_zones_keep_their_own_clock_unless_another_is_named(check):
    times = pd.date_range("2024-10-27 01:00", periods=4, freq="h", tz="Europe/Berlin")
    values = pd.Series([1, 2, 4, 5], times)
    check(from_pandas(values), "2024-10-27 01:00", [1, 3, 5])
    check(from_pandas(values, timezone="UTC"), "2024-10-26 23:00", [1, 2, 4, 5])


def test_frames_with_times_in_a_column_or_as_periods(check):
    frame = hourly([1, 2]).to_frame("price").assign(wind=pd.array([7, None], dtype="Int64"))
    series = from_pandas(frame.reset_index(), inputs=["wind"])
    check(series, START, [1, 2])
    assert series.inputs["wind"].tolist() == [7, 7]
    check(from_pandas(frame.to_period("h"), column="price"), START, [1, 2])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.Series([1.0, 2.0]), "no DatetimeIndex"),
        (hourly([]), "no values"),
        (hourly([1, 2]).map("{} MW".format), "not numeric"),
        (hourly(range(9), freq="D"), "24 hours apart"),
        (pd.concat([hourly([1, 2]), hourly([3, 4])]), "different values"),
        ([1.0, 2.0], "Series or DataFrame"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(SeriesError, match=message):
        from_pandas(data)


@given(
    st.lists(st.floats(1, 1000), min_size=60, max_size=90), st.sets(st.integers(1, 58), max_size=14)
)
def test_known_values_are_untouched_and_fills_stay_within_their_range(numbers, gaps):
    values = hourly(numbers)
    known = values.drop(values.index[sorted(gaps)])
    series = from_pandas(known.iloc[::-1], fill="gaps")
    assert series.values[~series.filled].to_dict() == known.to_dict()
    assert series.values.between(known.min(), known.max()).all()


@pytest.mark.parametrize("stamps", ["beginning", "ending"])
def test_fill_previous_restores_repeats_before_averaging(stamps, check):
    quarters = hourly([1, 1, 1, 5, *[5] * 6, 9, 9, 2, 4, 6, 6], freq="15min")
    quarters = quarters[quarters.diff() != 0].shift(int(stamps == "ending"), freq="15min")
    series = from_pandas(quarters, fill="previous", stamps=stamps)
    check(series, START, [2, 5, 7, 4.5])
    assert series.filled.tolist() == [False, True, False, False]


def test_fill_previous_keeps_a_last_hour_of_repeats_but_not_the_next_midnight():
    quarters = hourly(range(1, 98), freq="15min")
    assert from_pandas(quarters.iloc[:93], fill="previous").values.iloc[-1] == 93
    assert len(from_pandas(quarters, fill="previous").values) == 24


@pytest.mark.parametrize(("freq", "an_hour"), [("5min", 12), ("15min", 4), ("30min", 2)])
def test_a_scrap_of_an_hour_at_either_end_is_left_out(freq, an_hour, check):
    values = hourly(np.repeat([1, 2, 3, 4, 5], an_hour), freq=freq)
    check(from_pandas(values), START, [1, 2, 3, 4, 5])
    check(from_pandas(values.iloc[an_hour - 1 : 4 * an_hour + 1]), "2024-01-01 01:00", [2, 3, 4])
