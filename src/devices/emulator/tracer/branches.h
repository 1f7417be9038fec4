// Counts the basic blocks that a group runs, where its warps part, and which parting each idle lane is waiting out.
#pragma once
#include "../runtime/group.h"
#include "faults.h"
#include <unordered_map>

namespace ks {

class Branches {
public:
  void enter(const Batch &batch) {
    const char *code = batch.first().stop.code;
    Block &block = blocks[code];
    const int active = __builtin_popcountll(batch.mask);
    block.runs++, block.lanes += active;
    batch.each([&](Thread &thread) { block_of[thread.number] = code; });
    std::vector<Parting> &open = partings_of(batch);
    while (!open.empty() && ((open.back().mask & ~batch.mask) == 0 || (batch.mask & ~open.back().mask)))
      open.pop_back();
    int inner = active;
    for (auto each = open.rbegin(); each != open.rend(); each++) {
      const int outer = __builtin_popcountll(each->mask);
      block.idle[each->block] += outer - inner;
      inner = outer;
    }
  }

  // The lanes of `batch` were together, and have each run to their next stop.
  void leave(const Batch &batch) {
    const Thread &first = batch.first();
    bool has_parted = false;
    batch.each([&](Thread &thread) { has_parted |= thread.stop.code != first.stop.code; });
    bool has_died = false;
    batch.each([&](Thread &thread) { has_died |= thread.state == State::KILLED; });
    if (!has_parted || has_died) return;
    const char *code = block_of[first.number];
    blocks[code].partings++;
    std::vector<Parting> &open = partings_of(batch);
    // A loop sheds lanes at the same branch again and again.
    for (const Parting &each : open)
      if (each.block == code) return;
    open.push_back({code, batch.mask});
  }

  void report(FILE *out) {
    const char *comma = "";
    for (const auto &[code, block] : blocks) {
      fprintf(out, "%s{\"code\":%ld,\"runs\":%zu,\"lanes\":%zu,\"partings\":%zu,\"idle\":[", comma, offset_of(code),
              block.runs, block.lanes, block.partings);
      comma = "";
      for (const auto &[cause, lanes] : block.idle)
        fprintf(out, "%s[%ld,%zu]", comma, offset_of(cause), lanes), comma = ",";
      fprintf(out, "]}"), comma = ",";
    }
    blocks.clear();
    for (auto &each : partings) each.clear();
  }

private:
  struct Block {
    size runs, lanes, partings;
    std::unordered_map<const char *, size> idle;
  };

  // Lanes that parted at the end of a block, and have not all met again.
  struct Parting {
    const char *block;
    u64 mask;
  };

  std::unordered_map<const char *, Block> blocks;
  const char *block_of[MAX_THREADS];
  std::vector<Parting> partings[MAX_THREADS / WARP];

  std::vector<Parting> &partings_of(const Batch &batch) { return partings[batch.lanes->number / group.width]; }
};

} // namespace ks
