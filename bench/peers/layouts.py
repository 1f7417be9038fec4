"""Times layout conversions in NumPy and JAX, and AoS to SoA in CLBlast and a naive OpenCL kernel. Times are in ms."""

import json
import sys

import jax
import numpy as np
import pyopencl as cl
from opencl import clblast_transposition, first_queue
from timing import milliseconds

NAIVE = """
kernel void convert(global uint *dst, global const uint *src, uint count, uint words) {
  const uint record = get_global_id(0);
  if (record < count) for (uint word = 0; word < words; word++) dst[word * count + record] = src[record * words + word];
}
"""


def best_ms(action):
    return min(milliseconds(action) for _ in range(3))


def tiles_of(data, tile, count, case):
    """A view of [tile, record in it, field] where all fields are alike, and otherwise one for each column."""
    record_bytes, columns = case["bytes"], case["columns"]
    size = columns[0]["size"]
    if all(column["size"] == size for column in columns):
        shape, strides = (count // tile, tile, len(columns)), (tile * record_bytes, size, tile * size)
        return [np.ndarray(shape, f"u{size}", data, 0, strides)]
    return [
        np.ndarray((count // tile, tile), f"u{size}", data, tile * offset, (tile * record_bytes, size))
        for offset, size in ((column["offset"], column["size"]) for column in columns)
    ]


def time_case(case, src, dst):
    """NumPy cannot work in place, so it writes to a second array. The last partial tile is left out."""
    count = case["count"] - case["count"] % 1024
    tiles = [count if layout == "soa" else 1 if layout == "aos" else layout["tile"] for layout in case["layouts"]]
    count -= count % max(tiles)
    short, long = sorted(tiles)

    def views(data, tile):
        found = tiles_of(data, tile, count, case)
        return [view.reshape(count // long, long // short, short, *view.shape[2:]) for view in found]

    sources, targets = views(src, tiles[0]), views(dst, tiles[1])
    assert all(np.may_share_memory(target, dst) for target in targets)
    times = {"numpy": best_ms(lambda: [np.copyto(target, source) for target, source in zip(targets, sources)])}
    if case.get("jax"):
        words = len(case["columns"])
        shape = (count // long, long, words) if tiles[0] == 1 else (count // long, words, long)
        array = jax.device_put(src[: count * case["bytes"]].view(np.uint32).reshape(shape))
        swap = jax.jit(lambda x: x.swapaxes(1, 2))
        times["jax"] = best_ms(lambda: swap(array).block_until_ready())
    return times


def time_opencl(count, words, data):
    queue = first_queue()
    context = queue.context
    src, dst = (cl.Buffer(context, cl.mem_flags.COPY_HOST_PTR, hostbuf=data) for _ in range(2))
    naive = cl.Program(context, NAIVE).build().convert
    grid = (-(-count // 64) * 64,), (64,)
    times = {"naive": best_ms(lambda: naive(queue, *grid, dst, src, np.uint32(count), np.uint32(words)).wait())}
    return {**times, "clblast": best_ms(clblast_transposition(queue, dst, src, count, words))}


work = json.loads(sys.argv[1])
src, dst = np.ones(work["bytes"], np.uint8), np.ones(work["bytes"], np.uint8)
cases = [time_case(case, src, dst) for case in work["cases"]]
print(json.dumps({"cases": cases, "opencl": time_opencl(*work["opencl"], src)}))
