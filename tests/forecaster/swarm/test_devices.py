from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

from forecaster.swarm import Objective, SwarmSettings, cpu, devices, resolve_device, train
from forecaster.swarm.devices import WORK_WORTH_A_GPU, device_for
from forecaster.swarm.gpu_trial import trial_problem
from forecaster.swarm.losses import LOSSES
from forecaster.wavelet_regressor import WaveletRegressor


@pytest.fixture
def gpu_whose_trial_runs(monkeypatch):
    """Pretend that CUDA is installed, and put some lines of Python in the trial's place."""
    monkeypatch.setattr(devices, "_missing_software", lambda: None)
    monkeypatch.setattr(devices, "_gpu", devices._GpuRecord())
    return lambda code: monkeypatch.setattr(devices, "_TRIAL_ARGUMENTS", ("-c", code))


def test_cuda_without_a_driver_says_so(monkeypatch, caplog):
    monkeypatch.delenv("NUMBA_ENABLE_CUDASIM", raising=False)
    monkeypatch.setattr(devices, "_DRIVER_LIBRARY", "libabsent.so")
    assert resolve_device("auto") == resolve_device("cpu") == "cpu"
    assert device_for("auto", WORK_WORTH_A_GPU) == "cpu"
    assert not caplog.messages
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


def test_only_a_large_swarm_pays_for_the_trial_and_only_once(gpu_whose_trial_runs, tmp_path):
    trials = tmp_path / "trials"
    gpu_whose_trial_runs(f"print('tried', file=open({str(trials)!r}, 'a'), flush=True)")
    inputs = np.random.default_rng(0).normal(size=(100, 2))
    WaveletRegressor().fit(inputs, np.abs(inputs[:, 0]))
    train(Objective(inputs, inputs[:, 0]), SwarmSettings(16, 5))
    assert device_for("auto", WORK_WORTH_A_GPU - 1) == device_for("cpu", 10**20) == "cpu"
    assert not trials.exists()
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(device_for, ["auto"] * 4, [WORK_WORTH_A_GPU] * 4)) == {"cuda"}
    assert device_for("cuda", 1) == "cuda"
    assert trials.read_text() == "tried\n"


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("print('noise\\nwrong numbers'); exit(1)", "wrong numbers"),
        ("import os; print('noise', flush=True); os.kill(os.getpid(), 9)", "it crashed with"),
        ("import absent_module", "it crashed with exit code 1"),
    ],
)
def test_a_failed_trial_is_one_line_for_auto_and_an_error_for_cuda(
    gpu_whose_trial_runs, caplog, capfd, code, reason
):
    gpu_whose_trial_runs(code)
    assert [device_for("auto", WORK_WORTH_A_GPU) for _ in range(2)] == ["cpu", "cpu"]
    (line,) = caplog.messages
    assert line.startswith(f"Training on the CPU, because the GPU failed its trial: {reason}")
    assert capfd.readouterr() == ("", "")
    with pytest.raises(ValueError, match=f"cannot train on cuda: .*{reason}.*cpu or auto"):
        resolve_device("cuda")


def test_a_trial_that_hangs_is_ended(gpu_whose_trial_runs, monkeypatch):
    gpu_whose_trial_runs("import time; time.sleep(600)")
    monkeypatch.setattr(devices, "_TRIAL_SECONDS", 0.1)
    before = set(psutil.Process().children())
    assert devices.why_not_cuda() == "the GPU failed its trial: no answer in 0.1 s"
    assert set(psutil.Process().children()) <= before


def test_a_trial_that_cannot_start_is_a_failed_one(gpu_whose_trial_runs, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "absent"))
    assert "failed its trial: FileNotFoundError" in devices.why_not_cuda()


@pytest.mark.parametrize("loss", LOSSES)
def test_rounding_cannot_fail_a_sound_gpu_in_the_trial(loss):
    """At a real GPU's size, which is too slow to simulate, no choice hangs on the last digits."""
    objective, starts, *rest = trial_problem(loss, block_threads=128)
    best, history = cpu.search(objective, starts, *rest, threads=1)
    assert len(set(history)) > len(history) / 2
    random = np.random.default_rng(0)
    for _ in range(30):
        nudged = starts * random.normal(1, 2e-6, starts.shape)
        other_best, other_history = cpu.search(objective, nudged, *rest, threads=1)
        np.testing.assert_allclose(other_history, history, rtol=2e-5)
        np.testing.assert_allclose(other_best, best, rtol=0, atol=2e-4)
