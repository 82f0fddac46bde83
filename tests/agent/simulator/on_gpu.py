"""Run afresh by test_gpu.py: `compile ARCHITECTURE`, `play DEVICE` or `check COUNT`."""

import json
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path
from types import SimpleNamespace

from agent.simulator import cpu, gpu
from agent.simulator.market import DESK
from agent.training import gpu_check
from wavetac_numba.records import blank

task, target = sys.argv[1:]
episodes, networks, matches = gpu_check.sample_matches(3)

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
elif task == "check":
    print(gpu_check.simulator(int(target)))
else:
    if target == "cuda":
        gpu.play_matches(episodes, networks, matches)
    else:
        cpu.play_matches(episodes, networks, matches, threads=1)
    print(json.dumps((matches.wholesale + matches.balancing)[:, :2].ravel().tolist()))
