// Stands in for libcuda.so.1. It is built against NVIDIA's cuda.h, so it exports the symbol versions that the header
// names, with the header's signatures, and it refuses what the header's documentation forbids.
//
// It cannot run a cubin. It knows the kernels of cuda.test.ts by their names, and does their work on the host.
#include <cuda.h>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <elf.h>
#include <map>
#include <string>
#include <unistd.h>

#ifndef CAPABILITY
#define CAPABILITY 80
#endif
#ifndef DRIVER_VERSION
#define DRIVER_VERSION CUDA_VERSION
#endif
#ifdef OLD_EVENTS
#undef cuEventElapsedTime
extern "C" CUresult cuEventElapsedTime(float *, CUevent, CUevent);
#endif

struct CUctx_st {};
struct CUstream_st {
  int number;
  double ms;
};
struct CUevent_st {
  double ms = -1;
  bool is_done = false;
};
struct CUmod_st {
  std::string image;
  float shift[2];
};
struct CUfunc_st {
  CUmodule module;
  std::string name;
  unsigned allowed_bytes;
};

static CUctx_st primary;
static thread_local CUcontext current;
static bool is_started;
static CUresult sticky;
static int streams;
static std::map<CUdeviceptr, size_t> allocations;

template <class... Values> static void log(const char *format, Values... values) {
  FILE *file = fopen(getenv("STAND_IN_LOG"), "a");
  fprintf(file, (std::string("%d ") + format + "\n").c_str(), getpid(), values...);
  fclose(file);
}

static bool is_allocated(CUdeviceptr start, size_t bytes) {
  auto after = allocations.upper_bound(start);
  return after != allocations.begin() && start + bytes <= std::prev(after)->first + std::prev(after)->second;
}

#define REQUIRE(truth, error) if (!(truth)) return CUDA_ERROR_##error
#define IN_CONTEXT REQUIRE(current == &primary, INVALID_CONTEXT); if (sticky) return sticky
#define DO(...) return (__VA_ARGS__), CUDA_SUCCESS

CUresult cuInit(unsigned flags) {
  REQUIRE(flags == 0, INVALID_VALUE);
  REQUIRE(!getenv("STAND_IN_HAS_NO_GPU"), NO_DEVICE);
  DO(is_started = true);
}

CUresult cuGetErrorName(CUresult error, const char **name) {
#define NAME(known) if (error == known) DO(*name = #known)
  NAME(CUDA_ERROR_NO_DEVICE);
  NAME(CUDA_ERROR_ILLEGAL_ADDRESS);
  NAME(CUDA_ERROR_INVALID_VALUE);
  return CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDriverGetVersion(int *version) { DO(*version = DRIVER_VERSION); }
CUresult cuDeviceGetCount(int *count) { REQUIRE(is_started, NOT_INITIALIZED); DO(*count = 2); }
// A device's handle need not be its ordinal.
CUresult cuDeviceGet(CUdevice *device, int ordinal) { DO(*device = 100 + ordinal); }
CUresult cuDeviceGetName(char *name, int length, CUdevice device) { DO(snprintf(name, length, "Stand-in %d", device)); }
CUresult cuDeviceGetPCIBusId(char *id, int length, CUdevice device) { DO(snprintf(id, length, "0:%x:0.0", device)); }
CUresult cuDeviceTotalMem(size_t *bytes, CUdevice) { DO(*bytes = 40ull << 30); }

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
  REQUIRE(device >= 100, INVALID_DEVICE);
#define GIVE(name, amount) if (attribute == CU_DEVICE_ATTRIBUTE_##name) DO(*value = amount)
  GIVE(MAX_THREADS_PER_BLOCK, 1024);
  GIVE(MAX_BLOCK_DIM_X, 1024);
  GIVE(MAX_BLOCK_DIM_Y, 512);
  GIVE(MAX_BLOCK_DIM_Z, 64);
  GIVE(MAX_SHARED_MEMORY_PER_BLOCK, 49152);
  GIVE(MAX_SHARED_MEMORY_PER_BLOCK_OPTIN, 101376);
  GIVE(MULTIPROCESSOR_COUNT, 108);
  GIVE(COMPUTE_CAPABILITY_MAJOR, CAPABILITY / 10);
  GIVE(COMPUTE_CAPABILITY_MINOR, CAPABILITY % 10);
  return CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
  DO(log("context %d", device), *context = &primary);
}
CUresult cuDevicePrimaryCtxRelease(CUdevice) { DO(log("release %zu", allocations.size())); }
CUresult cuCtxSetCurrent(CUcontext context) { DO(current = context); }

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
  IN_CONTEXT;
  const auto *elf = (const Elf64_Ehdr *)image;
  const bool is_cubin = memcmp(image, ELFMAG, SELFMAG) == 0;
  REQUIRE(is_cubin ? elf->e_machine == EM_CUDA && size_t(image) % 8 == 0 : !!strstr((const char *)image, ".target sm_"),
          INVALID_IMAGE);
  log("load %s", is_cubin ? "cubin" : "ptx");
  DO(*module = new CUmod_st{{(const char *)image, is_cubin ? elf->e_shoff : strlen((const char *)image)}});
}

CUresult cuModuleUnload(CUmodule module) { DO(delete module); }

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
  REQUIRE(module->image.find(name) != std::string::npos, NOT_FOUND);
  DO(*function = new CUfunc_st{module, name, 49152});
}

CUresult cuModuleGetGlobal(CUdeviceptr *address, size_t *bytes, CUmodule module, const char *name) {
  REQUIRE(module->image.find(name) != std::string::npos && strstr(name, "shift"), NOT_FOUND);
  if (bytes) *bytes = sizeof module->shift;
  DO(*address = CUdeviceptr(module->shift));
}

CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
  REQUIRE(attribute == CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES && value <= 101376, INVALID_VALUE);
  DO(function->allowed_bytes = value);
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
  IN_CONTEXT;
  REQUIRE(bytes > 0, INVALID_VALUE);
  DO(allocations[*address = CUdeviceptr(malloc(bytes))] = bytes);
}

CUresult cuMemFree(CUdeviceptr address) { DO(allocations.erase(address), free((void *)address)); }

#define COPY(device)                                                                                                   \
  IN_CONTEXT;                                                                                                          \
  REQUIRE(is_allocated(device, bytes), INVALID_VALUE);                                                                 \
  DO(memcpy((void *)to, (const void *)from, bytes))
CUresult cuMemcpyHtoD(CUdeviceptr to, const void *from, size_t bytes) { COPY(to); }
CUresult cuMemcpyDtoH(void *to, CUdeviceptr from, size_t bytes) { COPY(from); }
CUresult cuMemcpyDtoDAsync(CUdeviceptr to, CUdeviceptr from, size_t bytes, CUstream stream) {
  stream->ms += 50;
  COPY(from);
}

CUresult cuStreamCreate(CUstream *stream, unsigned) { IN_CONTEXT; DO(*stream = new CUstream_st{streams++}); }
CUresult cuStreamSynchronize(CUstream) { IN_CONTEXT; return CUDA_SUCCESS; }
CUresult cuStreamDestroy(CUstream stream) { DO(delete stream); }

CUresult cuEventCreate(CUevent *event, unsigned flags) {
  IN_CONTEXT;
  REQUIRE(!(flags & CU_EVENT_DISABLE_TIMING), INVALID_VALUE);
  DO(*event = new CUevent_st);
}

CUresult cuEventRecord(CUevent event, CUstream stream) { DO(event->ms = stream->ms); }
CUresult cuEventSynchronize(CUevent event) { IN_CONTEXT; DO(event->is_done = true); }
CUresult cuEventDestroy(CUevent event) { DO(delete event); }

CUresult cuEventQuery(CUevent event) {
  if (event->is_done) return CUDA_SUCCESS;
  event->is_done = true;
  return CUDA_ERROR_NOT_READY;
}

CUresult cuEventElapsedTime(float *ms, CUevent start, CUevent end) {
  REQUIRE(end->is_done, NOT_READY);
  DO(*ms = end->ms - start->ms);
}

struct Range {
  char first;
  long long count;
};

// `scale<FACTOR>` takes a millisecond for each 32 threads in a group. A factor of 13 strays.
CUresult cuLaunchKernel(CUfunction function, unsigned gx, unsigned gy, unsigned gz, unsigned x, unsigned y, unsigned z,
                        unsigned shared_bytes, CUstream stream, void **parameters, void **extra) {
  IN_CONTEXT;
  REQUIRE(!extra && shared_bytes <= function->allowed_bytes, INVALID_VALUE);
  REQUIRE(x * y * z < 1024, LAUNCH_OUT_OF_RESOURCES);
  log("launch %s %ux%ux%u %ux%ux%u shared=%u stream=%d", function->name.c_str(), gx, gy, gz, x, y, z, shared_bytes,
      stream->number);
  stream->ms += x * y * z / 32.0;
  int factor;
  if (sscanf(function->name.c_str(), "_ZN4demo5scaleILi%dE", &factor) != 1) return CUDA_SUCCESS;
  if (factor == 13) DO(sticky = CUDA_ERROR_ILLEGAL_ADDRESS);
  float *out = *(float **)parameters[0], *in = *(float **)parameters[1];
  const Range range = *(Range *)parameters[2];
  for (int at = range.first; at < range.count; at++) out[at] = 2 * in[at] + function->module->shift[1];
  return CUDA_SUCCESS;
}
