"""Reads a list of {options, src} as JSON, and prints NumPy's result for each."""

import json
import sys

import numpy as np


def transformed(options, src):
    shape, inverse = options["shape"], options["inverse"]
    is_real = options["dtype"].startswith("float")
    data = np.array(src, dtype=np.float64)
    if inverse or not is_real:
        data = data.view(np.complex128)
    function = getattr(np.fft, f"{'i' * inverse}{'r' * is_real}fftn")
    axes = list(range(1, len(shape) + 1))
    result = function(data.reshape(options["batch"], *shape[:-1], -1), s=shape, axes=axes, norm=options["norm"])
    return np.ascontiguousarray(result).view(np.float64).ravel().tolist()


json.dump([transformed(**case) for case in json.load(sys.stdin)], sys.stdout)
