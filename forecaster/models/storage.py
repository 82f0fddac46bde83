"""Models on disk: a NumPy archive of plain arrays and a JSON header. Loading runs no code."""

import io
import json
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from forecaster.history import Names
from forecaster.models.contract import FittedOn, Model, State, Task, nest, part
from forecaster.models.creation import create_model
from forecaster.outputs import check_replaceable, write_or_refuse
from forecaster.registry import MODEL_NAMES

FORMAT = "wavetac-model"
FORMAT_VERSION = 3
READABLE_VERSIONS = (1, 2, 3)
"""The ensemble of format 1 has fewer members. Only format 3 says what a model was fitted on."""


def check_savable(model: Model, path: str | PathLike[str]) -> None:
    if model.name not in MODEL_NAMES:
        raise ValueError(
            f"only the built-in models that need no extra can be saved, not {model.name!r}"
        )
    check_replaceable(Path(path), _is_as_saved)


def save_model(model: Model, path: str | PathLike[str]) -> None:
    """Store a fitted model. It replaces only a saved model, which survives if writing fails."""
    task, fitted_on = model.task, model.fitted_on
    if task is None:
        raise ValueError(f"model {model.name} is not fitted: call fit before saving it")
    check_savable(model, path)
    header = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "model": model.name,
        "seed": int(model.seed),
        "leads": [task.leads.start, task.leads.stop, task.leads.step],
        "known_ahead": task.known_ahead,
        "observed": task.observed,
        "hour_of_day": task.hour_of_day,
        "knows_weekdays": fitted_on.knows_weekdays,
        "end": fitted_on.end and fitted_on.end.isoformat(),
        "names": fitted_on.names and fitted_on.names._asdict(),
    }
    arrays = {"header": np.array(json.dumps(header))} | nest("state", model.state)
    write_or_refuse(Path(path), _packed(arrays), _is_as_saved)


def load_model(path: str | PathLike[str], device: str = "auto") -> Model:
    """A stored model, ready to predict or to be fitted further."""
    if not Path(path).exists():
        raise FileNotFoundError(
            f"there is no saved model {path}: check the name, or save one there"
        )
    data = Path(path).read_bytes()
    try:
        arrays = _read_arrays(data)
        header = json.loads(str(arrays["header"]))
        version = header["version"] if header["format"] == FORMAT else None
        if version in READABLE_VERSIONS:
            name, seed = str(header["model"]), int(header["seed"])
            inputs = header["known_ahead"], header["observed"]
            task = Task(range(*header["leads"]), *inputs, header["hour_of_day"])
            fitted_on = _fitted_on(header) if version > 2 else FittedOn()
    except Exception:  # zipfile, its decompressors, NumPy and json share no narrower class
        version = None
    if version is None:
        raise ValueError(f"{path} is not a saved model, or is damaged: fit and save it again")
    if version not in READABLE_VERSIONS:
        raise ValueError(
            f"{path} has model format {version}, and this wavetac reads up to {FORMAT_VERSION}: "
            "fit and save the model again"
        )
    if name not in MODEL_NAMES:  # a module:Class would be imported, and so run
        raise ValueError(f"{path} holds the unknown model {name!r}: fit and save it again")
    model = create_model(name, seed, device)
    model.task, model.state, model.fitted_on = task, part("state", arrays), fitted_on
    return model


def _fitted_on(header: dict[str, Any]) -> FittedOn:
    end, names = header["end"] and datetime.fromisoformat(header["end"]), header["names"]
    if names:
        inputs = tuple(names["known_ahead"]), tuple(names["observed"])
        names = Names(str(names["series"]), *inputs, names["holidays"])
    return FittedOn(bool(header["knows_weekdays"]), end, names)


def _packed(arrays: State) -> bytes:
    """Not as `np.savez` would, so an archive that a user has saved again differs from ours."""
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for key, array in arrays.items():
            with archive.open(f"{key}.npy", "w") as entry:
                np.lib.format.write_array(entry, np.asarray(array), allow_pickle=False)
    return packed.getvalue()


def _is_as_saved(data: bytes) -> bool:
    """A model that was moved, or saved by an earlier release, has no record beside it."""
    try:
        arrays = _read_arrays(data)
        return FORMAT in str(arrays["header"]) and _packed(arrays) == data
    except Exception:
        return False


def _read_arrays(data: bytes) -> State:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        # NumPy may stop short of a checksum, and a damaged index can hide entries in a comment.
        if archive.zip.testzip() or any(entry.comment for entry in archive.zip.infolist()):
            raise ValueError("the archive is damaged")
        return dict(archive)
