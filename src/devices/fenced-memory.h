// Buffers for the devices that run native kernels in our own process. fenced-memory.ts calls these.
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

// The size of a huge page, and a multiple of every usual page size.
enum { FENCE = 2 << 20 };

static size_t fenced_length(size_t bytes) { return (bytes + FENCE - 1) / FENCE * FENCE + 2 * (size_t)FENCE; }

// Page-aligned memory between two fences, so that a kernel that strays faults at once and harms nothing.
__attribute__((visibility("default"))) void *ks_allocate(size_t bytes) {
  const size_t length = fenced_length(bytes);
  char *region = (char *)mmap(NULL, length + FENCE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (region == MAP_FAILED) return NULL;
  // Only the aligned part is kept, so that `ks_release` can tell where it is.
  const size_t slack = FENCE - (uintptr_t)region % FENCE;
  munmap(region, slack);
  if (slack < FENCE) munmap(region + slack + length, FENCE - slack);
  char *start = region + slack + FENCE;
  if (mprotect(start, bytes, PROT_READ | PROT_WRITE) != 0) {
    munmap(start - FENCE, length);
    return NULL;
  }
#ifdef MADV_HUGEPAGE
  if (bytes >= 2 * FENCE) madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return start;
}

__attribute__((visibility("default"))) void ks_release(char *start, size_t bytes) { munmap(start - FENCE, fenced_length(bytes)); }
