"""Forecasts of every remaining auction of the open timeslots, by wavelet networks."""
