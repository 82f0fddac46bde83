"""Damaged magnitudes and unpublished hours are pointed out, and real extremes are not."""

import numpy as np
import pandas as pd
import pytest

from forecaster.series import from_pandas, read_series


def prices(level=45.0, freq="h", name="price", hours=96):
    times = pd.date_range("2024-01-01", periods=hours, freq=freq)
    wave = 1 + 0.2 * np.sin(np.arange(hours) / 4 + 1)
    return pd.Series((level * wave).round(2), times, name=name)


def warnings_of(data, **options):
    return [note for note in from_pandas(data, **options).notes if note.startswith("warning: ")]


@pytest.mark.parametrize("level", [-45, 4.5, 45, 4500])
@pytest.mark.parametrize("factor", [100, 1000, 1e6])
@pytest.mark.parametrize("rows", [slice(0, 1), slice(30, 31), slice(30, 38), slice(95, 96)])
def test_lost_marks_are_named_and_kept(level, factor, rows):
    damaged = prices(level)
    damaged.iloc[rows] = (damaged.iloc[rows] * factor).round()
    (warning,) = warnings_of(damaged)
    assert f"too large in {len(damaged.iloc[rows])} hour" in warning
    assert f"({damaged.index[rows.start]:%F %R}" in warning
    assert from_pandas(damaged).values.tolist() == damaged.tolist()


def test_one_damaged_quarter_hour_is_seen_before_it_is_averaged():
    damaged = prices(freq="15min")
    damaged.iloc[9] *= 1000
    assert "(2024-01-01 02:00)" in warnings_of(damaged)[0]


@pytest.mark.parametrize("rows", [slice(30, 31), slice(60, None)])
def test_thousands_read_as_decimals_and_changes_of_unit(rows):
    load = prices(4500).round()
    load.iloc[rows] /= 1000
    assert f"too small in {len(load.iloc[rows])} hour" in warnings_of(load)[0]


@pytest.mark.parametrize(("factor", "direction"), [(10.001, "large"), (0.1, "small")])
def test_a_load_cannot_jump_tenfold_as_a_price_can(factor, direction):
    load = prices(4500, name="load")
    load.iloc[30] *= factor
    assert f"too {direction} in 1 hour (2024-01-02 06:00)" in warnings_of(load)[0]
    assert not warnings_of(load.rename("price"))


def test_damage_among_real_spikes_and_in_an_input():
    frame = prices().to_frame().assign(wind=prices(900))
    frame.iloc[[5, 20, 70], 0] = 310.5, 2987.78, 9000
    frame.iloc[40] = (frame.iloc[40] * 1000).round()
    for warning, name in zip(warnings_of(frame, inputs=["wind"]), frame, strict=True):
        assert f"'{name}' looks too large in 1 hour (2024-01-02 16:00)" in warning


@pytest.mark.parametrize(
    ("name", "level", "warned"),
    [
        ("Load (MW)", 4e6, True),
        ("Load (MW)", 7e5, False),
        ("Load (kW)", 6e7, False),
        ("Load [W]", 6e10, False),
        ("load", 4e9, True),
        ("Price (EUR/MWh)", 45e3, True),
        ("Price (IDR/MWh)", 1.2e6, False),
    ],
)
def test_a_whole_column_too_large_for_its_unit(name, level, warned):
    assert bool(warnings_of(prices(level, name=name))) is warned


@pytest.mark.parametrize(
    "real", [[450.3], [4000], [3999], [5000, 5000], [4512.37], [9000], [17500], [0.01], [-500], [0]]
)
def test_real_spikes_and_dips_pass_in_silence(real):
    series = prices()
    series.iloc[30 : 30 + len(real)] = real
    assert not warnings_of(series)


@pytest.mark.parametrize("seed", range(5))
def test_wild_series_pass_in_silence(seed):
    rng, times = np.random.default_rng(seed), prices(hours=2400).index
    sun = np.maximum(np.sin((times.hour.to_numpy() - 6) / 12 * np.pi), 0)
    imbalance = rng.normal(0, 100, len(times))
    solar = 9000 * sun * rng.uniform(0.2, 1, len(times))
    heavy_tailed = np.minimum(40 * np.exp(rng.standard_t(3, len(times)) / 2), 15000)
    for values in (imbalance, solar, solar + rng.uniform(0, 1, len(times)), heavy_tailed):
        assert not warnings_of(pd.Series(values.round(2), times))


@pytest.mark.parametrize(("freq", "zeros"), [("h", 1), ("h", 10), ("h", 60), ("15min", 6)])
def test_trailing_zeros_are_left_out_unless_they_are_called_real(freq, zeros):
    series = prices(freq=freq)
    published = from_pandas(series.iloc[:-zeros]).values
    series.iloc[-zeros:] = 0
    assert from_pandas(series).values.equals(published)
    assert "--trailing-zeros keep" in warnings_of(series)[0]
    assert from_pandas(series, trailing_zeros="keep").values.iloc[-1] == 0


def test_prices_that_have_been_zero_may_end_so_but_not_for_long():
    series = prices()
    series.iloc[[10, 11, 40, 41, 94, 95]] = 0, -3, 2, 0, 0, 0
    assert len(from_pandas(series).values) == 96
    assert len(from_pandas(series, trailing_zeros="drop").values) == 94
    series.iloc[-12:] = 0
    assert len(from_pandas(series).values) == 84


def test_solar_power_keeps_its_night_but_not_an_empty_day():
    solar = prices().where(prices().index.hour.isin(range(7, 18)), 0)
    assert len(from_pandas(solar).values) == 96
    solar.iloc[-24:] = 0
    assert len(from_pandas(solar).values) == 66


def test_real_series_raise_no_warning(public_data):
    for path in sorted((public_data / "series").glob("*.csv")):
        assert not [n for n in read_series(path, column="2").notes if n.startswith("warning")]


@pytest.mark.parametrize("real", [[0.01] * 20, [-0.01] * 12, [0.02, 0.01] * 8])
def test_a_price_may_rest_at_a_cent(real):
    series = prices(11)
    series.iloc[30 : 30 + len(real)] = real
    assert not warnings_of(series)


def test_a_whole_spike_among_other_spikes_is_real():
    series = prices()
    series.iloc[30] = round(series.iloc[30] * 100)
    assert warnings_of(series)
    series.iloc[[5, 20, 50, 70]] = 310.5, 987.78, 2.5, 640
    assert not warnings_of(series)


def test_a_stuck_meter_but_not_a_daily_price():
    load = prices(4500, name="load", hours=240)
    assert not warnings_of(load.resample("3D").transform("first"))
    load.iloc[100:130] = 4000
    assert "stays at 4000 for 30 hours, from 2024-01-05 04:00" in warnings_of(load)[0]
