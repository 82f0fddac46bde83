"""An energy is summed to a longer step. A power, a price or a level is averaged."""

import json

import numpy as np
import pandas as pd
import pytest

from forecaster.series import SeriesError, read_series

START = "2025-06-01"
TIMES = pd.date_range(START, periods=96, freq="15min", name="time")


def quarters(name):
    return pd.Series(np.tile([1.0, 2, 4, 3], 24), TIMES, name=name)


@pytest.mark.parametrize(
    "name",
    [
        *("Consumption [MWh]", "kwh", "energy_Wh", "consumptionKWh", "kWhImported", "Menge in GWh"),
        *("Spot volume (MWh)", "Heat (GJ)", "Irradiation kWh/m2", "kWh/15min", "Meter reading kWh"),
        *("Factory load [MWh]", "Battery discharge (kWh)", "Coffee shop kWh", "Industry MWh"),
        *("Verbrauch / kWh", "Energy/MWh", "Usage (therms)", "Heat (Gcal)", "Gas MMBtu"),
        "Electricity:Facility [J]",
    ],
)
def test_energy_is_summed(name, either, check):
    check(either(quarters(name)), START, [10] * 24)


@pytest.mark.parametrize(
    "name",
    [
        *("Load [MW]", "EUR/MWh", "Price (MWh)", "eur_mwh", "ct_kwh", "p/kWh", "gCO2/kWh", "MWh/h"),
        *("centsPerKwh", "Energy price per MWh", "State of charge (kWh)", "Zählerstand kWh"),
        *("JPY_kWh", "RON MWh", "Emission factor (kWh)", "Price of energy/MWh", "Rs / kWh"),
        *("$/MMBtu", "p/therm", "Btu/kWh", "GJ/MWh", "Btu/h", "Thermal output (MW)"),
    ],
)
def test_the_rest_is_averaged(name, either, check):
    check(either(quarters(name)), START, [2.5] * 24)


def test_a_name_that_leaves_doubt_is_refused(either, check):
    with pytest.raises(SeriesError, match="--combine sum or --combine mean"):
        either(quarters("Night rate kWh"))
    check(either(quarters("Night rate kWh"), combine="sum"), START, [10] * 24)
    check(either(quarters("Night rate kWh").iloc[::4]), START, [1] * 24)


def test_a_meters_count_is_not_summed(either):
    assert either(50_000 + quarters("kWh").cumsum()).values.iloc[0] == 50_005.25


@pytest.mark.parametrize(("unit", "hour"), [("kWh", 10), ("kW", 2.5), ("EUR/MWh", 2.5)])
def test_the_unit_may_stand_elsewhere(unit, hour, read, either, check):
    values = quarters("value")
    check(either(values.to_frame().assign(unit=unit)), START, [hour] * 24)
    rows = [{"time": str(time), "value": value} for time, value in values.items()]
    wide = ["date," + ",".join(f"{t:%R} ({unit})" for t in TIMES)]
    for text in [
        f"Values in {unit}\n\n{values.to_csv()}",
        values.to_csv().replace("value\n", f"value\n,{unit}\n"),
        json.dumps({"unit": unit, "data": rows}),
        [*wide, f"{START}," + ",".join(map(str, values))],
    ]:
        check(read(text), START, [hour] * 24)


def test_a_unit_of_energy_beside_a_currency_is_a_price(read, check):
    frame = quarters("value").to_frame().assign(unit="MWH", currency="EUR")
    check(read(frame.to_csv()), START, [2.5] * 24)


@pytest.mark.parametrize("stamps", ["beginning", "ending"])
@pytest.mark.parametrize("step", ["15min", "30min", "1h"])
def test_the_total_is_kept_at_every_step(step, stamps, either):
    hours = pd.Series(8.0, pd.date_range("2025-05-31", periods=24, freq="h", name="time"))
    parts = [hours, quarters("MWh")]
    if stamps == "ending":
        parts = [hours.shift(freq="h"), parts[1].shift(freq="15min")]
    series = either(pd.concat(parts).rename("MWh"), step=step, stamps=stamps)
    assert series.values.resample("h").sum().tolist() == pytest.approx([8] * 24 + [10] * 24)


def test_missing_quarters_do_not_lower_their_hour(either, check):
    values = pd.Series(2.0, TIMES, name="kWh")
    check(either(values.drop(TIMES[[41, 43, 50]])), START, [8] * 24)


def test_each_column_goes_by_its_own_unit(either):
    frame = pd.concat([quarters("EUR/MWh"), quarters("Load forecast [MWh]")], axis=1)
    series = either(frame, inputs=["load"])
    assert (series.values.iloc[0], series.inputs["load"].iloc[0]) == (2.5, 10)


def test_files_in_different_units_are_not_joined(write):
    first = write(quarters("Load (kW)").to_csv(), "a.csv")
    second = write(quarters("Load (MW)").shift(freq="D").to_csv(), "b.csv")
    with pytest.raises(SeriesError, match="units differ"):
        read_series([first, second], column="Load")
