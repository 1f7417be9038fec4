"""Reads cases as JSON, and prints each one's subbands as PyWavelets computes them."""

import json
import sys

import numpy as np
import pywt

# The wavelet, the mode, the coefficients that PyWavelets has before ours start, and our gains over its.
WAVELETS = {
    "haar": ("haar", "symmetric", 0, (1, 1)),
    "9/7": ("bior4.4", "reflect", 2, (1, 1)),
    "5/3": ("bior2.2", "reflect", 1, (2**-0.5, -(2**0.5))),
}


def subbands(options, samples):
    name, mode, skipped, gains = WAVELETS[options["wavelet"]]
    low = np.array(samples, dtype=float).reshape(options["shape"])
    details = []
    for _ in range(options["levels"]):
        bands = []
        found = pywt.dwtn(low, name, mode)
        for key in ["a", "d"] if low.ndim == 1 else ["aa", "ad", "da", "dd"]:
            cut = tuple(slice(skipped, skipped + (n + (kind == "a")) // 2) for n, kind in zip(low.shape, key))
            bands.append(found[key][cut] * np.prod([gains[kind == "d"] for kind in key]))
        low, details = bands[0], bands[1:] + details
    return [band.ravel().tolist() for band in [low, *details]]


print(json.dumps([subbands(**case) for case in json.load(sys.stdin)]))
