"""Times a tuned kernel of the suite in turns with its peers, and prints each one's times in milliseconds as JSON."""

import ctypes
import itertools
import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from os import sched_getaffinity
from pathlib import Path

import numpy as np
import pyopencl as cl
from timing import milliseconds

contest, source, n, winner = sys.argv[1], sys.argv[2], int(sys.argv[3]), json.loads(sys.argv[4])
PROJECT = Path(__file__).parents[2]
ROUNDS = 15
# Idle threads spin for a while, and would slow the next in turn.
REST_SECONDS = 0.25


def aligned(length, low=-1):
    memory = np.empty(length + 16, np.float32)
    array = memory[-memory.ctypes.data % 64 // 4 :][:length]
    array[:] = np.random.default_rng(length).uniform(low, 1, length)
    return array


def address(array):
    return ctypes.c_void_p(array.ctypes.data)


def compiled(file=source, flags=winner["flags"], name="ours"):
    usual = ["-O3", "-march=native", "-fopenmp", "-shared", "-fPIC", f"-I{PROJECT}/dist/devices/include"]
    subprocess.run(["cc", *usual, *flags, file, "-o", f"{name}.so"], check=True)
    return ctypes.CDLL(f"./{name}.so")


def require_product(c, a, b):
    if not np.allclose(c.reshape(n, n), a.reshape(n, n) @ b.reshape(n, n), atol=1e-2):
        raise ValueError("the product is wrong")


def c_gemm():
    a, b, c = aligned(n * n), aligned(n * n, 0), aligned(n * n)
    ours = compiled().gemm
    ours(address(c), address(a), address(b), n, n, n)
    require_product(c, a, b)
    version = np.show_config("dicts")["Build Dependencies"]["blas"]["version"]
    return {
        "ours": lambda: ours(address(c), address(a), address(b), n, n, n),
        f"OpenBLAS {version}": lambda: np.matmul(a.reshape(n, n), b.reshape(n, n), out=c.reshape(n, n)),
    }


def c_reduction():
    values, total = aligned(n), aligned(1)
    values[:] = 1e-9
    ours, threads = compiled().reduce, len(sched_getaffinity(0))
    pool, search = ThreadPoolExecutor(threads), ctypes.CDLL(None).memchr
    parts = np.array_split(values, threads)

    def probe(streams):
        flags = ["-DLANES=16", "-DCHAINS=4", f"-DSTREAMS={streams}", f"-DSPAN={2**18}", f"-DCOUNT={n}"]
        read = compiled(PROJECT / "dist/suite/peaks/peaks.c", flags, f"probe{streams}").read_all
        return lambda: read(address(total), address(values))

    return {
        "ours": lambda: ours(address(total), address(values), n),
        "reading in one stream for each core": probe(0),
        "reading in four": probe(1),
        # Looking for a byte that is not there is nothing but reading.
        "memchr on each core": lambda: list(
            pool.map(lambda part: search(address(part), 1, ctypes.c_size_t(part.nbytes)), parts)
        ),
    }


def opencl_gemm():
    context = cl.create_some_context(interactive=False)
    queue = cl.CommandQueue(context)
    a, b, c = aligned(n * n), aligned(n * n, 0), aligned(n * n)
    flags = cl.mem_flags.READ_WRITE | cl.mem_flags.COPY_HOST_PTR
    on_a, on_b, on_c = (cl.Buffer(context, flags, hostbuf=each) for each in (a, b, c))
    with open(source) as file:
        kernel = cl.Program(context, file.read()).build(winner["flags"]).gemm
    clblast, size, pointer = ctypes.CDLL("libclblast.so.1"), ctypes.c_size_t, ctypes.c_void_p

    def ours():
        launch = winner["launch"]
        kernel(queue, launch["threads"], launch["group"], on_c, on_a, on_b, *np.int32([n, n, n])).wait()

    def theirs():
        first, second, third = ([pointer(each.int_ptr), size(0), size(n)] for each in (on_a, on_b, on_c))
        row_major, plain, one, zero = 101, 111, ctypes.c_float(1), ctypes.c_float(0)
        on_queue = ctypes.byref(pointer(queue.int_ptr))
        sides = [size(n)] * 3
        if clblast.CLBlastSgemm(row_major, plain, plain, *sides, one, *first, *second, zero, *third, on_queue, None):
            raise ValueError("CLBlast refused")
        queue.finish()

    def override(settings):
        names = (ctypes.c_char_p * len(settings))(*(name.encode() for name in settings))
        values = (size * len(settings))(*settings.values())
        device = pointer(context.devices[0].int_ptr)
        if clblast.CLBlastOverrideParameters(device, b"Xgemm", 32, size(len(settings)), names, values):
            raise ValueError("CLBlast refused its settings")

    def checked_time(action):
        cl.enqueue_fill_buffer(queue, on_c, np.float32(0), 0, c.nbytes)
        action()
        cl.enqueue_copy(queue, c, on_c)
        require_product(c, a, b)
        return min(milliseconds(action) for _ in range(2))

    checked_time(ours)
    checked_time(theirs)
    shipped = in_turns({"ours": ours, "CLBlast as shipped": theirs})

    # It has no settings for PoCL, so it gets the best of some that suit a CPU.
    def settings_for(group, vectors, columns, staged):
        tiles = {"MWG": 16 * vectors * group, "NWG": columns * group, "KWG": 32, "KWI": 2, "VWM": 16, "VWN": columns}
        groups = dict.fromkeys(["MDIMC", "NDIMC", "MDIMA", "NDIMB"], group)
        return {**tiles, **groups, "SA": staged, "SB": staged, "STRM": 0, "STRN": 0, "GEMMK": 0, "KREG": 1}

    def time_with(settings):
        override(settings)
        return checked_time(theirs)

    choices = [settings_for(*each) for each in itertools.product([1, 2, 8], [1, 2, 4], [4, 8], [0, 1])]
    override(min(choices, key=time_with))
    return [shipped, in_turns({"ours": ours, f"CLBlast at the best of {len(choices)} settings": theirs})]


def in_turns(actions):
    times = {name: [] for name in actions}
    for _ in range(ROUNDS):
        for name, action in actions.items():
            time.sleep(REST_SECONDS)
            action()
            times[name].append(milliseconds(action))
    return times


if contest == "opencl-gemm":
    print(json.dumps(opencl_gemm()))
else:
    print(json.dumps([in_turns({"c-gemm": c_gemm, "c-reduction": c_reduction}[contest]())]))
