"""Times a naive OpenCL permutation of float32, and CLBlast's where it is a plain transposition.

Takes a JSON list of [shape, axes], and prints each one's milliseconds.
"""

import json
import sys

import numpy as np
import pyopencl as cl
from opencl import clblast_transposition, first_queue
from timing import milliseconds

queue = first_queue()
context = queue.context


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

    def best_ms(action):
        cl.enqueue_copy(queue, dst, array)
        times = [milliseconds(action) for _ in range(4)]
        found = np.empty(array.size, dtype=np.float32)
        cl.enqueue_copy(queue, found, dst)
        assert np.array_equal(found, array.transpose(axes).ravel())
        return min(times)

    naive = best_ms(lambda: kernel(queue, (array.size,), None, dst, src).wait())
    return {
        "naive": naive,
        "CLBlast": best_ms(clblast_transposition(queue, dst, src, *shape)) if axes == [1, 0] else None,
    }


print(json.dumps([measure(*case) for case in json.loads(sys.argv[1])]))
