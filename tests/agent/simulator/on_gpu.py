"""Run afresh by test_gpu.py: `compile ARCHITECTURE`, or `play DEVICE` to print three matches."""

import json
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from agent.simulator import cpu, gpu
from agent.simulator.episodes import Temperatures, draw_episodes
from agent.simulator.market import DESK, line_up
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import settings_of
from bridge.weather.worlds import world_of
from strategies.wholesale.learned.weights import SHIPPED, read_weights
from wavetac_numba.records import blank

task, target = sys.argv[1:]
temperatures, random = Temperatures.of([(1, world_of(1))], 3), np.random.default_rng(0)
episodes = draw_episodes(temperatures, settings_of({}).repeat(3), np.full(3, 2), random)
networks, matches = read_weights(SHIPPED).network(), line_up([0, 0], 3)
matches.seats[:, 1] = [SCRIPTED[name] for name in ("random", "paper", "ladder")]

if task == "compile":
    from numba import cuda
    from numba.cuda import dispatcher
    from numba.cuda.typing.typeof import typeof

    # To compile a device function numba-cuda asks the current GPU for its architecture.
    device = SimpleNamespace(compute_capability=divmod(int(target), 10))
    dispatcher.get_current_device = lambda: device
    signature = tuple(map(typeof, (blank(DESK, 1), episodes, networks, matches)))
    ptx, _ = cuda.compile_ptx(gpu.play_one_each, signature, cc=device.compute_capability)
    Path("market.ptx").write_text(ptx)
    ptxas = next(file for file in files("nvidia-cuda-nvcc-cu12") if file.stem == "ptxas").locate()
    command = [ptxas, "-v", f"-arch=sm_{target}", "market.ptx"]
    subprocess.run(command, check=True, stderr=subprocess.STDOUT)
else:
    if target == "cuda":
        gpu.play_matches(episodes, networks, matches)
    else:
        cpu.play_matches(episodes, networks, matches, threads=1)
    print(json.dumps((matches.wholesale + matches.balancing)[:, :2].ravel().tolist()))
