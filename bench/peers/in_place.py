"""Times other libraries' transpositions of float32 matrices. Arguments: cpu or opencl, then shapes such as 300x200."""

import ctypes
import ctypes.util
import json
import sys

import numpy as np
from timing import milliseconds

# One thread for each cycle: the one that has its lowest index.
NAIVE = """
kernel void naive(global uint *data, uint rows, uint columns) {
  const uint start = get_global_id(0);
  uint at = start % rows * columns + start / rows;
  while (at > start) at = at % rows * columns + at / rows;
  if (at < start) return;
  const uint held = data[start];
  for (uint from; (from = at % rows * columns + at / rows) != start; at = from) data[at] = data[from];
  data[at] = held;
}
"""
ROW_MAJOR, TRANSPOSED = 101, 112


def numbered(rows, columns):
    return np.arange(rows * columns, dtype=np.uint32).astype(np.float32).reshape(rows, columns)


def check(found, matrix):
    assert np.array_equal(found.reshape(matrix.shape[::-1])[::37], matrix.T[::37])


def on_cpu(rows, columns):
    import fastremap

    blas = ctypes.CDLL(ctypes.util.find_library("openblas"))
    matrix = numbered(rows, columns)

    def with_numpy(work):
        work.reshape(columns, rows)[:] = work.T

    def with_openblas(work):
        address = ctypes.c_void_p(work.ctypes.data)
        blas.cblas_simatcopy(ROW_MAJOR, TRANSPOSED, rows, columns, ctypes.c_float(1), address, columns, rows)

    def best(transpose, runs):
        times = []
        for _ in range(runs):
            work = matrix.copy()
            times.append(milliseconds(lambda work=work: transpose(work)))
            check(work, matrix)
        return min(times)

    return {
        "NumPy": best(with_numpy, 2),
        "OpenBLAS": best(with_openblas, 2),
        "fastremap": best(fastremap.asfortranarray, 1),
    }


def on_opencl(rows, columns):
    import pyopencl as cl
    from opencl import clblast_transposition, first_queue

    queue = first_queue()
    context = queue.context
    naive = cl.Program(context, NAIVE).build().naive
    matrix = numbered(rows, columns)
    data, other = (cl.Buffer(context, cl.mem_flags.READ_WRITE, matrix.nbytes) for _ in range(2))

    def with_naive():
        naive(queue, (rows * columns,), None, data, np.uint32(rows), np.uint32(columns))

    def best(launch, result):
        times = []
        for _ in range(2):
            cl.enqueue_copy(queue, data, matrix)
            times.append(milliseconds(lambda: (launch(), queue.finish())))
        found = np.empty_like(matrix)
        cl.enqueue_copy(queue, found, result)
        check(found, matrix)
        return min(times)

    return {
        "naive": best(with_naive, data),
        "CLBlast": best(clblast_transposition(queue, other, data, rows, columns), other),
    }


measure = {"cpu": on_cpu, "opencl": on_opencl}[sys.argv[1]]
print(json.dumps([measure(*map(int, shape.split("x"))) for shape in sys.argv[2:]]))
