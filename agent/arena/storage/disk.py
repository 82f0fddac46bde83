"""The files of a results folder: room for them, rewriting them, and reading our JSON back."""

import json
import shutil
from pathlib import Path
from typing import TypeVar

import msgspec

from agent.terminal import say
from forecaster.outputs import (
    DiskFullError,
    Vouch,
    remove_or_set_aside,
    set_aside_note,
    write_or_set_aside,
)

T = TypeVar("T")
_MEGABYTE = 1_000_000


def rewrite(path: Path, content: bytes | None, vouch: Vouch | None = None) -> None:
    """None removes the file. One that the user has changed is kept under another name."""
    if content is None:
        kept = remove_or_set_aside(path, vouch)
    else:
        kept = write_or_set_aside(path, content, vouch)
    if kept is not None:
        say(set_aside_note(path, kept))


def as_json(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"


def read_json(path: Path, kind: type[T]) -> T:
    """Also once an editor has saved it with a byte-order mark, or as UTF-16."""
    content = path.read_bytes()
    try:
        return msgspec.json.decode(content.decode(json.detect_encoding(content)), type=kind)
    except UnicodeDecodeError:
        raise msgspec.DecodeError("it is not saved as UTF-8") from None


def require_space(folder: Path, megabytes: float = 1) -> None:
    """A game's processes fail obscurely on a full disk, or cut their records short unseen."""
    if shutil.disk_usage(folder).free < megabytes * _MEGABYTE:
        raise DiskFullError(folder)
