// Finds two threads that touch a byte of shared memory, one of them writing, with nothing to order them: no barrier,
// and no __syncwarp that both took part in. The order in which they happened to run does not matter.
#pragma once
#include "faults.h"
#include "regions.h"

namespace ks {

class Races {
public:
  explicit Races(const Regions &regions) : regions(regions) {}

  void barrier() { last_barrier = ++clock; }

  void synchronise(const Batch &lanes) {
    clock++;
    lanes.each([&](Thread &a) { lanes.each([&](Thread &b) { synced[a.number][b.number % WARP] = clock; }); });
  }

  // Reports what a thread's next access races with. A race between two stores is given back instead, since it does no
  // harm if they store the same value.
  Fault touch(const Thread &thread, int region) {
    const Stop &stop = thread.stop;
    const size offset = stop.address - regions.all[region].start, origin = regions.all[region].origin;
    if (cells.size() < origin + regions.all[region].bytes) cells.resize(origin + regions.all[region].bytes);
    const Touch now = {stop.code, clock, short(thread.number), stop.event, stop.is_volatile};
    Touch read = {}, written = {};
    for (Cell *cell = &cells[origin + offset], *end = cell + stop.bytes; cell < end; cell++) {
      if (conflict(cell->write, now)) written = cell->write;
      if (stop.event == Event::LOAD) {
        remember_read(*cell, now);
        continue;
      }
      for (const Touch &each : cell->reads)
        if (conflict(each, now)) read = each;
      cell->write = now;
    }
    const auto fault_with = [&](const Touch &other) -> Fault {
      const bool is_in_step =
          now.is_volatile && other.is_volatile && now.thread / group.width == other.thread / group.width;
      return {is_in_step ? "lockstep" : "race",
              now.code,
              now.event,
              now.thread,
              region,
              long(offset),
              stop.bytes,
              other.code,
              other.event,
              other.thread};
    };
    if (read.code) faults.add(fault_with(read));
    if (!written.code) return {};
    if (stop.event == Event::STORE && written.event == Event::STORE) return fault_with(written);
    faults.add(fault_with(written));
    return {};
  }

private:
  struct Touch {
    const char *code;
    unsigned time;
    short thread;
    Event event;
    bool is_volatile;
  };

  struct Cell {
    Touch write, reads[2];
  };

  const Regions &regions;
  std::vector<Cell> cells;
  unsigned clock = 0, last_barrier = 0;
  // When each thread last synchronised with each lane of its warp.
  unsigned synced[MAX_THREADS][WARP] = {};

  bool is_unordered(const Touch &earlier, const Touch &now) const {
    if (!earlier.code || earlier.time < last_barrier || earlier.thread == now.thread) return false;
    return earlier.thread / WARP != now.thread / WARP || earlier.time >= synced[now.thread][earlier.thread % WARP];
  }

  // Polling a volatile that others change atomically is the usual way to wait.
  bool conflict(const Touch &earlier, const Touch &now) const {
    const auto is_atomic = [](const Touch &touch) { return touch.event == Event::ATOMIC; };
    const bool is_careful =
        is_atomic(earlier) ? is_atomic(now) || now.is_volatile : is_atomic(now) && earlier.is_volatile;
    return !is_careful && is_unordered(earlier, now);
  }

  // Two readers are enough if they are of different threads, and of different warps where there are such.
  void remember_read(Cell &cell, const Touch &now) const {
    Touch &latest = cell.reads[0], &other = cell.reads[1];
    const bool keeps_other = is_unordered(other, now) && other.thread / WARP != now.thread / WARP;
    if (is_unordered(latest, now) && !keeps_other) other = latest;
    latest = now;
  }
};

} // namespace ks
