"""The files of a results folder: room for them, rewriting them, and reading our JSON back."""

import csv
import io
import json
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import msgspec

from agent.broker.csv_tables import as_text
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


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Users' text stays text in a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([as_text(it) if isinstance(it, str) else it for it in row] for row in rows)
    return text.getvalue().encode()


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
