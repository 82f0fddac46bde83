"""A bidder's parameters, and their file: a NumPy archive of plain arrays. Loading runs no code."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from strategies.units import Floats
from strategies.wholesale.learned.inputs import FIRST_INPUTS, INPUT_COUNT, INPUTS
from strategies.wholesale.learned.network import MOST_WAVELONS, NETWORK, OUTPUTS
from strategies.wholesale.learned.ranges import Ranges, ranges_in_format_1
from wavetac_numba.records import Records, blank

Arrays = dict[str, NDArray[Any]]

SHIPPED = Path(__file__).with_name("weights.npz")
FIRST = Path(__file__).with_name("first.npz")
FORMAT, FORMAT_VERSION = "wavetac-bidder", 2
SHORT_LIMIT_MWH = 100.0
# A wavelon's parameters for each input: an inverse scale, a translation, and a weight by output.
INVERSE_SCALE, TRANSLATION, FIRST_WEIGHT = range(3)
COLUMNS = FIRST_WEIGHT + len(OUTPUTS)
_MOST_BYTES = 20_000_000
_LARGEST_PARAMETER = 1e6


@dataclass(frozen=True, eq=False)
class Weights:
    parameters: Floats  # by wavelon, input and column
    short_limit_mwh: float = SHORT_LIMIT_MWH
    reads_forecasts: bool = True  # those of format 1 foresee the big buyer by themselves
    trained_on: Ranges = field(default_factory=dict)

    def network(self) -> Records:
        return self.networks(self.parameters[None])

    def networks(self, positions: Floats) -> Records:
        """As the kernels take them: one for each row of other values for these parameters."""
        parameters = positions.reshape(-1, *self.parameters.shape)
        networks, wavelons = blank(NETWORK, len(parameters)), len(self.parameters)
        at_work = np.flatnonzero(parameters[..., FIRST_WEIGHT:].any(axis=(0, 2, 3)))
        networks.short_limit_mwh = self.short_limit_mwh
        networks.reads_forecasts = self.reads_forecasts
        networks.wavelons = at_work.max(initial=0) + 1
        is_watched = parameters[..., INVERSE_SCALE] != 0
        ends = is_watched.argmax(axis=2), INPUT_COUNT - is_watched[..., ::-1].argmax(axis=2)
        networks.watched[:, :wavelons] = np.stack(ends, axis=2)
        networks.inverse_scales[:, :wavelons] = parameters[..., INVERSE_SCALE]
        networks.translations[:, :wavelons] = parameters[..., TRANSLATION]
        networks.weights[:, :wavelons, :, : len(OUTPUTS)] = parameters[..., FIRST_WEIGHT:]
        return networks

    def at(self, position: Floats) -> Self:
        return replace(self, parameters=position.reshape(self.parameters.shape))

    def packed(self, others: Mapping[str, NDArray[Any]]) -> bytes:
        """The contents of its file. The `others` are arrays that only training reads."""
        content = io.BytesIO()
        own: Arrays = {
            "format": np.array(FORMAT),
            "version": np.array(FORMAT_VERSION),
            "parameters": self.parameters,
            "inputs": np.array(INPUTS),
            "short_limit_mwh": np.array(self.short_limit_mwh),
            "rules": np.array(list(self.trained_on), dtype=str),
            "rule_ranges": np.array(list(self.trained_on.values())),
        }
        np.savez(content, allow_pickle=False, **own, **others)
        return content.getvalue()


def read_weights(path: Path) -> Weights:
    return unpacked(file_content(path), str(path))[0]


def file_content(path: Path) -> bytes:
    if not path.is_file():
        raise ValueError(f"there is no file {path.absolute()}: wavetac train writes one")
    with path.open("rb") as file:
        return file.read(_MOST_BYTES)  # a longer one is cut, and so is refused


def unpacked(content: bytes, name: str) -> tuple[Weights, Arrays]:
    """The weights, and all the file's arrays."""
    try:
        arrays = _arrays(content)
        version = int(arrays["version"]) if str(arrays["format"]) == FORMAT else 0
        inputs = FIRST_INPUTS if version == 1 else tuple(map(str, arrays["inputs"]))
        unknown = sorted(set(inputs) - set(INPUTS))
        if 1 <= version <= FORMAT_VERSION and not unknown:
            return _checked(arrays, inputs, version), arrays
    except Exception:  # zipfile, its decompressors and NumPy share no narrower class
        version = 0
    if version < 1:
        raise ValueError(
            f"{name} is not a trained bidder, or is damaged: name a file that wavetac train wrote"
        )
    obstacle = f"is in bidder format {version} and this wavetac reads formats 1 to {FORMAT_VERSION}"
    if version <= FORMAT_VERSION:
        obstacle = f"has the input {unknown[0][:40]!r}, which this wavetac lacks"
    raise ValueError(f"{name} {obstacle}: use the release that wrote it")


def _arrays(content: bytes) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        if sum(entry.file_size for entry in archive.zip.infolist()) > _MOST_BYTES:
            raise ValueError("too large")
        return dict(archive)


def _checked(arrays: Arrays, inputs: tuple[str, ...], version: int) -> Weights:
    stored, limit_mwh = arrays["parameters"], float(arrays["short_limit_mwh"])
    fits = stored.shape[1:] == (len(set(inputs)), COLUMNS) and 1 <= len(stored) <= MOST_WAVELONS
    is_sane = stored.dtype.kind == "f" and (np.abs(stored) < _LARGEST_PARAMETER).all()
    if not (fits and is_sane and 0 <= limit_mwh <= SHORT_LIMIT_MWH):
        raise ValueError("not a network")
    parameters = np.zeros((len(stored), INPUT_COUNT, COLUMNS))
    parameters[:, list(map(INPUTS.index, inputs))] = stored
    if version == 1:
        settings = json.loads(str(arrays.get("plan", "{}"))).get("server_settings", {})
        return Weights(parameters, limit_mwh, False, ranges_in_format_1(settings))
    ranges = zip(arrays["rules"].tolist(), arrays["rule_ranges"].tolist(), strict=True)
    return Weights(parameters, limit_mwh, True, {rule: (low, high) for rule, (low, high) in ranges})
