// What went wrong in a group. Of the faults with the same places in the code, the first is kept.
#pragma once
#include "../runtime/thread.h"
#include <stdio.h>
#include <vector>

namespace ks {

// Where the kernel's library was loaded. The parent knows code by its offset from here.
inline const char *image;

inline long offset_of(const char *code) { return code ? code - image : -1; }

// `FaultRecord` in records.ts explains the members.
struct Fault {
  const char *kind, *code;
  Event event;
  int thread, region = -1;
  long offset = 0;
  size bytes = 0;
  const char *other_code = nullptr;
  Event other_event = Event::NONE;
  int other_thread = -1;
};

inline const char *name_of(Event event) {
  return event == Event::LOAD ? "load" : event == Event::STORE ? "store" : event == Event::ATOMIC ? "atomic" : "none";
}

class Faults {
public:
  void add(const Fault &fault) {
    for (const Fault &each : all) {
      if (each.kind == fault.kind && each.code == fault.code && each.other_code == fault.other_code) return;
    }
    all.push_back(fault);
  }

  void report(FILE *out) {
    for (const Fault &each : all) {
      fprintf(
          out,
          "%s{\"kind\":\"%s\",\"code\":%ld,\"event\":\"%s\",\"thread\":%d,\"region\":%d,\"offset\":%ld,\"bytes\":%zu,"
          "\"otherCode\":%ld,\"otherEvent\":\"%s\",\"otherThread\":%d}",
          &each == all.data() ? "" : ",", each.kind, offset_of(each.code), name_of(each.event), each.thread,
          each.region, each.offset, each.bytes, offset_of(each.other_code), name_of(each.other_event),
          each.other_thread);
    }
    all.clear();
  }

private:
  std::vector<Fault> all;
};

inline Faults faults;

} // namespace ks
