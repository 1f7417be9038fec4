"""The OpenCL device on which peers move data, and CLBlast's transposition there."""

import ctypes

import pyopencl as cl

ROW_MAJOR, TRANSPOSED = 101, 112


def first_queue():
    return cl.CommandQueue(cl.Context(cl.get_platforms()[0].get_devices()[:1]))


def clblast_transposition(queue, dst, src, rows, columns):
    """An action that transposes float32 into another buffer, and waits for it."""
    omatcopy = ctypes.CDLL("libclblast.so.1").CLBlastSomatcopy
    size, pointer = ctypes.c_size_t, ctypes.c_void_p
    omatcopy.argtypes = [ctypes.c_int] * 2 + [size, size, ctypes.c_float] + [pointer, size, size] * 2 + [pointer] * 2
    handle = ctypes.byref(pointer(queue.int_ptr))

    def transpose():
        matrices = src.int_ptr, 0, columns, dst.int_ptr, 0, rows
        assert omatcopy(ROW_MAJOR, TRANSPOSED, rows, columns, 1, *matrices, handle, None) == 0
        queue.finish()

    return transpose
