"""From a model's hourly forecasts to every step and quantile, each from earlier values only."""
