"""A bidder's parameters, and their file: a NumPy archive of plain arrays. Loading runs no code."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from strategies.units import Floats
from strategies.wholesale.learned.inputs import INPUT_COUNT
from strategies.wholesale.learned.network import MOST_WAVELONS, NETWORK, OUTPUTS
from wavetac_numba.records import Records, blank

Arrays = dict[str, NDArray[Any]]

SHIPPED = Path(__file__).with_name("weights.npz")
FORMAT, FORMAT_VERSION = "wavetac-bidder", 1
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

    def network(self) -> Records:
        return self.networks(self.parameters[None])

    def networks(self, positions: Floats) -> Records:
        """As the kernels take them: one for each row of other values for these parameters."""
        parameters = positions.reshape(-1, *self.parameters.shape)
        networks, wavelons = blank(NETWORK, len(parameters)), len(self.parameters)
        at_work = np.flatnonzero(parameters[..., FIRST_WEIGHT:].any(axis=(0, 2, 3)))
        networks.short_limit_mwh, networks.wavelons = (
            self.short_limit_mwh,
            at_work.max(initial=0) + 1,
        )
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
            "short_limit_mwh": np.array(self.short_limit_mwh),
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
        version = int(arrays["version"]) if str(arrays["format"]) == FORMAT else None
        if version == FORMAT_VERSION:
            return _checked(arrays), arrays
    except Exception:  # zipfile, its decompressors and NumPy share no narrower class
        version = None
    if version is None:
        raise ValueError(
            f"{name} is not a trained bidder, or is damaged: name a file that wavetac train wrote"
        )
    raise ValueError(
        f"{name} is in bidder format {version} and this wavetac reads format {FORMAT_VERSION}: "
        "use the release that wrote it"
    )


def _arrays(content: bytes) -> Arrays:
    with ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
            raise ValueError("too large")
        # Each entry is read whole, so that its checksum is tested first.
        entries = {name: io.BytesIO(archive.read(name)) for name in archive.namelist()}
    return {
        name.removesuffix(".npy"): np.lib.format.read_array(entry, allow_pickle=False)
        for name, entry in entries.items()
    }


def _checked(arrays: Arrays) -> Weights:
    parameters, limit_mwh = arrays["parameters"], float(arrays["short_limit_mwh"])
    fits = parameters.shape[1:] == (INPUT_COUNT, COLUMNS) and 1 <= len(parameters) <= MOST_WAVELONS
    is_sane = parameters.dtype.kind == "f" and (np.abs(parameters) < _LARGEST_PARAMETER).all()
    if not (fits and is_sane and 0 <= limit_mwh <= SHORT_LIMIT_MWH):
        raise ValueError("not a network")
    return Weights(parameters.astype(np.float64), limit_mwh)
