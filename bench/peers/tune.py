"""Tunes one problem with Kernel Tuner: exhaustively, checked, and otherwise at its defaults."""

import json
import sys

import numpy as np
from kernel_tuner import tune_kernel
from problems import C_FLAGS, PARAMETERS, SIDES, SOURCES, matrix

# Kernel Tuner needs a C function to time itself.
TIMED = """
#include <time.h>
float timed(float *c, const float *a, const float *b, int n) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  matmul(c, a, b, n);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (end.tv_sec - start.tv_sec) * 1e3f + (end.tv_nsec - start.tv_nsec) * 1e-6f;
}
"""


def matmul(n, source, parameters):
    a, b = matrix(n, 1), matrix(n, 2)
    arguments = [matrix(n), a, b, np.int32(n)]
    options = {"lang": "C", "compiler_options": C_FLAGS, "answer": [a @ b, None, None, None], "atol": 1e-2}
    # With a static kernel, as with ours, the compiler builds it once.
    return tune_kernel(
        "timed",
        source.replace("void matmul", "static void matmul") + TIMED,
        n,
        arguments,
        parameters,
        quiet=True,
        **options,
    )


def stencil(n, source, parameters):
    src = matrix(n, 1)
    expected = src.copy()
    expected[1:-1, 1:-1] = 0.2 * (src[1:-1, 1:-1] + src[1:-1, :-2] + src[1:-1, 2:] + src[:-2, 1:-1] + src[2:, 1:-1])
    arguments = [matrix(n), src, np.int32(n), np.int32(n)]
    launch = {"block_size_names": ["WG_X", "WG_Y"], "grid_div_x": ["WG_X"], "grid_div_y": ["WG_Y", "ROWS"]}
    options = {"lang": "OpenCL", "answer": [expected, None, None, None], "atol": 1e-4}
    return tune_kernel("stencil", source, (n, n), arguments, parameters, quiet=True, **launch, **options)


name = sys.argv[1]
results, _ = {"matmul": matmul, "stencil": stencil}[name](SIDES[name], SOURCES[name].read_text(), PARAMETERS[name])
working = [result for result in results if isinstance(result.get("time"), float)]
best = min(working, key=lambda result: result["time"])
print(json.dumps({"count": len(working), "best": {key: int(best[key]) for key in PARAMETERS[name]}}))
