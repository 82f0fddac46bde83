"""Models on disk: a NumPy archive of plain arrays and a JSON header. Loading runs no code."""

import io
import json
from os import PathLike
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from forecaster.models.contract import Model, State, Task, nest, part
from forecaster.models.creation import create_model
from forecaster.outputs import write_or_refuse
from forecaster.registry import MODEL_NAMES

FORMAT = "wavetac-model"
FORMAT_VERSION = 2
READABLE_VERSIONS = (1, 2)
"""They differ only in that the ensemble of format 2 has more members."""


def save_model(model: Model, path: str | PathLike[str]) -> None:
    """Store a fitted model. It replaces only a saved model, which survives if writing fails."""
    task = model.task
    if task is None:
        raise ValueError(f"model {model.name} is not fitted: call fit before saving it")
    if model.name not in MODEL_NAMES:
        raise ValueError(
            f"only the built-in models that need no extra can be saved, not {model.name!r}"
        )
    header = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "model": model.name,
        "seed": int(model.seed),
        "leads": [task.leads.start, task.leads.stop, task.leads.step],
        "known_ahead": task.known_ahead,
        "observed": task.observed,
        "hour_of_day": task.hour_of_day,
    }
    arrays = {"header": np.array(json.dumps(header))} | nest("state", model.state)
    write_or_refuse(Path(path), _packed(arrays), _is_as_saved)


def load_model(path: str | PathLike[str], device: str = "auto") -> Model:
    """A stored model, ready to predict or to be fitted further."""
    data = Path(path).read_bytes()
    try:
        arrays = _read_arrays(data)
        header = json.loads(str(arrays["header"]))
        version = header["version"] if header["format"] == FORMAT else None
        if version in READABLE_VERSIONS:
            name, seed = str(header["model"]), int(header["seed"])
            inputs = header["known_ahead"], header["observed"]
            task = Task(range(*header["leads"]), *inputs, header["hour_of_day"])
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
    model.task, model.state = task, part("state", arrays)
    return model


def _packed(arrays: State) -> bytes:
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
    arrays = {}
    with ZipFile(io.BytesIO(data)) as archive:
        if any(entry.comment for entry in archive.infolist()):
            raise ValueError("a damaged index hides later entries in a comment")
        for name in archive.namelist():
            entry = io.BytesIO(archive.read(name))  # whole, so that its checksum is tested first
            array = np.lib.format.read_array(entry, allow_pickle=False)
            arrays[name.removesuffix(".npy")] = array
    return arrays
