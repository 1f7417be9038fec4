"""Times NumPy and JAX on each [shape, axes, dtype], and prints their median milliseconds."""

import json
import sys

import jax
import numpy as np
from timing import milliseconds


def median_ms(action):
    action()
    return float(np.median([milliseconds(action) for _ in range(3)]))


def timings(shape, axes, dtype):
    src = np.ones(shape, dtype)
    dst = np.ones([shape[axis] for axis in axes], dtype)
    resident, transpose = jax.device_put(src), jax.jit(lambda array: array.transpose(axes))
    return {
        "NumPy": median_ms(lambda: np.copyto(dst, src.transpose(axes))),
        "JAX": median_ms(lambda: transpose(resident).block_until_ready()),
    }


print(json.dumps([timings(*case) for case in json.loads(sys.argv[1])]))
