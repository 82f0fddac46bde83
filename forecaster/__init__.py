"""Time series in, forecasts out. Knows nothing of Power TAC."""
