"""Times PyWavelets on float32 noise. Takes a JSON list of cases, and prints each one's milliseconds."""

import json
import sys
from functools import partial

import numpy as np
import pywt
from timing import milliseconds

NAMES = {"haar": "haar", "5/3": "bior2.2", "9/7": "bior4.4"}


def best_ms(shape, wavelet, levels=1, inverse=False, **_):
    samples = np.random.default_rng(0).random(shape, dtype=np.float32)
    forward, backward = (pywt.wavedec, pywt.waverec) if len(shape) == 1 else (pywt.wavedec2, pywt.waverec2)
    times = []
    # The first mode gives our coefficients. The second has no more of them than samples, and may be faster.
    for mode in ["reflect", "periodization"]:
        action = partial(forward, samples, NAMES[wavelet], mode, levels)
        if inverse:
            action = partial(backward, action(), NAMES[wavelet], mode)
        times += [milliseconds(action) for _ in range(2)]
    return min(times)


print(json.dumps([best_ms(**case) for case in json.loads(sys.argv[1])]))
