"""Times a naive OpenCL permutation of float32, and CLBlast's where it is a plain transposition.

Takes a JSON list of [shape, axes], and prints each one's milliseconds.
"""

import ctypes
import json
import sys
import time

import numpy as np
import pyopencl as cl

ROW_MAJOR, TRANSPOSE = 101, 112
context = cl.Context(cl.get_platforms()[0].get_devices()[:1])
queue = cl.CommandQueue(context)


def naive_source(shape, axes):
    """A thread for each element of the result, with the shape as constants."""
    terms = [
        f"i / {np.prod([shape[later] for later in axes[place + 1 :]], dtype=int)}u % {shape[axis]}u"
        f" * {np.prod(shape[axis + 1 :], dtype=int)}u"
        for place, axis in enumerate(axes)
    ]
    return f"""kernel void naive(global float *dst, global const float *src) {{
      const uint i = get_global_id(0);
      dst[i] = src[{" + ".join(terms)}];
    }}"""


def measure(shape, axes):
    array = np.random.default_rng(0).random(shape, dtype=np.float32)
    src, dst = (cl.Buffer(context, cl.mem_flags.COPY_HOST_PTR, hostbuf=array) for _ in range(2))
    kernel = cl.Program(context, naive_source(shape, axes)).build().naive

    def omatcopy():
        rows, columns, zero = (ctypes.c_size_t(each) for each in (shape[0], shape[1], 0))
        source, target, handle = (ctypes.c_void_p(each.int_ptr) for each in (src, dst, queue))
        places = (source, zero, columns, target, zero, rows, ctypes.byref(handle), None)
        clblast = ctypes.CDLL("libclblast.so.1")
        assert clblast.CLBlastSomatcopy(ROW_MAJOR, TRANSPOSE, rows, columns, ctypes.c_float(1), *places) == 0

    def best_ms(action):
        cl.enqueue_copy(queue, dst, array)
        times = []
        for _ in range(4):
            started = time.perf_counter()
            action()
            queue.finish()
            times.append(1000 * (time.perf_counter() - started))
        found = np.empty(array.size, dtype=np.float32)
        cl.enqueue_copy(queue, found, dst)
        assert np.array_equal(found, array.transpose(axes).ravel())
        return min(times)

    naive = best_ms(lambda: kernel(queue, (array.size,), None, dst, src))
    return {"naive": naive, "CLBlast": best_ms(omatcopy) if axes == [1, 0] else None}


print(json.dumps([measure(*case) for case in json.loads(sys.argv[1])]))
