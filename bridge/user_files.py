"""Opens a file that a user named."""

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


def decoded(content: bytes) -> tuple[str, str | None]:
    """The text, and the encoding that it was in."""
    from bs4 import UnicodeDammit

    found = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"])
    return found.unicode_markup or "", found.original_encoding
