// The state of one emulated GPU thread, and what the scheduler tells an observer.
#pragma once
#define KS_RUNTIME
#include "../include/abi.h"
#include "fiber.h"

namespace ks {

constexpr int MAX_THREADS = 1024;
// CUDA's warp functions work on this many lanes, however many run in step.
constexpr int WARP = 32;

enum class State : char { READY, AT_BARRIER, IN_EXCHANGE, DONE, KILLED };
enum class Event : char { NONE, BLOCK, LOAD, STORE, ATOMIC };

// Where a thread stands, and what it is about to do.
struct Stop {
  const char *code;
  unsigned depth;
  Event event;
  bool is_volatile, is_one_word;
  char *address;
  size bytes;
};

struct Thread {
  Fiber fiber;
  Stop stop;
  State state;
  // It seems to wait for another thread, so others run first.
  bool spinning;
  bool in_atomic, vote, orders_memory;
  int number;
  Triple index;
  // Of the barrier or warp function that it waits at.
  const char *file;
  int line;
  unsigned mask, partners;
  u64 offered, received[WARP];
  // The last two places that it polled, each mixed with the value there, and how often it found nothing new.
  u64 polled[2];
  unsigned idle_polls;
};

// Lanes of a warp that stand at the same place. `lanes[0]` is the warp's first thread.
struct Batch {
  Thread *lanes;
  u64 mask;

  Thread &first() const { return lanes[__builtin_ctzll(mask)]; }
  template <class Visit> void each(Visit visit) const {
    for (u64 left = mask; left; left &= left - 1) visit(lanes[__builtin_ctzll(left)]);
  }
};

class Observer {
public:
  // Whether the group may go on.
  virtual bool before(const Batch &) = 0;
  virtual void after(const Batch &) = 0;
  // Whether the thread may go on.
  virtual bool entering(Thread &) = 0;
  virtual void left(Thread &) = 0;
  virtual void synchronised(const Batch &) = 0;
  // All that are left wait at a barrier, though perhaps not at the same one.
  virtual void met(Thread *threads, int count) = 0;
};

} // namespace ks
