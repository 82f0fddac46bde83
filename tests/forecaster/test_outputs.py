import errno
import os
import shutil
from pathlib import Path

import pytest

from forecaster import outputs
from forecaster.outputs import (
    DiskFullError,
    remove_or_set_aside,
    write_atomically,
    write_or_refuse,
    write_or_set_aside,
)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "results" / "profits.csv"
    path.parent.mkdir()
    write_or_refuse(path, b"a\n1\n")
    return path


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_our_file_is_replaced_also_in_a_copy_of_its_folder(table, tmp_path):
    copy = shutil.copytree(table.parent, tmp_path / "copy", copy_function=shutil.copy) / table.name
    write_or_refuse(copy, b"a\n2\n")
    assert write_or_set_aside(copy, b"a\n3\n") is None
    assert copy.read_bytes() == b"a\n3\n"
    assert names(copy.parent) == [".profits.csv.wavetac", "profits.csv"]


@pytest.mark.parametrize("edited", [b"a,note\n1,good\n", b"a\n7\n", b"a\n"])
def test_an_edited_file_is_refused_or_set_aside(table, edited):
    table.write_bytes(edited)
    with pytest.raises(ValueError, match="as wavetac wrote it: remove it"):
        write_or_refuse(table, b"a\n2\n")
    assert write_or_set_aside(table, b"a\n2\n") == table.with_name("profits.kept.csv")
    table.write_bytes(b"edited again")
    assert remove_or_set_aside(table) == table.with_name("profits.kept-2.csv")
    kept = {path.name: path.read_bytes() for path in table.parent.iterdir()}
    assert kept == {"profits.kept.csv": edited, "profits.kept-2.csv": b"edited again"}


def test_our_file_is_removed_with_its_record(table):
    assert remove_or_set_aside(table) is remove_or_set_aside(table) is None
    assert names(table.parent) == []


def test_a_file_with_no_record_is_ours_only_by_its_bytes(tmp_path):
    for name in "same", "vouched", "other":
        (tmp_path / name).write_bytes(name.encode())
    assert write_or_set_aside(tmp_path / "same", b"same") is None
    assert write_or_set_aside(tmp_path / "vouched", b"new", b"vouched".__eq__) is None
    assert write_or_set_aside(tmp_path / "other", b"new", b"vouched".__eq__).name == "other.kept"
    assert write_or_set_aside(tmp_path / "same", b"new") is None


def test_a_full_disk_leaves_the_old_file_whole_and_still_ours(table, monkeypatch):
    def replace(draft, target):
        if target.name == table.name:
            raise OSError(errno.ENOSPC, "No space left on device")
        draft.rename(target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(DiskFullError, match="results is full"):
            write_or_refuse(table, b"a\n2\n")
    assert table.read_bytes() == b"a\n1\n"
    assert outputs.is_replaceable(table)
    assert names(table.parent) == [".profits.csv.wavetac", "profits.csv"]


@pytest.mark.parametrize("write", [write_atomically, write_or_refuse, write_or_set_aside])
def test_an_error_names_the_file_and_no_draft(write, tmp_path):
    with pytest.raises((OSError, ValueError), match=r"^cannot write \S+absent/x\.csv[^/]*$"):
        write(tmp_path / "absent" / "x.csv", b"1")


def test_links_permissions_and_pipes_stay(table, tmp_path):
    link = tmp_path / "link.csv"
    link.symlink_to(table)
    table.chmod(0o600)
    write_or_refuse(link, b"a\n2\n")
    assert (table.read_bytes(), table.stat().st_mode & 0o777) == (b"a\n2\n", 0o600)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as pipe:
        write_or_refuse(Path(f"/dev/fd/{writing}"), b"piped")
        os.close(writing)
        assert pipe.read() == b"piped"
