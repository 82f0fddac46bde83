"""A plan's forecasts and quantiles, by whichever means the model has."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from forecaster.dataset import Dataset
from forecaster.features.steady import settled
from forecaster.models import Model
from forecaster.models.naive import Repeat
from forecaster.models.pretrained import Chronos, Mean
from forecaster.outlook.plan import Outlook, Plan
from forecaster.outlook.quantiles import quantiles_of
from forecaster.outlook.replay import Record, rehearsal_of, replay
from forecaster.outlook.shapes import with_shapes

Progress = Callable[[int, int], None]
"""Called with the forecasts done and their total."""


@dataclass(frozen=True)
class Job:
    data: Dataset
    model: Model
    plan: Plan


def outlooks(jobs: list[Job], seed: int, device: str, progress: Progress) -> list[Outlook]:
    total, done = sum(map(_forecast_count, jobs)), count(1)
    return [_outlook(job, seed, device, lambda: progress(next(done), total)) for job in jobs]


def record_of(job: Job, advance: Callable[[], None] = lambda: None) -> Record:
    """The forecasts of an hourly model, at the data's step."""
    settles = job.model.settles_steady_hours
    record = replay(job.data, job.model, job.plan, _rehearsal(job), advance)
    if job.data.step_count == 1:
        return record
    if isinstance(job.model, Repeat):
        return _repeated(record, job.model)
    shaped = with_shapes(record)
    return (
        replace(shaped, forecasts=settled(shaped.forecasts, record.steady)) if settles else shaped
    )


def _outlook(job: Job, seed: int, device: str, advance: Callable[[], None]) -> Outlook:
    if isinstance(job.model, Mean):
        parts = [_outlook(part, seed, device, advance) for part in _parts(job, job.model)]
        forecasts, quantiles = (np.mean(each, axis=0) for each in zip(*parts, strict=True))
        return Outlook(forecasts, quantiles)
    if isinstance(job.model, Chronos):
        return _pretrained(job, job.model, advance)
    record = record_of(job, advance)
    forecasts = record.forecasts[-len(job.plan.origins) :]
    if not len(job.plan.levels):
        return Outlook(forecasts, np.empty((*forecasts.shape, 0)))
    return Outlook(forecasts, quantiles_of(record, seed, device))


def _pretrained(job: Job, model: Chronos, advance: Callable[[], None]) -> Outlook:
    """It takes the steps as they are, and has quantiles of its own."""
    data, plan, days = job.data, job.plan, []
    levels, leads = np.append(plan.levels, 0.5), np.asarray(plan.leads)
    for origin in plan.origins:
        first, last = plan.first_training_hour(origin), origin + leads[-1]
        quantiles = model.quantiles(
            data.measured_at(np.arange(first, origin)),
            data.ahead_steps[first:last],
            data.observed_steps[first:origin],
            plan.leads[-1],
            levels,
        )
        days.append(quantiles[leads - 1])
        advance()
    return Outlook(np.array(days)[..., -1], np.array(days)[..., :-1])


def _repeated(record: Record, model: Repeat) -> Record:
    """Yesterday by quarters is yesterday's quarters."""
    origins, period = np.asarray(record.origins)[:, None], model.period_hours
    steps = record.data.steps[origins - period + (np.asarray(record.plan.leads) - 1) % period]
    is_flat = np.ptp(steps, axis=2, keepdims=True) == 0  # as is an hour that was filled
    return replace(record, forecasts=np.where(is_flat, record.forecasts, steps))


def _rehearsal(job: Job) -> range:
    """Quantiles and shapes are both fitted to the model's earlier forecasts."""
    is_needed = len(job.plan.levels) or job.data.step_count > 1
    return rehearsal_of(job.model, job.plan) if is_needed else range(0)


def _parts(job: Job, model: Mean) -> list[Job]:
    return [Job(job.data, part, job.plan) for part in model.parts]


def _forecast_count(job: Job) -> int:
    if isinstance(job.model, Mean):
        return sum(map(_forecast_count, _parts(job, job.model)))
    return len(job.plan.origins) + (0 if isinstance(job.model, Chronos) else len(_rehearsal(job)))
