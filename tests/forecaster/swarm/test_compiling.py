import shutil
from pathlib import Path

import pytest

import forecaster
import wavetac_numba

TRAIN = """
import numpy as np
import forecaster
from forecaster.swarm import Objective, SwarmSettings, tiles, train

inputs = np.random.default_rng(0).normal(size=(21, 3))
objective = Objective(inputs, inputs[:, 0])
result = train(objective, SwarmSettings(20, 20), device="cpu")
print(forecaster.__file__, tiles.TILE_SAMPLES)
print(result.history[-1], objective.fitness(result.network))
"""


def test_trains_on_a_plain_processor_with_nowhere_to_write_a_cache(run_python, tmp_path):
    package = tmp_path / "forecaster"
    ignore = shutil.ignore_patterns("__pycache__")
    for each in forecaster, wavetac_numba:
        shutil.copytree(Path(each.__file__).parent, tmp_path / each.__name__, ignore=ignore)
    # A file in a folder's place stops even root, which permissions do not.
    blocked = package / "swarm" / "__pycache__"
    blocked.touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    output = run_python("-c", TRAIN, cwd=tmp_path, NUMBA_CPU_NAME="generic", **nowhere)
    source, tile_samples, fitness, expected = output.rsplit(maxsplit=3)
    assert Path(source).parent == package
    assert tile_samples == "2"
    assert float(fitness) == pytest.approx(float(expected), rel=1e-4)
