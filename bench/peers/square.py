"""Times other ways to transpose a square float32 matrix in place. Prints milliseconds as JSON.

square.py host SIDE...    NumPy, fastremap and OpenBLAS
square.py opencl SIDE     a naive kernel, and CLBlast, which can only transpose into a second buffer
"""

import ctypes
import json
import sys

import numpy as np
from timing import milliseconds

ROW_MAJOR, TRANSPOSE = 101, 112
NAIVE = """
kernel void naive(global uint *a, ulong n) {
  const ulong x = get_global_id(0), y = get_global_id(1);
  if (x >= y) return;
  const uint held = a[y * n + x];
  a[y * n + x] = a[x * n + y];
  a[x * n + y] = held;
}
"""


def best_of(action, matrix):
    """Checks the first run, and makes up to two more if they are quick."""
    column = matrix[:, 1].copy()
    times = [milliseconds(action)]
    assert np.array_equal(matrix[1], column)
    while len(times) < 3 and sum(times) < 300:
        times.append(milliseconds(action))
    return min(times)


def on_host(side):
    import fastremap

    blas = ctypes.CDLL("libopenblas.so.0")
    a = np.random.default_rng(0).random((side, side), dtype=np.float32)
    address = ctypes.c_void_p(a.ctypes.data)
    actions = {
        "NumPy": lambda: np.copyto(a, a.T),
        "fastremap": lambda: fastremap.transpose(a),
        "OpenBLAS": lambda: blas.cblas_simatcopy(
            ROW_MAJOR, TRANSPOSE, side, side, ctypes.c_float(1), address, side, side
        ),
    }
    return {name: best_of(action, a) for name, action in actions.items()}


def on_opencl(side):
    import pyopencl as cl
    from opencl import clblast_transposition, first_queue

    queue = first_queue()
    context = queue.context
    a = np.random.default_rng(0).random((side, side), dtype=np.float32)
    first, second = (cl.Buffer(context, cl.mem_flags.COPY_HOST_PTR, hostbuf=a) for _ in range(2))
    kernel = cl.Program(context, NAIVE).build().naive
    omatcopy = clblast_transposition(queue, second, first, side, side)

    def naive():
        kernel(queue, (side, side), (32, 8), first, np.uint64(side)).wait()

    times = {}
    for name, action, result in [("CLBlast", omatcopy, second), ("naive", naive, first)]:
        action()
        found = np.empty_like(a)
        cl.enqueue_copy(queue, found, result)
        assert np.array_equal(found[1], a[:, 1])
        times[name] = min(milliseconds(action) for _ in range(3))
    return times


if __name__ == "__main__":
    measure = {"host": on_host, "opencl": on_opencl}[sys.argv[1]]
    print(json.dumps({side: measure(int(side)) for side in sys.argv[2:]}))
