import json
import re
from importlib.util import find_spec
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("on_gpu.py")

pytestmark = pytest.mark.skipif(not find_spec("numba_cuda"), reason="needs the cuda extra")


def test_the_kernel_plays_the_processors_matches_under_the_simulator(run_python):
    # That simulator runs plain Python, so it cannot call functions compiled for the processor.
    simulated = {"NUMBA_ENABLE_CUDASIM": "1", "NUMBA_DISABLE_JIT": "1"}
    on_gpu = json.loads(run_python(SCRIPT, "play", "cuda", **simulated))
    assert on_gpu == pytest.approx(json.loads(run_python(SCRIPT, "play", "cpu")), rel=1e-3)
    assert len(set(on_gpu)) == 6


@pytest.mark.parametrize("architecture", [75, 90], ids=["turing", "hopper"])
def test_the_kernel_compiles_without_spills(architecture, run_python, tmp_path):
    report = run_python(SCRIPT, "compile", architecture, cwd=tmp_path, NUMBA_ENABLE_CUDASIM="0")
    assert re.findall(r"entry function .* for 'sm_(\d+)'", report) == [str(architecture)]
    assert set(re.findall(r"(\d+) bytes spill (?:stores|loads)", report)) == {"0"}


def test_the_check_of_the_kernel_gives_both_times(run_python):
    said = run_python(SCRIPT, "check", 1, NUMBA_ENABLE_CUDASIM="1", NUMBA_DISABLE_JIT="1")
    assert re.search(r"1 matches took [\d.]+ s on the GPU, and [\d.]+ s on the CPU", said)
