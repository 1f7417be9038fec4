"""The problems in examples/matmul and examples/stencil, for Python."""

from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
C_FLAGS = ["-O3", "-march=native"]
SIDES = {"matmul": 512, "stencil": 2048}
PARAMETERS = {
    "matmul": {"BLOCK_I": [8, 16, 32, 64, 128], "BLOCK_J": [16, 32, 64, 128, 256], "BLOCK_K": [8, 16, 32, 64]},
    "stencil": {"WG_X": [16, 32, 64, 128], "WG_Y": [1, 2, 4, 8], "ROWS": [1, 2, 4]},
}
SOURCES = {"matmul": EXAMPLES / "matmul/matmul.c", "stencil": EXAMPLES / "stencil/stencil.cl"}


def matrix(side, seed=None):
    """Zeros or random numbers, aligned to a page as kernelsmith's buffers are."""
    memory = np.zeros(side * side + 1024, np.float32)
    start = -memory.ctypes.data % 4096 // 4
    aligned = memory[start : start + side * side].reshape(side, side)
    if seed is not None:
        aligned[:] = np.random.default_rng(seed).random((side, side), np.float32)
    return aligned
