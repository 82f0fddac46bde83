"""A timeslot's first auction: the volume to expect, and the generator's price for it."""

import numpy as np

from strategies import History, MarketView
from strategies.history import SUPPLY_GRID_MWH
from strategies.units import DAY, WEEK, Floats, Integers

# The market's big buyer follows degree hours that fade by a tenth an hour.
_COOLING_ABOVE_C = 20.0
_HEATING_BELOW_C = 17.0
_FADING = 0.1 * 0.9 ** np.arange(3 * DAY)
_PERIODS_HOURS = np.array([DAY, DAY / 2, WEEK, WEEK / 2])
DEMAND_INPUTS = 3 + 2 * len(_PERIODS_HOURS)

# Its volume under the server's default settings, and how far each figure may be off, in MWh:
# the constant, per degree of cooling and of heating, then the sines and the cosines.
_PRIOR_MWH = np.array([670, 59, 8.3, -36, -33, 40, 21, -95, -24, -28, 6])
_PRIOR_DOUBT_MWH = np.array([100, 6, 1.5, *[15] * (DEMAND_INPUTS - 3)])
_VOLUME_NOISE_MWH = 55.0


def demand_inputs(view: MarketView, timeslots: Integers) -> Floats:
    """A constant, the weather as last forecast, and the calendar."""
    start = max(view.game.first_boot_timeslot, int(timeslots[0]) - len(_FADING))
    temperatures = view.history.weather[start : timeslots[-1] + 1, 0]
    known = np.flatnonzero(np.isfinite(temperatures))
    temperatures = np.interp(np.arange(len(temperatures)), known, temperatures[known])
    degrees = (temperatures - _COOLING_ABOVE_C, _HEATING_BELOW_C - temperatures)
    faded = [np.convolve(part.clip(0), _FADING)[timeslots - start] for part in degrees]
    waves = _waves(view.game.hour_of_week(timeslots))
    return np.column_stack([np.ones(len(timeslots)), *faded, waves])


def calendar_mwh(hours_of_week: Integers) -> Floats:
    """What the hour and the weekday add to the default big buyer's demand."""
    mwh: Floats = _waves(hours_of_week) @ _PRIOR_MWH[3:]
    return mwh


def _waves(hours_of_week: Integers) -> Floats:
    angles = 2 * np.pi * hours_of_week[..., None] / _PERIODS_HOURS
    return np.concatenate([np.sin(angles), np.cos(angles)], axis=-1)


def volume_weights(inputs: Floats, volumes_mwh: Floats) -> Floats:
    """Bayesian regression of the first auction's volume on the demand inputs."""
    known = np.isfinite(inputs[:, 0]) & (volumes_mwh > 0)
    inputs, surprises_mwh = inputs[known], volumes_mwh[known] - inputs[known] @ _PRIOR_MWH
    precision = inputs.T @ inputs + np.diag((_VOLUME_NOISE_MWH / _PRIOR_DOUBT_MWH) ** 2)
    weights: Floats = _PRIOR_MWH + np.linalg.solve(precision, inputs.T @ surprises_mwh)
    return weights


class SupplyCurve:
    """The generator's ask by total volume, pieced together from the latest order books."""

    def __init__(self) -> None:
        self._asks_per_mwh = np.full(len(SUPPLY_GRID_MWH), np.nan)

    def update(self, history: History, timeslot: int) -> None:
        seen = history.supply_curve_per_mwh[timeslot]
        np.copyto(self._asks_per_mwh, seen, where=seen > 0)

    def log_asks(self, volumes_mwh: Floats, before_any_book: float) -> Floats:
        known = np.isfinite(self._asks_per_mwh)
        if not known.any():
            return np.full(len(volumes_mwh), np.log(before_any_book))
        grid_mwh, logs = SUPPLY_GRID_MWH[known], np.log(self._asks_per_mwh[known])
        # Books show only what was left; below that, asks fall by about e in 700 MWh.
        below = (volumes_mwh - grid_mwh[0]).clip(max=0) / 700
        log_asks: Floats = below + np.interp(volumes_mwh, grid_mwh, logs)
        return log_asks
