"""Forecasts of the net load of a broker's present subscribers."""
