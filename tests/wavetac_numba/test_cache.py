import numba
import pytest

from wavetac_numba.compiling import cached


def doubled(number):
    return 2 * number


def changed(data):
    """In the machine code, where unpickling sees nothing wrong."""
    place = max(data.find(b"\x7fELF"), 0) + 70
    return data[:place] + bytes(byte ^ 0x55 for byte in data[place : place + 8]) + data[place + 8 :]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert cached(doubled)(1) == 2
    return tmp_path


def compilations():
    function = cached(doubled)
    assert function(21) == 42
    return function.stats.cache_misses.total()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], changed])
def test_a_damaged_file_is_compiled_again_once(cache, suffix, damage):
    (path,) = cache.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [compilations(), compilations()] == [1, 0]


def test_a_file_that_cannot_be_read_or_replaced_stops_nothing(cache):
    (path,) = cache.rglob("*.nbi")
    path.unlink()
    path.mkdir()
    assert compilations() == 1
