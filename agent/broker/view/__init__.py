"""Builds the view that a broker's parts get, from what the server tells it."""
