"""Wires forecasts, strategies and the bridge into brokers, games and experiments."""
