import pytest

from forecaster.swarm import devices, resolve_device


def test_cuda_without_a_driver_says_so(monkeypatch):
    monkeypatch.delenv("NUMBA_ENABLE_CUDASIM", raising=False)
    monkeypatch.setattr(devices, "_DRIVER_LIBRARY", "libabsent.so")
    assert resolve_device("auto") == resolve_device("cpu") == "cpu"
    with pytest.raises(ValueError, match="no NVIDIA driver"):
        resolve_device("cuda")


def test_cuda_without_the_extra_names_it(monkeypatch):
    monkeypatch.setenv("NUMBA_ENABLE_CUDASIM", "1")
    monkeypatch.setattr(devices, "find_spec", lambda name: None)
    with pytest.raises(ValueError, match=r"wavetac\[cuda\]"):
        resolve_device("cuda")


def test_an_unknown_device_lists_the_choices():
    with pytest.raises(ValueError, match="auto, cpu or cuda"):
        resolve_device("gpu")
