"""Has Kernel Tuner try a few configurations of the given T1 file, and prints their times as JSON."""

import json
import sys
from pathlib import Path

from kernel_tuner import tune_kernel_T1
from kernel_tuner.backends.opencl import OpenCLFunctions

# From any T1 file it makes an empty list of constants, which its own OpenCL back end refuses.
OpenCLFunctions.copy_constant_memory_args = lambda self, arguments: None

results, _ = tune_kernel_T1(Path(sys.argv[1]), device=0, output_T4=False, strategy_options={"max_fevals": 2})
print(json.dumps([result.get("time") for result in results]))
