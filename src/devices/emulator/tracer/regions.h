// Says what an address belongs to.
#pragma once
#include "../runtime/launch.h"
#include "pager.h"
#include <vector>

namespace ks {

// A buffer, a piece of dynamic shared memory or a variable. Their order is the one that `describe` gives the parent.
struct Region {
  char *start;
  size bytes;
  Space space;
  // Where it would start on a GPU. In shared memory that decides its banks.
  u64 origin;
  // An access this near to it was meant for it.
  size reach;

  bool holds(const char *address, size length) const {
    return size(address - start) < bytes && length <= size(start + bytes - address);
  }
  size distance_to(const char *address) const {
    return address < start ? start - address : address < start + bytes ? 0 : address - (start + bytes);
  }
};

class Regions {
public:
  static constexpr int NONE = -1;

  std::vector<Region> all;

  void begin(const Pager &pager, const std::vector<Space> &spaces) {
    for (int index = 0; index < pager.count; index++) {
      const Pager::Buffer &buffer = pager.buffers[index];
      add(buffer.start, buffer.bytes, spaces[index], 1, buffer.reach);
    }
    for (int index = 0; index < launch.local_count; index++) {
      add(launch.locals[index].address, launch.locals[index].bytes, SHARED, 16, Launch::MARGIN_BYTES);
    }
    for (Triple *each : {&ks_thread, &ks_group, &ks_group_sides, &ks_grid_sides}) allow((char *)each, sizeof *each);
    allow((char *)launch.arguments, sizeof launch.arguments);
    allow(launch.values, sizeof launch.values);
  }

  // Memory that a kernel may use and that is no concern of ours, such as its strings and tables.
  void allow(char *start, size bytes) { allowed.push_back({start, bytes}); }

  bool is_allowed(const char *address, size bytes) const {
    for (const Region &each : allowed)
      if (each.holds(address, bytes)) return true;
    return false;
  }

  int holding(const char *address, size bytes) {
    if (recent < all.size() && all[recent].holds(address, bytes)) return recent;
    learn_variables();
    for (recent = 0; recent < all.size(); recent++)
      if (all[recent].holds(address, bytes)) return recent;
    return NONE;
  }

  int nearest(const char *address) const {
    int best = NONE;
    for (size index = 0; index < all.size(); index++) {
      const size distance = all[index].distance_to(address);
      if (distance < all[index].reach && (best == NONE || distance < all[best].distance_to(address))) best = index;
    }
    return best;
  }

private:
  // Variables are built this far apart.
  static constexpr size VARIABLE_REACH = 1 << 16;

  std::vector<Region> allowed;
  size recent = 0;
  int variables = 0;
  u64 shared_end = 0;

  void add(char *start, size bytes, Space space, size alignment, size reach) {
    u64 origin = u64(all.size()) << 36;
    if (space == SHARED) origin = (shared_end + alignment - 1) / alignment * alignment, shared_end = origin + bytes;
    all.push_back({start, bytes, space, origin, reach});
  }

  void learn_variables() {
    for (; variables < Module::active->count; variables++) {
      const Variable &each = Module::active->variables[variables];
      add(each.address, each.bytes, each.space, each.alignment, VARIABLE_REACH);
    }
  }
};

} // namespace ks
