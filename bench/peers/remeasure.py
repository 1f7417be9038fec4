"""Finds a problem's true best with neither tuner, and prints how far behind it each given configuration is."""

import ctypes
import itertools
import json
import random
import subprocess
import sys
import time

import numpy as np
import pyopencl as cl
from problems import C_FLAGS, PARAMETERS, SIDES, SOURCES, matrix

name, winners = sys.argv[1], json.loads(sys.argv[2])
n, names = SIDES[name], list(PARAMETERS[name])


def macros(values):
    return [f"-D{key}={value}" for key, value in zip(names, values)]


def c_launchers(space):
    buffers = [matrix(n), matrix(n, 1), matrix(n, 2)]
    for index, values in enumerate(space):
        library = f"./variant{index}.so"
        subprocess.run(["cc", *C_FLAGS, "-shared", "-fPIC", *macros(values), SOURCES[name], "-o", library], check=True)
        kernel = ctypes.CDLL(library).matmul

        def launch(kernel=kernel):
            started = time.perf_counter()
            kernel(*(ctypes.c_void_p(buffer.ctypes.data) for buffer in buffers), n)
            return time.perf_counter() - started

        yield launch


def opencl_launchers(space):
    context = cl.create_some_context(interactive=False)
    queue = cl.CommandQueue(context, properties=cl.command_queue_properties.PROFILING_ENABLE)
    buffers = [cl.Buffer(context, cl.mem_flags.COPY_HOST_PTR, hostbuf=matrix(n, seed)) for seed in (None, 1)]
    for values in space:
        kernel = cl.Program(context, SOURCES[name].read_text()).build(macros(values)).stencil

        def launch(kernel=kernel, group=values[:2], rows=values[2]):
            event = kernel(queue, (n, n // rows), group, *buffers, np.int32(n), np.int32(n))
            event.wait()
            return event.profile.end - event.profile.start

        yield launch


def medians(launchers, rounds):
    """Each round launches every configuration once, in a new order."""
    times = {values: [] for values in launchers}
    for _ in range(rounds):
        for values in random.sample(list(launchers), len(launchers)):
            times[values].append(launchers[values]())
    return {values: np.median(samples) for values, samples in times.items()}


random.seed(0)
space = list(itertools.product(*PARAMETERS[name].values()))
launchers = dict(zip(space, (c_launchers if name == "matmul" else opencl_launchers)(space)))
survey = medians(launchers, 15)
chosen = [tuple(winner[key] for key in names) for winner in winners]
final = medians({values: launchers[values] for values in [*sorted(space, key=survey.get)[:10], *chosen]}, 200)
print(json.dumps([final[values] / min(final.values()) - 1 for values in chosen]))
