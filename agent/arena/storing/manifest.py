"""`manifest.json`: what a results folder holds, and what may be added to it."""

import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import msgspec

from agent.arena.storing.settings import Settings, input_digests
from bridge.errors import BridgeError
from bridge.toolchain import SERVER_VERSION, find_jdk

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# Games from before and after a change in these must not be pooled.
_DECISIVE_VERSIONS = ("wavetac", "powertac")


class Manifest(msgspec.Struct, frozen=True):
    format_version: int
    created: str
    settings: Settings
    inputs: dict[str, str]  # the SHA-256 of the user's files
    versions: dict[str, str]


class _AnyFormat(msgspec.Struct):
    format_version: int


def new_manifest(settings: Settings) -> Manifest:
    versions = {
        "wavetac": version("wavetac"),
        "powertac": SERVER_VERSION,
        "java": _java_version(),
        "python": platform.python_version(),
        **{library: version(library) for library in ("numpy", "scipy", "numba")},
    }
    created = datetime.now(UTC).isoformat(timespec="seconds")
    return Manifest(FORMAT_VERSION, created, settings, input_digests(settings), versions)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise ValueError(f"{folder} has no {MANIFEST}: name a folder that --out wrote")
    try:
        found = msgspec.json.decode(path.read_bytes(), type=_AnyFormat).format_version
        if found == FORMAT_VERSION:
            return msgspec.json.decode(path.read_bytes(), type=Manifest)
    except msgspec.DecodeError as error:
        raise ValueError(f"{path} is damaged or is not ours ({error})") from error
    raise ValueError(
        f"{folder} is in results format {found} and this wavetac reads format {FORMAT_VERSION}: "
        "use the release that wrote it"
    )


def differences(old: Manifest, new: Manifest) -> list[str]:
    """Why the new games may not join the old ones. More seeds may; a moved file may."""
    before, now = _decisive(old), _decisive(new)
    found = [
        f"{name} was {before[name]}, now {now[name]}" for name in now if before[name] != now[name]
    ]
    if not set(old.settings.seeds) <= set(new.settings.seeds) or (
        old.settings.command == "play" and old.settings.seeds != new.settings.seeds
    ):
        seeds = seed_ranges(old.settings.seeds), seed_ranges(new.settings.seeds)
        found.append("seeds were {}, now {}".format(*seeds))
    for name in old.inputs.keys() & new.inputs.keys():
        if old.inputs[name] != new.inputs[name]:
            found.append(f"the contents of {name} have changed")
    return found


def seed_ranges(seeds: tuple[int, ...]) -> str:
    """As `--seeds` takes them: 1-4,9."""
    chosen = set(seeds)
    firsts = sorted(seed for seed in chosen if seed - 1 not in chosen)
    lasts = sorted(seed for seed in chosen if seed + 1 not in chosen)
    ranges = (str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
    return ",".join(ranges) or "none"


def _java_version() -> str:
    try:
        return find_jdk().version
    except BridgeError:  # a cluster's client needs none
        return "none"


def _decisive(manifest: Manifest) -> dict[str, object]:
    settings = manifest.settings
    return {
        "the command": settings.command,
        "the line-up": list(settings.brokers),
        "--timeslots": settings.timeslots,
        "--clock": settings.clock,
        "--rival": list(settings.rivals) or "not given",
        "--boot-data": "given" if settings.boot_data else "not given",
        "--weather": "given" if settings.weather else "not given",
        "--device": settings.device,
        "--state-log": "given" if settings.state_log else "not given",
        **{f"the {name} version": manifest.versions.get(name) for name in _DECISIVE_VERSIONS},
    }
