// Runs one work-group, on one core and in a fixed order.
//
// A thread runs until it stops. A plain build stops only at barriers, warp functions and fruitless polling. An
// instrumented one also stops at each basic block and access, and then a warp runs in step: of its lanes, those in the
// deepest call at the lowest address go first, so lanes that have parted meet again where their paths join.
#pragma once
#include "thread.h"
#include <stdio.h>
#include <string.h>

#pragma GCC visibility push(default)
extern "C" {
ks::Triple ks_thread, ks_group, ks_group_sides, ks_grid_sides;
unsigned ks_dimensions, ks_lane;
}
#pragma GCC visibility pop

namespace ks {

class Group {
public:
  enum Ending { FINISHED, FAILED, CUT_SHORT };

  Thread *current;
  Batch batch;
  Ballot ballot;
  Observer *observer;
  // How many lanes run in step.
  int width;
  // Why and where it failed.
  const char *reason, *file;
  int line;

  Ending run(const Entry &kernel, void *const *given) {
    entry = &kernel, arguments = given, reason = nullptr;
    if (!start()) return fail("there is no memory for the threads' stacks", nullptr, 0);
    for (;;) {
      for (int first = 0; first < count; first += width) {
        if (!advance(threads + first, count - first < width ? count - first : width))
          return reason ? FAILED : CUT_SHORT;
      }
      if (any(State::READY)) continue;
      if (const Thread *stuck = any(State::IN_EXCHANGE)) {
        return fail("a warp function's mask names a lane that does not call it with that mask", stuck->file,
                    stuck->line);
      }
      if (!any(State::AT_BARRIER)) return FINISHED;
      if (!release_barrier()) return FAILED;
    }
  }

  void pause() { change(current->fiber.context, scheduler); }

  [[noreturn]] void end_thread(State state) {
    current->state = state;
    current->stop = {};
    jump(scheduler);
  }

  Ending fail(const char *why, const char *in, int at) {
    reason = why, file = in, line = at;
    return FAILED;
  }

private:
  Thread threads[MAX_THREADS];
  Context scheduler;
  const Entry *entry;
  void *const *arguments;
  int count;

  static void body();

  bool start() {
    count = 0;
    for (unsigned z = 0; z < ks_group_sides.z; z++)
      for (unsigned y = 0; y < ks_group_sides.y; y++)
        for (unsigned x = 0; x < ks_group_sides.x; x++) {
          Thread &thread = threads[count];
          if (!thread.fiber.exists() && !thread.fiber.create(body, count)) return false;
          thread.fiber.rewind();
          thread.stop = {};
          thread.state = State::READY;
          thread.spinning = thread.in_atomic = false;
          thread.idle_polls = 0;
          thread.number = count++;
          thread.index = {x, y, z};
        }
    return true;
  }

  const Thread *any(State state) const {
    for (int number = 0; number < count; number++)
      if (threads[number].state == state) return threads + number;
    return nullptr;
  }

  // Runs a warp until each of its lanes waits or has ended.
  bool advance(Thread *lanes, int length) {
    for (int lane = 0; lane < length; lane++) lanes[lane].spinning = false;
    while (const u64 mask = foremost(lanes, length)) {
      batch = {lanes, mask};
      if (observer && !observer->before(batch)) return false;
      bool may_match = false;
      batch.each([&](Thread &thread) {
        if (!reason) resume(thread);
        may_match |= thread.state != State::READY && thread.state != State::AT_BARRIER;
      });
      if (reason) return false;
      if (observer) observer->after(batch);
      for (int first = 0; may_match && first < length; first += WARP) {
        match_exchanges(lanes + first, length - first < WARP ? length - first : WARP);
      }
    }
    return true;
  }

  static u64 foremost(const Thread *lanes, int length) {
    u64 mask = 0;
    const Stop *best = nullptr;
    for (int lane = 0; lane < length; lane++) {
      if (lanes[lane].state != State::READY || lanes[lane].spinning) continue;
      const Stop &stop = lanes[lane].stop;
      if (!best || stop.depth > best->depth || (stop.depth == best->depth && stop.code < best->code))
        best = &stop, mask = 0;
      if (stop.depth == best->depth && stop.code == best->code) mask |= 1ull << lane;
    }
    return mask;
  }

  void resume(Thread &thread) {
    if (observer && !observer->entering(thread)) {
      thread.state = State::KILLED;
      return;
    }
    current = &thread;
    ks_thread = thread.index;
    ks_lane = thread.number % WARP;
    change(scheduler, thread.fiber.context);
    current = nullptr;
    if (observer) observer->left(thread);
  }

  // As on a GPU, lanes that have ended are not waited for.
  void match_exchanges(Thread *lanes, int length) {
    unsigned alive = 0, waiting = 0;
    for (int lane = 0; lane < length; lane++) {
      alive |= unsigned(lanes[lane].state < State::DONE) << lane;
      waiting |= unsigned(lanes[lane].state == State::IN_EXCHANGE) << lane;
    }
    while (waiting) {
      const unsigned mask = lanes[__builtin_ctz(waiting)].mask;
      unsigned alike = 0;
      Batch{lanes, waiting}.each([&](Thread &thread) { alike |= unsigned(thread.mask == mask) << (&thread - lanes); });
      waiting &= ~alike;
      if (mask & alive & ~alike) continue;
      const Batch partners = {lanes, alike};
      u64 values[WARP] = {};
      partners.each([&](Thread &thread) { values[&thread - lanes] = thread.offered; });
      partners.each([&](Thread &thread) {
        memcpy(thread.received, values, sizeof values);
        thread.partners = alike;
        thread.state = State::READY;
      });
      if (observer && partners.first().orders_memory) observer->synchronised(partners);
    }
  }

  // As on a GPU, threads that have ended are not waited for. An observer is left to judge different barriers.
  bool release_barrier() {
    if (observer) observer->met(threads, count);
    const Thread *first = any(State::AT_BARRIER);
    ballot = {};
    for (Thread *thread = threads; thread < threads + count; thread++) {
      if (thread->state != State::AT_BARRIER) continue;
      if (thread->line != first->line && !observer) {
        static char text[96];
        snprintf(text, sizeof text, "some threads wait at this barrier, and others at the one on line %d",
                 thread->line);
        fail(text, first->file, first->line);
        return false;
      }
      ballot.present++;
      ballot.ayes += thread->vote;
      thread->state = State::READY;
    }
    return true;
  }
};

inline Group group;

inline void Group::body() {
  group.entry->run(group.arguments);
  group.end_thread(State::DONE);
}

} // namespace ks
