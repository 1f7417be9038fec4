// Watches a group run, and keeps its stray accesses from doing harm.
#pragma once
#include "branches.h"
#include "races.h"
#include "requests.h"

namespace ks {

class Watcher : public Observer {
public:
  Regions regions;
  Branches branches;
  Requests requests{regions};
  Races races{regions};
  // A step is one lane's way from a stop to the next.
  u64 steps, max_steps;
  // Where the last batch stood.
  const char *last_code;

  void begin(u64 most) {
    steps = 0, max_steps = most;
    races.barrier();
    for (Store &each : stores) each.address = nullptr;
  }

  bool before(const Batch &batch) override {
    const Stop &stop = batch.first().stop;
    if (stop.event == Event::BLOCK) branches.enter(batch);
    else if (stop.event != Event::NONE) sort_by_region(batch);
    if (stop.code) last_code = stop.code;
    return (steps += __builtin_popcountll(batch.mask)) <= max_steps;
  }

  void after(const Batch &batch) override { branches.leave(batch); }

  bool entering(Thread &thread) override {
    const Stop &stop = thread.stop;
    Store &store = stores[thread.number];
    if (stop.event >= Event::LOAD) {
      const int region = region_of[thread.number];
      const bool is_stray = region == Regions::NONE && !regions.is_allowed(stop.address, stop.bytes);
      if (is_stray && !report_stray(thread)) return false;
      const bool is_shared = region != Regions::NONE && regions.all[region].space == SHARED;
      const Fault race = is_shared ? races.touch(thread, region) : Fault{};
      if (stop.event != Event::LOAD && (is_stray || race.kind)) {
        if (stop.bytes > sizeof store.before) return !is_stray;
        store.address = stop.address, store.bytes = stop.bytes, store.is_stray = is_stray, store.race = race;
      }
    }
    return !store.address || peek(store.before, store.address, store.bytes);
  }

  // In a copy from memory to memory, the hooks of the store and of the load both come before either is made. So a
  // store stays under watch for as long as only loads follow it.
  void left(Thread &thread) override {
    Store &store = stores[thread.number];
    if (!store.address) return;
    const bool has_changed = memcmp(store.address, store.before, store.bytes) != 0;
    if (has_changed && store.is_stray) memcpy(store.address, store.before, store.bytes);
    else if (has_changed) faults.add(store.race);
    if (has_changed || thread.stop.event != Event::LOAD) store.address = nullptr;
  }

  void synchronised(const Batch &lanes) override { races.synchronise(lanes); }

  void met(Thread *threads, int count) override {
    races.barrier();
    const Thread *waiting = nullptr, *absent = nullptr;
    size absentees = 0;
    for (const Thread *each = threads; each < threads + count && !waiting; each++) {
      if (each->state == State::AT_BARRIER) waiting = each;
    }
    for (const Thread *each = threads; each < threads + count; each++) {
      if (each->state == State::KILLED || (each->state == State::AT_BARRIER && each->stop.code == waiting->stop.code))
        continue;
      if (absentees++ == 0) absent = each;
    }
    if (!absent) return;
    faults.add({"barrier", waiting->stop.code, Event::NONE, waiting->number, Regions::NONE, 0, absentees,
                absent->stop.code, Event::NONE, absent->number});
  }

  // Copies from memory that may not be there.
  bool peek(void *to, const void *from, size bytes) {
    if (__builtin_setjmp(peeking.words)) {
      is_peeking = false;
      return false;
    }
    is_peeking = true;
    copy(to, from, bytes);
    is_peeking = false;
    return true;
  }

  // Called for a fault that the pager could not answer.
  void abandon_peek() {
    if (is_peeking) jump(peeking);
  }

private:
  // A store that is to be undone, or that races only if it changes the value.
  struct Store {
    char *address;
    size bytes;
    bool is_stray;
    Fault race;
    char before[256];
  };

  Store stores[MAX_THREADS];
  int region_of[MAX_THREADS];
  Context peeking;
  volatile bool is_peeking;

  [[gnu::noipa]] static void copy(void *to, const void *from, size bytes) { memcpy(to, from, bytes); }

  void sort_by_region(const Batch &batch) {
    u64 unsorted = 0;
    batch.each([&](Thread &thread) {
      const Stop &stop = thread.stop;
      const int region = region_of[thread.number] = regions.holding(stop.address, stop.bytes);
      if (region == Regions::NONE) return;
      unsorted |= 1ull << (&thread - batch.lanes);
      const long offset = stop.address - regions.all[region].start;
      if (stop.is_one_word && (regions.all[region].origin + offset) % stop.bytes != 0) {
        faults.add({"misaligned", stop.code, stop.event, thread.number, region, offset, stop.bytes});
      }
    });
    while (unsorted) {
      const int region = region_of[Batch{batch.lanes, unsorted}.first().number];
      u64 alike = 0;
      Batch{batch.lanes, unsorted}.each(
          [&](Thread &thread) { alike |= u64(region_of[thread.number] == region) << (&thread - batch.lanes); });
      requests.add({batch.lanes, alike}, region);
      unsorted &= ~alike;
    }
  }

  // Gives whether the thread can safely go on.
  bool report_stray(const Thread &thread) {
    const Stop &stop = thread.stop;
    const int region = regions.nearest(stop.address);
    const long offset = region == Regions::NONE ? long(stop.address) : stop.address - regions.all[region].start;
    faults.add({"out-of-bounds", stop.code, stop.event, thread.number, region, offset, stop.bytes});
    if (region == Regions::NONE) return false;
    return is_present(stop.address, regions.all[region]) &&
           is_present(stop.address + stop.bytes - 1, regions.all[region]);
  }

  // The loader leaves gaps around variables. A gap that is opened lets the thread go on to its next mistake.
  bool is_present(char *address, const Region &region) {
    char byte;
    if (peek(&byte, address, 1)) return true;
    if (region.space != SHARED) return false;
    void *page = (void *)(size(address) & -getpagesize());
    return mmap(page, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == page;
  }
};

} // namespace ks
