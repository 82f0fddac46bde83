"""Chronos-2, a pretrained model that forecasts any series with no training, and means of models."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from forecaster.features.steady import CERTAIN_DAYS, settled, steady_values
from forecaster.history import WEEK, Floats, History
from forecaster.models.contract import NEXT_DAY, Model, State, Task

HUB_NAME = "amazon/chronos-2"
FILES = ("config.json", "model.safetensors")
CONTEXT_HOURS, MOST_CONTEXT_STEPS = 2048, 4096


class Chronos(Model):
    """`source` is a name on Hugging Face, or a folder. It runs on the CPU."""

    def __init__(self, name: str, source: str = HUB_NAME) -> None:
        super().__init__(name)
        self._pipeline = _load(source)

    def hours_needed(self, leads: range = NEXT_DAY) -> int:
        return WEEK

    def quantiles(
        self, values: Floats, known_ahead: Floats, observed: Floats, hours: int, levels: Floats
    ) -> Floats:
        """As (hour, step, level). The rest are (hour, step[, column]), and values may be NaN."""
        now, step_count = values.shape
        past = slice(max(0, now - min(CONTEXT_HOURS, MOST_CONTEXT_STEPS // step_count)), now)
        ahead = {f"ahead {i}": steps for i, steps in enumerate(np.moveaxis(known_ahead, 2, 0))}
        seen = {f"observed {i}": steps for i, steps in enumerate(np.moveaxis(observed, 2, 0))}
        task = {
            "target": values[past].ravel(),
            "past_covariates": {key: steps[past].ravel() for key, steps in (ahead | seen).items()},
            "future_covariates": {key: steps[now:][:hours].ravel() for key, steps in ahead.items()},
        }
        (answer,) = self._pipeline.predict([task], prediction_length=hours * step_count)
        knots = np.sort(answer[0].numpy().T.astype(np.float64), axis=1)
        floor = 0 if np.nanmin(values, initial=0) >= 0 else -np.inf
        quantiles = _at_levels(np.maximum(knots, floor), self._pipeline.quantiles, levels)
        quantiles = np.maximum(quantiles, floor).reshape(hours, step_count, len(levels))
        steady = steady_values(values, range(1, hours + 1), CERTAIN_DAYS)
        return settled(quantiles, steady[..., None])

    def _fit(self, history: History, task: Task, previous: State) -> State:
        return {}

    def _predict(self, history: History, task: Task) -> Floats:
        columns = history.values[:, None], history.known_ahead[:, None], history.observed[:, None]
        medians = self.quantiles(*columns, task.leads[-1], np.array([0.5]))
        return np.asarray(medians[np.asarray(task.leads) - 1, 0, 0])


class Mean(Model):
    """The plain mean of its parts' forecasts, and of their quantiles."""

    def __init__(self, name: str, parts: Sequence[Model]) -> None:
        super().__init__(name)
        self.parts = tuple(parts)

    def hours_needed(self, leads: range = NEXT_DAY) -> int:
        return max(part.hours_needed(leads) for part in self.parts)

    def unfitted(self) -> Self:
        twin = super().unfitted()
        twin.parts = tuple(part.unfitted() for part in self.parts)
        return twin

    def knows_values_like(self, history: History) -> bool:
        return all(part.knows_values_like(history) for part in self.parts)

    def _fit(self, history: History, task: Task, previous: State) -> State:
        for part in self.parts:
            part.fit(history, task.leads, once_a_day=task.hour_of_day is not None)
        return {}

    def _predict(self, history: History, task: Task) -> Floats:
        return np.asarray(np.mean([part.predict(history) for part in self.parts], axis=0))


def _at_levels(knots: Floats, known: Sequence[float], levels: Floats) -> Floats:
    """Past the outermost known level, a tail runs straight on against normal scores."""
    quantiles = np.array([np.interp(levels, known, step) for step in knots])
    for end, inner in ((0, 1), (-1, -2)):
        strides = (ndtri(levels) - ndtri(known[end])) / (ndtri(known[end]) - ndtri(known[inner]))
        quantiles += np.outer(knots[:, end] - knots[:, inner], np.maximum(strides, 0))
    return quantiles


@cache
def _load(source: str) -> Any:
    try:
        from chronos import Chronos2Pipeline
    except ImportError:
        raise ValueError("Chronos-2 needs its extra: pip install -e '.[chronos]'") from None
    with _quietly():
        folder = Path(source).expanduser()
        if not folder.is_dir():
            folder = _download(source)
        try:
            if "Chronos2Pipeline" in (folder / "config.json").read_text(encoding="utf-8"):
                return Chronos2Pipeline.from_pretrained(str(folder), device_map="cpu")
        except Exception:  # Transformers, safetensors and json share no narrower class
            pass
    raise ValueError(
        f"{source} is not a Chronos-2 model, or is damaged: give a folder with the config.json"
        f" and model.safetensors of {HUB_NAME}"
    )


def _download(name: str) -> Path:
    """A copy in Hugging Face's cache is used without asking the network."""
    from huggingface_hub import file_exists, hf_hub_download

    for is_offline in (True, False):
        with suppress(Exception):  # the hub and its HTTP client share no narrower class
            # Asking first fails at once with no network, where a download would keep retrying.
            if is_offline or file_exists(name, FILES[0]):
                paths = [hf_hub_download(name, file, local_files_only=is_offline) for file in FILES]
                return Path(paths[0]).parent
    raise ValueError(
        f"{name} is not a folder, and could not be downloaded from Hugging Face: check the name"
        " and the network, or copy the model to a folder and give --model chronos=FOLDER"
    )


@contextmanager
def _quietly() -> Iterator[None]:
    """Hides the hub's warning for each retry, and the bar for reading the weights."""
    from transformers.utils import logging as transformers_logging

    hub = logging.getLogger("huggingface_hub")
    level, had_bars = hub.level, transformers_logging.is_progress_bar_enabled()
    hub.setLevel(logging.ERROR)
    transformers_logging.disable_progress_bar()
    try:
        yield
    finally:
        hub.setLevel(level)
        if had_bars:
            transformers_logging.enable_progress_bar()
