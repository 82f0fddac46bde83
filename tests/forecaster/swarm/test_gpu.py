import re
from importlib.util import find_spec
from pathlib import Path

import pytest

HERE = Path(__file__).parent

pytestmark = pytest.mark.skipif(not find_spec("numba_cuda"), reason="needs the cuda extra")


def test_kernels_agree_with_the_reference_under_the_simulator(run_python):
    arguments = ["-m", "pytest", "-q", "-p", "no:cacheprovider", HERE / "simulated_gpu.py"]
    assert "26 passed" in run_python(*arguments, NUMBA_ENABLE_CUDASIM="1")


def test_kernels_compile_for_turing_and_hopper_without_spills_or_float64(run_python, tmp_path):
    script = HERE / "compile_for_gpu.py"
    report = run_python(script, 75, 90, cwd=tmp_path, NUMBA_ENABLE_CUDASIM="0")
    assert re.findall(r"entry function .* for 'sm_(\d+)'", report) == ["75"] * 3 + ["90"] * 3
    spills = re.findall(r"(\d+) bytes spill (?:stores|loads)", report)
    assert len(spills) >= 12
    assert set(spills) == {"0"}
    kernels = {file.stem: file.read_text() for file in tmp_path.glob("*.ptx")}
    assert len(kernels) == 6
    for name, ptx in kernels.items():
        assert ".f32" in ptx, name
        assert re.findall(r".*\.f64.*", ptx) == [], name
