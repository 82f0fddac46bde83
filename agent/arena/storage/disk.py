"""Writes that are whole or absent, a plain word for a full disk, and reading our JSON back."""

import errno
import os
import shutil
from pathlib import Path
from typing import TypeVar

import msgspec

from bridge.user_files import encoding_of

T = TypeVar("T")
_MEGABYTE = 1_000_000


class DiskFullError(OSError):
    def __init__(self, folder: Path) -> None:
        super().__init__(f"the disk that holds {folder} is full: free some space")


def write_atomically(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise DiskFullError(path.parent) from error
        raise
    finally:
        draft.unlink(missing_ok=True)


def read_json(path: Path, kind: type[T]) -> T:
    """Also once an editor has saved it with a byte-order mark, or as UTF-16."""
    content = path.read_bytes()
    try:
        return msgspec.json.decode(content.decode(encoding_of(content)), type=kind)
    except UnicodeDecodeError:
        raise msgspec.DecodeError("it is not saved as UTF-8") from None


def require_space(folder: Path, megabytes: float = 1) -> None:
    """A game's processes fail obscurely on a full disk, or cut their records short unseen."""
    if shutil.disk_usage(folder).free < megabytes * _MEGABYTE:
        raise DiskFullError(folder)
