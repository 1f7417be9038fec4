// A launch's buffers, whose contents are fetched from the parent as they are touched. So tracing a few groups costs
// the same however large the buffers are.
#pragma once
#include "../runtime/thread.h"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

namespace ks {

// The parent's commands and its pages come on one descriptor, and our answers go on another. Kernels print to neither.
constexpr int FROM_PARENT = 0, TO_PARENT = 3;

class Pager {
public:
  static constexpr int MAX_BUFFERS = 256;

  // A buffer lies in the middle of a reservation so wide that an index which is far out still tells whose it is.
  struct Buffer {
    char *start;
    size bytes, reach;
    // One for each page, saying whether it has been fetched.
    bool *present;
    // If all of its pages are alike, a copy of one.
    char *sample;
  };

  Buffer buffers[MAX_BUFFERS];
  int count = 0;

  char *add(size bytes, bool is_uniform) {
    for (size reach = 1ull << 36; reach >= 1 << 20; reach /= 4) {
      void *region = mmap(nullptr, bytes + 2 * reach, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      if (region == MAP_FAILED) continue;
      buffers[count] = {(char *)region + reach, bytes, reach, (bool *)calloc(bytes / page + 1, 1)};
      if (is_uniform && bytes > page) fetch(count, 0, page, buffers[count].sample = (char *)malloc(page));
      return buffers[count++].start;
    }
    return nullptr;
  }

  // Answers a fault. Outside a buffer there are zeros, for a while.
  bool supply(const char *address) {
    for (int index = 0; index < count; index++) {
      const auto [start, bytes, reach, present, sample] = buffers[index];
      if (size(address - start + reach) >= bytes + 2 * reach) continue;
      const long offset = (address - start) & -long(page);
      if (size(offset) >= bytes) return ++strays <= MAX_STRAY_PAGES && open(start + offset, page);
      size span = page;
      if (++singles > MAX_SINGLE_PAGES) span *= bytes / page / MAX_SPANS + 16;
      const size first = offset / span * span, end = first + span < bytes ? first + span : bytes;
      return open(start + first, end - first) && (fill(index, first, end), true);
    }
    return false;
  }

private:
  // The system allows a process about 65,000 mappings, so after the first few thousand, pages come in spans.
  static constexpr size MAX_STRAY_PAGES = 2048, MAX_SINGLE_PAGES = 8192, MAX_SPANS = 1024;
  const size page = getpagesize();
  size strays = 0, singles = 0;

  static bool open(char *start, size bytes) { return mprotect(start, bytes, PROT_READ | PROT_WRITE) == 0; }

  void fill(int index, size first, size end) {
    const Buffer &buffer = buffers[index];
    for (size from = first, to; from < end; from = to + page) {
      for (to = from; to < end && !buffer.present[to / page]; to += page) {
        buffer.present[to / page] = true;
        if (buffer.sample) memcpy(buffer.start + to, buffer.sample, page);
      }
      if (to > from && !buffer.sample) fetch(index, from, (to < end ? to : end) - from, buffer.start + from);
    }
  }

  static void fetch(int index, size offset, size bytes, char *to) {
    char request[96];
    const int length = snprintf(request, sizeof request, "{\"page\":[%d,%zu,%zu]}\n", index, offset, bytes);
    if (write(TO_PARENT, request, length) != length) _exit(1);
    for (size done = 0; done < bytes;) {
      const long got = read(FROM_PARENT, to + done, bytes - done);
      if (got <= 0) _exit(1);
      done += got;
    }
  }
};

} // namespace ks
