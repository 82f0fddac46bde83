import pytest

from forecaster.series.tables.forecast_columns import is_named_as_forecast


@pytest.mark.parametrize(
    "name",
    [
        *("ForecastError", "FORECASTERROR", "forecast_err", "Prognosefehler", "ActualVsForecast"),
        *("Prognoseabweichung", "Ist-Prognose", "load_vs_forecast", "LoadMinusForecast"),
        *("ForecastBias", "forecastdelta", "Forecast diff", "Forecast residual", "ForecastMAPE"),
        *("Forecast accuracy", "Desvio prevision", "Errore previsione", "Prognosefout"),
        *("prognosfel", "Prognoseavvik", "ÉcartPrévision", "Realised/forecast", "Δ forecast"),
        *("Overforecast", "Fehlprognose", "Prognosevergleich", "Forecast surprise"),
        *("ForecastAE", "Forecast shortfall", "forecast_overshoot"),
    ],
)
def test_a_forecast_set_against_the_outcome_is_not_known_ahead(name):
    assert not is_named_as_forecast(name)


@pytest.mark.parametrize(
    "name",
    [
        *("Residual load forecast", "Prognose Residuallast", "Generation forecast", "Lastprognose"),
        *("Forecast D minus 1", "Mississippi load forecast", "Terre forecast", "Eifel Prognose"),
    ],
)
def test_words_that_only_look_like_hindsight(name):
    assert is_named_as_forecast(name)


def test_an_error_is_not_a_rival_for_the_series(read):
    lines = [f"2024-03-13 0{hour}:00,5,1" for hour in range(3)]
    assert read(["time,Load,LoadForecastError", *lines]).values.name == "Load"
