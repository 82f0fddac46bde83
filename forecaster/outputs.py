"""How wavetac writes files: whole or not at all, and over a file only if it is as we wrote it.

`write_or_refuse`       a file that the user names, as with --out. Call `check_replaceable` first,
                        before the long work.
`write_or_set_aside`    a file that a run must rewrite, such as profits.csv.
`remove_or_set_aside`   such a file, once it is out of date.
`write_atomically`      our own state, such as manifest.json, which we read back. It has no rule.

The first two keep the digest of `profits.csv` in `.profits.csv.wavetac` beside it. That holds no
path and no time, so a folder may be copied or moved. A file that has no such record, as one of an
earlier release, is the user's unless the caller gives `vouch`. That is handed the file's bytes, and
says whether they are what we would have written: `vouch=lambda found: found == table_as_it_was`.
"""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from itertools import chain, count
from pathlib import Path

Vouch = Callable[[bytes], bool]


class DiskFullError(OSError):
    def __init__(self, folder: Path) -> None:
        super().__init__(f"the disk that holds {folder} is full: free some space")


def is_replaceable(path: Path, vouch: Vouch | None = None) -> bool:
    """Whether nothing of the user's is lost with `path`: it is absent, empty or as we wrote it."""
    if not path.exists() or _is_stream(path):
        return True
    if path.is_dir():
        return False
    found = path.read_bytes()
    return not found or _digest(found) in _recorded(path) or bool(vouch and vouch(found))


def check_replaceable(path: Path, vouch: Vouch | None = None) -> None:
    """Raise the `ValueError` that `write_or_refuse` would raise."""
    if _is_stream(path):
        return
    folder = _target(path).parent
    if path.is_dir() or not folder.is_dir():
        raise ValueError(f"cannot write {path}: name a file in a folder that exists")
    if not all(os.access(place, os.W_OK) for place in (folder, path) if place.exists()):
        raise ValueError(f"cannot write {path}: it or its folder is read-only. Choose another")
    if not is_replaceable(path, vouch):
        raise ValueError(
            f"{path} exists, and is not known to be as wavetac wrote it: "
            "remove it, or choose another name"
        )


def write_or_refuse(path: Path, content: bytes, vouch: Vouch | None = None) -> None:
    """Write and record `content`. If the file there is the user's, raise `ValueError`."""
    check_replaceable(path, vouch)
    _write_recorded(path, content)


def write_or_set_aside(path: Path, content: bytes, vouch: Vouch | None = None) -> Path | None:
    """Write and record `content`, whatever is there.

    A user's `profits.csv` is first renamed `profits.kept.csv`, or `profits.kept-2.csv` and so on.
    That path is returned, for the caller to tell with `set_aside_note`.
    """
    is_ours = is_replaceable(path, lambda found: found == content or bool(vouch and vouch(found)))
    kept = None if is_ours else _set_aside(path)
    _write_recorded(path, content)
    return kept


def remove_or_set_aside(path: Path, vouch: Vouch | None = None) -> Path | None:
    """Remove the file, if there is one. A user's is renamed as by `write_or_set_aside`."""
    kept = None if is_replaceable(path, vouch) else _set_aside(path)
    path.unlink(missing_ok=True)
    _record(path).unlink(missing_ok=True)
    return kept


def set_aside_note(path: Path, kept: Path) -> str:
    return f"{path} may hold changes of yours, so it was kept as {kept.name}"


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old file or the new one. Links and permissions stay. Errors name `path`."""
    with _blaming(path):
        _replace(path, content)


def _write_recorded(path: Path, content: bytes) -> None:
    with _blaming(path):
        if not _is_stream(path):
            # The record goes first and names both versions, so a crash leaves no file unknown.
            versions = [path.read_bytes(), content] if path.exists() else [content]
            digests = dict.fromkeys(map(_digest, versions))
            _replace(_record(path), b"".join(digest + b"\n" for digest in digests))
        _replace(path, content)


def _replace(path: Path, content: bytes) -> None:
    if _is_stream(path):
        with path.open("ab") as stream:
            stream.write(content)
        return
    target = _target(path)
    draft = target.with_name(f".wavetac-{os.urandom(8).hex()}.part")
    try:
        with draft.open("xb") as file:
            if target.is_file():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _set_aside(path: Path) -> Path:
    marks = chain(["kept"], (f"kept-{number}" for number in count(2)))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    with _blaming(path):
        return path.rename(next(name for name in names if not os.path.lexists(name)))


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """The system's own message would name a hidden draft."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise DiskFullError(path.parent) from error
        raise type(error)(
            f"cannot write {path} ({error.strerror}): name a file in a folder that you can write to"
        ) from error


def _is_stream(path: Path) -> bool:
    """A pipe or a device. /dev/stdout is one even where the shell has sent it to a file."""
    return path.is_fifo() or path.is_char_device() or str(path).startswith(("/dev/std", "/dev/fd/"))


def _target(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _record(path: Path) -> Path:
    target = _target(path)
    return target.with_name(f".{target.name}.wavetac")


def _recorded(path: Path) -> list[bytes]:
    record = _record(path)
    return record.read_bytes().split() if record.is_file() else []


def _digest(content: bytes) -> bytes:
    return sha256(content).hexdigest().encode()
