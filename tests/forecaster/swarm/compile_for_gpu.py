"""Write each kernel's PTX for the architectures named, and print what ptxas says. Needs no GPU."""

import subprocess
import sys
from importlib.metadata import files
from pathlib import Path
from types import SimpleNamespace

from numba import cuda, float32, int32, int64
from numba.cuda import dispatcher
from numba.cuda.typing.typeof import typeof

from forecaster.swarm import SwarmSettings, gpu_kernels
from forecaster.swarm.rules import Rules

TABLE, ROW, COUNTER = float32[:, ::1], float32[::1], int32[::1]
RULES = typeof(Rules.of(SwarmSettings()))
SIGNATURES = {
    gpu_kernels.score: (TABLE, TABLE, ROW, ROW, TABLE, ROW, ROW, ROW, int64),
    gpu_kernels.elect: (TABLE, ROW, TABLE, ROW, COUNTER, int64),
    gpu_kernels.move: (TABLE, TABLE, TABLE, TABLE, ROW, COUNTER, RULES, int64),
}

# To compile a device function numba-cuda asks the current GPU for its architecture.
gpu = SimpleNamespace()
dispatcher.get_current_device = lambda: gpu

ptxas = next(file for file in files("nvidia-cuda-nvcc-cu12") if file.stem == "ptxas").locate()
for architecture in sys.argv[1:]:
    gpu.compute_capability = divmod(int(architecture), 10)
    for kernel, signature in SIGNATURES.items():
        ptx, _ = cuda.compile_ptx(kernel, signature, cc=gpu.compute_capability)
        file = Path(f"{kernel.__name__}_{architecture}.ptx")
        file.write_text(ptx)
        command = [ptxas, "-v", f"-arch=sm_{architecture}", file]
        subprocess.run(command, check=True, stderr=subprocess.STDOUT)
