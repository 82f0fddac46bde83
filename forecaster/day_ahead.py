"""When a day-ahead column comes out, so that a backtest does not see it sooner."""

from dataclasses import replace

import numpy as np

from forecaster.dataset import Dataset
from forecaster.features.samples import Integers
from forecaster.history import DAY
from forecaster.notes import WARNING, Note
from forecaster.outlook.plan import Plan
from forecaster.series.tables.forecast_columns import is_named_as_forecast

PUBLISHED_AT = 18
"""The hour of the day before. It is late, to cover forecasts of wind and sun as well as of load."""


def as_published(data: Dataset, plan: Plan, note: Note) -> Dataset:
    """For leads of up to a day. A value that was not out in time gives way to the day before's.

    Past hours are treated alike, so that a model learns how far to trust what it is shown.
    """
    late = _late_hours(data, plan)
    is_day_ahead = [is_named_as_forecast(name) for name in data.names.known_ahead]
    if not any(is_day_ahead) or not len(late):
        return data
    note(
        f"a day-ahead column is taken to come out at {PUBLISHED_AT}:00 on the day before: until "
        "then, the models get its values of a day earlier"
    )
    hourly, steps = data.history.known_ahead.copy(), data.ahead_steps.copy()
    for columns in hourly, steps:
        columns[late] = np.where(is_day_ahead, columns[late - DAY], columns[late])
    return replace(data, history=replace(data.history, known_ahead=hourly), ahead_steps=steps)


def warn_of_foresight(data: Dataset, plan: Plan, note: Note) -> None:
    """Columns that the user has named are taken at the user's word."""
    forecasts = [name for name in data.names.known_ahead if is_named_as_forecast(name)]
    if forecasts and len(_late_hours(data, plan)):
        note(
            f"{WARNING}the test takes {', '.join(map(repr, forecasts))} as known {plan.leads[-1]} "
            "hours ahead, as --known-ahead says: a day-ahead forecast is not, and would flatter it"
        )


def _late_hours(data: Dataset, plan: Plan) -> Integers:
    """Those whose day-ahead values come out after the first forecast that is shown them."""
    hours = np.arange(DAY, len(data))
    origins = hours - plan.leads[-1] + 1
    origins += (plan.origins[0] - origins) % plan.origins.step
    midnights = hours - (data.start.hour + hours) % DAY
    return np.asarray(hours[origins < midnights - DAY + PUBLISHED_AT])
