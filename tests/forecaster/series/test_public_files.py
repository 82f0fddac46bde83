import pandas as pd
import pytest

from forecaster.series import read_series

FILES = {
    "nyiso-daily": (
        {"where": {"Name": "CAPITL"}},
        ("2017-10-09 00:00", "2017-11-19 23:00", 0),
        {"2017-11-05 00:00": 27.78},
    ),
    "entsoe_day_ahead_2016_CET.csv": (
        {},
        ("2016-01-01 00:00", "2016-12-31 23:00", 1),
        {"2016-03-27 02:00": (9.16 + 9.67) / 2, "2016-10-30 02:00": (38.62 + 38.05) / 2},
    ),
    "smard_de_load_forecast_2024.csv": (
        {"column": "Gesamt"},
        ("2024-01-01 00:00", "2024-07-08 23:00", 1),
        {"2024-01-01 00:00": 39523.75, "2024-03-31 03:00": 38079.5},
    ),
    "nordpool_elspot_2018_title_rows.csv": (
        {"column": "SYS"},
        ("2018-01-01 00:00", "2018-12-31 23:00", 1),
        {"2018-10-28 02:00": (41.62 + 41.59) / 2, "2018-12-31 23:00": 42.69},
    ),
    "isone_rt_hourlysysload_20181002.csv": (
        {},
        ("2018-10-02 06:00", "2018-10-09 05:00", 0),
        {"2018-10-02 06:00": 12297.25},
    ),
    "2010_smd_hourly_ME.csv": (
        {"column": "DEMAND"},
        ("2010-01-01 00:00", "2010-12-31 23:00", 1),
        {"2010-03-14 01:00": (997 + 977) / 2, "2010-11-07 01:00": 2066 / 2},
    ),
    "IPTO_2010.csv": (
        {"column": "SETTLED ENERGY"},
        ("2010-10-01 00:00", "2010-12-31 23:00", 0),
        {"2010-10-01 00:00": 4679.419694, "2010-10-31 23:00": 5332.337426},
    ),
    "DAMLZHBSPP_2010.xlsx": (
        {"where": {"Settlement Point": "HB_HOUSTON"}},
        ("2010-12-01 00:00", "2010-12-31 23:00", 0),
        {"2010-12-01 00:00": 35.33},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_raw_file(name, public_data):
    options, (first, last, filled), values = FILES[name]
    series = read_series(public_data / "raw" / name, **options)
    assert series.values.index.equals(pd.date_range(first, last, freq="h"))
    assert series.filled.sum() == filled
    assert {time: series.values[time] for time in values} == pytest.approx(values)


def test_raw_maine_prices_equal_the_clean_ones(public_data):
    clean = pd.read_csv(public_data / "series/maine-price-2010.csv", index_col=0, parse_dates=True)
    raw = read_series(public_data / "raw/2010_smd_hourly_ME.csv", column="DA_LMP")
    assert raw.values[clean.index].tolist() == pytest.approx(clean["price"].tolist())
