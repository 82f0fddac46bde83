"""Opens a file that a user named."""

from pathlib import Path

_MOST_MEGABYTES = 100
_ARCHIVE_MARKS = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ")
_TAKING_THE_MARK = {"utf-8": "utf-8-sig"} | {
    f"utf-{bits}{order}": f"utf-{bits}" for bits in (16, 32) for order in ("le", "be")
}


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
    """A codec that also takes off any byte-order mark."""
    from bs4 import UnicodeDammit

    content = content or b" "  # for nothing at all, it would log that it had failed
    found = (
        UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"]).original_encoding
        or "utf-8"
    )
    return _TAKING_THE_MARK.get(found, found)
