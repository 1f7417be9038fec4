"""Replays the given cache in Kernel Tuner's simulation mode, and prints what it found as JSON."""

import json
import sys

from kernel_tuner import tune_kernel

# Stated here as a user would, not taken from the cache, so that its keys must match Python's own.
parameters = {"block_size_x": [32], "scale": [2.0, 0.5, 1e-5, 1e16], "pad": [True, False], "edge": ["répété"]}

results, environment = tune_kernel(
    "blur",
    "__global__ void blur() {}",
    4096,
    [],
    parameters,
    cache=sys.argv[1],
    simulation_mode=True,
    strategy="random_sample",
    strategy_options={"fraction": 1.0, "time_limit": 3600},
    quiet=True,
)
summary = {
    "times": sorted(result["time"] for result in results if "__error__" not in result),
    "errors": sorted(str(result["__error__"]) for result in results if "__error__" in result),
    "best": environment["best_config"]["time"],
    "simulatedMs": environment["simulated_time"],
}
print(json.dumps(summary))
