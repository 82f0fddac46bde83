import numpy as np
import pandas as pd
import pytest

from forecaster.series import SeriesError, from_pandas, read_series


def counting(start, periods, freq, zone=None):
    times = pd.date_range(start, periods=periods, freq=freq, tz=zone, name="time")
    return pd.Series(np.arange(periods, dtype=float), times, name="price")


@pytest.fixture
def read(tmp_path):
    def through_a_file(values, **hints):
        values.to_csv(tmp_path / "prices.csv")
        return read_series(tmp_path / "prices.csv", **hints)

    return through_a_file


@pytest.mark.parametrize(("freq", "advice"), [("15min", "--step 15min"), ("30min", "--step 30min")])
def test_hours_are_the_default_and_a_finer_file_is_told_of_the_flag(read, freq, advice):
    series = read(counting("2025-06-01", 400, freq))
    assert series.values.index[1] - series.values.index[0] == pd.Timedelta(hours=1)
    assert any(advice in note for note in series.notes)


@pytest.mark.parametrize("step", ["15min", "30min"])
@pytest.mark.parametrize("freq", ["5min", "15min", "30min", "1h"])
def test_readings_are_averaged_or_repeated(read, freq, step):
    values = counting("2025-06-01", pd.Timedelta(days=3) // pd.Timedelta(freq), freq)
    minutes = pd.date_range("2025-06-01", periods=3 * 1440, freq="min")
    expected = values.reindex(minutes, method="ffill").resample(step).mean()
    series = read(values, step=step)
    assert series.values.to_dict() == pytest.approx(expected.to_dict())
    assert not series.filled.any()


def test_hours_and_then_quarters(read):
    hours, quarters = counting("2025-09-28", 72, "h"), counting("2025-10-01", 192, "15min")
    series = read(pd.concat([hours, quarters]), step="15min")
    assert series.values.tolist() == [*hours.to_numpy().repeat(4), *quarters]
    assert not series.filled.any()
    assert any("hourly until 2025-10-01" in note for note in series.notes)


@pytest.mark.parametrize("start", ["2025-03-29", "2025-10-25"])
@pytest.mark.parametrize("written", ["offsets", "local", "newest first", "UTC"])
def test_every_quarter_around_a_clock_change_keeps_its_value(read, start, written):
    values = counting(start, 288, "15min", "Europe/Berlin")
    on_file, zone = {
        "offsets": (values, None),
        "local": (values.tz_localize(None), "Europe/Berlin"),
        "newest first": (values.tz_localize(None)[::-1], "Europe/Berlin"),
        "UTC": (values.tz_convert("UTC"), "Europe/Berlin"),
    }[written]
    for series in (read(on_file, step="15min", timezone=zone), from_pandas(values, step="15min")):
        assert list(map(str, series.values.index)) == list(map(str, values.index))
        assert series.values.tolist() == values.tolist()


def test_with_no_zone_every_day_has_96_quarters(read):
    values = counting("2025-10-25", 292, "15min", "Europe/Berlin").tz_localize(None)
    series = read(values, step="15min")
    assert len(series.values) == 288
    assert series.values["2025-10-26 02:00"] == values["2025-10-26 02:00:00"].mean()
    assert any("--timezone gives the real ones" in note for note in series.notes)


def test_a_missing_quarter_is_filled_and_marked(read):
    values = counting("2025-06-01", 288, "15min")
    series = read(values.drop(values.index[101]), step="15min")
    assert np.flatnonzero(series.filled).tolist() == [101]
    assert series.values.iloc[101] == pytest.approx(np.mean([100, 102, 103]))


def test_times_that_end_their_quarter(read):
    values = counting("2025-06-01", 288, "15min")
    series = read(values.shift(freq="15min"), step="15min", stamps="ending")
    assert series.values.to_dict() == values.to_dict()


def test_another_step_is_refused(read):
    with pytest.raises(SeriesError, match="15min"):
        read(counting("2025-06-01", 288, "15min"), step="5min")
