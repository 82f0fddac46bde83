"""Opens a file that a user named."""

import codecs
from pathlib import Path

_MOST_MEGABYTES = 100
_ARCHIVE_MARKS = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ")


def read_user_file(path: Path) -> bytes:
    content = read_opening(path, _MOST_MEGABYTES * 2**20 + 1)
    if len(content) > _MOST_MEGABYTES * 2**20:
        raise ValueError(f"{path} is over the limit of {_MOST_MEGABYTES} MB")
    return content


def read_opening(path: Path, most_bytes: int) -> bytes:
    if path.is_dir():
        raise ValueError(f"{path} is a folder: name a file")
    with path.open("rb") as file:
        content = file.read(most_bytes)
    if content.startswith(_ARCHIVE_MARKS):
        raise ValueError(f"{path} is an archive or a workbook: unpack it, or save it as text")
    return content


def encoding_of(content: bytes) -> str:
    """For formats in which only ASCII matters, so that no code page need be guessed."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in content[:2]:
        return "utf-16-le" if content[0] else "utf-16-be"
    return "utf-8-sig"
