"""`manifest.json`: what a results folder holds, and what may be added to it."""

import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import asdict, replace

from agent.arena.storage.disk import read_json
from agent.arena.storage.revisions import FIRST, revisions_of
from agent.arena.storage.settings import Settings, input_digests
from agent.broker.naming.making import parameters_of
from agent.broker.naming.names import short_labels, told_apart
from bridge.errors import BridgeError
from bridge.server_changes import as_typed
from bridge.toolchain import SERVER_VERSION, find_jdk

FORMAT_VERSION = 5
MANIFEST = "manifest.json"
# How a refusal names a setting, where that is not as its flag.
_SPOKEN = {
    "command": "the command",
    "brokers": "the line-up",
    "rivals": "--rival",
    "server_settings": "--set",
}
_FILES = ("boot_data", "weather")  # they may move, and `inputs` has their contents


class Manifest(msgspec.Struct, frozen=True):
    format_version: int
    created: str
    settings: Settings
    inputs: dict[str, str]  # the SHA-256 of the user's files
    versions: dict[str, str]
    revisions: dict[str, int] = {}  # of the built-in parts that play. Format 1 has only the first
    notes: tuple[str, ...] = ()  # on the world that the user's files make
    labels: tuple[str, ...] = ()  # of the brokers, then the rivals. Before format 3, their names
    parameters: dict[str, dict[str, dict[str, Any]]] = {}  # by label and part, with the defaults
    begun_in_format: int | None = None  # if that was an earlier one
    pooled_from: tuple[str, ...] = ()  # the folders that its games were copied from

    @property
    def first_format(self) -> int:
        return self.begun_in_format or self.format_version

    @property
    def conditions(self) -> dict[str, str]:
        """All that decides a game but its seed. Each game keeps a copy, in case it is moved."""
        revisions = {f"the revision of {name}": str(n) for name, n in self.revisions.items()}
        inputs = {f"the SHA-256 of {name}": digest for name, digest in self.inputs.items()}
        return decisive(self.settings) | revisions | inputs


class _AnyFormat(msgspec.Struct):
    format_version: int


def new_manifest(settings: Settings, notes: tuple[str, ...] = ()) -> Manifest:
    versions = {
        "wavetac": version("wavetac"),
        "powertac": SERVER_VERSION,
        "java": _java_version(),
        "python": platform.python_version(),
        **{library: version(library) for library in ("numpy", "scipy", "numba")},
    }
    created = datetime.now(UTC).isoformat(timespec="seconds")
    entrants = settings.entrants
    inputs, revisions = (
        input_digests(settings),
        revisions_of(entrants, bool(settings.server_settings)),
    )
    shown = short_labels(entrants)
    labels = told_apart(shown[entrant.label] for entrant in entrants)
    parameters = {
        label: found
        for label, entrant in zip(labels, entrants, strict=True)
        if not entrant.is_outside and (found := parameters_of(entrant.recipe))
    }
    return Manifest(
        FORMAT_VERSION, created, settings, inputs, versions, revisions, notes, labels, parameters
    )


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise ValueError(f"{folder} has no {MANIFEST}: name a folder that --out wrote")
    try:
        found = read_json(path, _AnyFormat).format_version
        if 1 <= found <= FORMAT_VERSION:
            manifest = read_json(path, Manifest)
            settings = manifest.settings
            labels = manifest.labels or told_apart([*settings.brokers, *settings.rivals])
            settings = _in_first_world(settings) if found == 1 else settings
            return replace(manifest, settings=settings, labels=labels)
    except msgspec.DecodeError as error:
        raise ValueError(f"{path} is damaged or is not ours ({error})") from error
    raise ValueError(
        f"{folder} is in results format {found} and this wavetac reads formats 1 to "
        f"{FORMAT_VERSION}: use the release that wrote it"
    )


def carried_on(old: Manifest, new: Manifest) -> Manifest:
    """For a folder that games are added to, which is then in today's format."""
    return replace(
        old,
        format_version=FORMAT_VERSION,
        settings=new.settings,
        inputs=new.inputs | old.inputs,
        revisions=new.revisions,
        notes=new.notes,
        begun_in_format=old.first_format if old.first_format < FORMAT_VERSION else None,
    )


def _in_first_world(settings: Settings) -> Settings:
    """Format 1 names no world, because there was only one."""
    if settings.command == "join":
        return settings
    return replace(settings, place=None if settings.weather else "greensboro", forecasts="hourly")


def differences(old: Manifest, new: Manifest) -> list[str]:
    """Why the new games may not join the old ones. More seeds may; a moved file may."""
    before, now = decisive(old.settings), decisive(new.settings)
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


def changes_in_play(old: Manifest, new: Manifest) -> list[str]:
    """What would now play differently from the games that the folder holds."""
    unlisted = FIRST if old.format_version == 1 else None
    changed = [
        name for name, now in new.revisions.items() if old.revisions.get(name, unlisted) != now
    ]
    if old.versions.get("powertac") != new.versions["powertac"]:
        changed.append("the release of Power TAC")
    return changed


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


def decisive(settings: Settings) -> dict[str, str]:
    """Every setting but the seeds, in the words of a refusal."""
    spoken = {}
    for key, value in asdict(settings).items():
        if isinstance(value, dict):
            value = as_typed(value)
        elif value is True or (key in _FILES and value):
            value = "given"
        elif isinstance(value, tuple):
            value = list(value)
        if key != "seeds":
            spoken[_SPOKEN.get(key, "--" + key.replace("_", "-"))] = str(value or "not given")
    return spoken
