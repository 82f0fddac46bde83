"""Net load from the weather, the calendar, the present subscribers and the latest errors."""

import numpy as np

from agent.broker.parts.load.recent_error import RecentError
from strategies import LoadForecast, MarketView
from strategies.units import DAY, OPEN_SLOTS, WEEK, Floats, Integers

_MEMORY_SLOTS = 4 * WEEK
_REFIT_SLOTS = 6
_SATURDAY = 5 * DAY
_WIND_STEPS_M_PER_S = np.array([2.5, 4.5, 6.5])
_WEATHER_TRUST = (0.7, 0.6, 0.0, 1.0)  # in the next hour's forecast, against this hour's weather
_ERROR_LAGS = np.array([1, 2, 3, DAY - 1, DAY, DAY + 1])
_ERROR_PENALTY = 0.1
_MODELLED_CUSTOMERS = 16  # the largest get a model of their errors; the rest hardly count


class LoadRegression:
    """A ridge regression of each customer's use per member, and an autoregression of its errors.

    Working per member lets the forecast follow subscriptions at once.
    """

    def __init__(self, half_life_days: float = 14.0, penalty: float = 0.1) -> None:
        if min(half_life_days, penalty) <= 0:
            raise ValueError("half_life_days and penalty must be above 0")
        self._half_life_slots, self._penalty = DAY * half_life_days, penalty
        self._weights = np.empty((0, 0))  # by input and customer
        self._largest = np.empty(0, dtype=np.int64)
        self._error_weights = np.empty((0, len(_ERROR_LAGS)))
        self._error = RecentError()

    def train(self, view: MarketView) -> None:
        if (view.timeslot + 1 - view.game.first_timeslot) % _REFIT_SLOTS:
            return
        timeslots = _past(view, _MEMORY_SLOTS)
        inputs = self._inputs(view, timeslots, view.history.weather[timeslots])
        used = self._used(view, timeslots)
        if self._weights.size:
            # Where we had no subscriber to watch, the model's own belief stands in.
            used = np.where(np.isfinite(used), used, inputs @ self._weights)
        weighted = inputs.T * 0.5 ** ((view.timeslot - timeslots) / self._half_life_slots)
        mean = used.mean(axis=0)
        gram = weighted @ inputs + self._penalty * np.eye(inputs.shape[1])
        self._weights = np.linalg.solve(gram, weighted @ (used - mean))
        self._weights[0] += mean

        errors = used - inputs @ self._weights
        self._largest = np.argsort(errors.std(axis=0) * self._sizes(view))[-_MODELLED_CUSTOMERS:]
        self._error_weights = _autoregressions(errors[:, self._largest])

    def forecast(self, view: MarketView) -> LoadForecast:
        use = self._coming_use(view)
        mean_mwh = use @ view.subscribers
        return LoadForecast(
            mean_mwh, self._error.update(view, mean_mwh[0]), use @ self._sizes(view)
        )

    def _inputs(self, view: MarketView, timeslots: Integers, weather: Floats) -> Floats:
        return _calendar_and_weather(view, timeslots, weather)

    def _used(self, view: MarketView, timeslots: Integers) -> Floats:
        """What is forecast, one column for each regression."""
        return view.history.member_use_mwh[timeslots]

    def _sizes(self, view: MarketView) -> Floats:
        """How many members each column stands for."""
        return np.array([customer.population for customer in view.game.customers], dtype=float)

    def _coming_use(self, view: MarketView) -> Floats:
        past = np.arange(view.timeslot + 1 - _ERROR_LAGS[-1], view.timeslot + 1)
        timeslots = np.concatenate([past, view.open_timeslots])
        weather = view.history.weather[timeslots]
        now = len(past) - 1
        weather[now + 1] = weather[now] + _WEATHER_TRUST * (weather[now + 1] - weather[now])
        use = self._inputs(view, timeslots, np.nan_to_num(weather)) @ self._weights

        errors = np.zeros((len(timeslots), len(self._largest)))
        errors[: len(past)] = np.nan_to_num(
            (self._used(view, past) - use[: len(past)])[:, self._largest]
        )
        for row in range(len(past), len(timeslots)):
            errors[row] = (errors[row - _ERROR_LAGS].T * self._error_weights).sum(axis=1)
        use[:, self._largest] += errors
        return use[-OPEN_SLOTS:]


def _past(view: MarketView, slots: int) -> Integers:
    """The latest timeslots with weather on record."""
    timeslots = np.arange(view.game.first_boot_timeslot, view.timeslot + 1)[-slots:]
    known: Integers = timeslots[np.isfinite(view.history.weather[timeslots, 0])]
    return known


def _calendar_and_weather(view: MarketView, timeslots: Integers, weather: Floats) -> Floats:
    hour_of_week = view.game.hour_of_week(timeslots)[:, None]
    hour = hour_of_week % DAY
    weekend = hour_of_week >= _SATURDAY
    temperature, wind, _, cloud = weather.T[..., None]
    angle = 2 * np.pi * hour / DAY
    day_shape = np.hstack([np.ones_like(angle), np.sin(angle), np.cos(angle)])
    sun = (-np.cos(angle + np.pi / DAY) + 0.05).clip(0)
    return np.hstack(
        [
            np.ones_like(angle),
            hour == np.arange(DAY),
            weekend * day_shape,
            weekend * np.hstack([np.sin(2 * angle), np.cos(2 * angle)]),
            hour_of_week >= _SATURDAY + DAY,
            (17 - temperature).clip(0) / 10 * day_shape,
            (temperature - 20).clip(0) / 10,
            (temperature - 24).clip(0) / 10 * day_shape,
            (-temperature).clip(0) / 10,
            np.tanh(wind - _WIND_STEPS_M_PER_S),
            sun * cloud,
            sun * cloud**2,
        ]
    )


def _autoregressions(errors: Floats) -> Floats:
    """For each column, the weights of its own values at `_ERROR_LAGS`."""
    rows = np.arange(_ERROR_LAGS[-1], len(errors))
    lagged = errors[rows[:, None] - _ERROR_LAGS].transpose(2, 1, 0)
    grams = lagged @ lagged.transpose(0, 2, 1)
    grams += np.eye(len(_ERROR_LAGS)) * (_ERROR_PENALTY * grams[:, :1, :1] + 1e-30)
    weights: Floats = np.linalg.solve(grams, lagged @ errors[rows].T[..., None])[..., 0]
    return weights
