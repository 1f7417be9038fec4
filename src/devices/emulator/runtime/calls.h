// What a running kernel calls: barriers, warp functions and atomics, and the hooks that the compiler puts in with
// -fsanitize=thread and -fsanitize-coverage=trace-pc. The sanitizers' own library is never linked.
#pragma once
#include "group.h"

namespace ks {

// After this many polls that find nothing new, a thread lets others run.
constexpr unsigned PATIENCE = 64;

// Whether the kernel is instrumented. If not, its threads have no order by address.
inline bool in_step;

inline void poll(Thread &thread, const void *address, size bytes) {
  u64 value = 0;
  memcpy(&value, address, bytes < sizeof value ? bytes : sizeof value);
  const u64 seen = value * 0x9e3779b97f4a7c15 + u64(address);
  if (seen != thread.polled[0] && seen != thread.polled[1]) thread.idle_polls = 0;
  thread.polled[1] = thread.polled[0], thread.polled[0] = seen;
  thread.spinning = ++thread.idle_polls % PATIENCE == 0;
}

inline void stop_at(Stop stop, const void *stack_pointer) {
  Thread *thread = group.current;
  if (!thread || thread->in_atomic || (stop.event != Event::BLOCK && thread->fiber.holds(stop.address))) return;
  stop.depth = thread->fiber.depth_of(stack_pointer);
  thread->stop = stop;
  group.pause();
  if (stop.is_volatile && stop.event == Event::LOAD) poll(*thread, stop.address, stop.bytes);
}

inline void wait(State state, const char *file, int line, const void *code, const void *stack_pointer) {
  Thread &thread = *group.current;
  thread.state = state, thread.file = file, thread.line = line;
  if (in_step) thread.stop = {(const char *)code, thread.fiber.depth_of(stack_pointer)};
  group.pause();
}

inline unsigned exchange(unsigned mask, u64 value, const char *file, int line, const void *code, const void *stack) {
  Thread &thread = *group.current;
  // A lane that its own mask leaves out meets nobody.
  thread.mask = mask >> ks_lane & 1 ? mask : 1u << ks_lane;
  thread.offered = value;
  wait(State::IN_EXCHANGE, file, line, code, stack);
  return thread.partners;
}

} // namespace ks

#define KS_CODE ((const char *)__builtin_return_address(0))
#define KS_STACK __builtin_dwarf_cfa()
#define KS_HOOK(name, event, is_volatile, bytes)                                                                       \
  void __tsan_##name##bytes(void *address) {                                                                           \
    ks::stop_at({KS_CODE, 0, ks::Event::event, is_volatile, true, (char *)address, bytes}, KS_STACK);                  \
  }
#define KS_HOOKS(bytes)                                                                                                \
  KS_HOOK(read, LOAD, false, bytes)                                                                                    \
  KS_HOOK(write, STORE, false, bytes)                                                                                  \
  KS_HOOK(volatile_read, LOAD, true, bytes)                                                                            \
  KS_HOOK(volatile_write, STORE, true, bytes)

#pragma GCC visibility push(default)
extern "C" {

KS_HOOKS(1) KS_HOOKS(2) KS_HOOKS(4) KS_HOOKS(8) KS_HOOKS(16)

// These two are for a struct that is larger than its alignment.
void __tsan_read_range(void *address, long bytes) {
  ks::stop_at({KS_CODE, 0, ks::Event::LOAD, false, false, (char *)address, ks::size(bytes)}, KS_STACK);
}

void __tsan_write_range(void *address, long bytes) {
  ks::stop_at({KS_CODE, 0, ks::Event::STORE, false, false, (char *)address, ks::size(bytes)}, KS_STACK);
}

void __sanitizer_cov_trace_pc() { ks::stop_at({KS_CODE, 0, ks::Event::BLOCK}, KS_STACK); }

void __tsan_init() {}

void __tsan_vptr_update(void *, void *) {}

ks::Ballot ks_barrier(bool vote, const char *file, int line) {
  ks::group.current->vote = vote;
  ks::wait(ks::State::AT_BARRIER, file, line, KS_CODE, KS_STACK);
  return ks::group.ballot;
}

unsigned ks_exchange(unsigned mask, ks::u64 value, const char *file, int line) {
  ks::group.current->orders_memory = false;
  return ks::exchange(mask, value, file, line, KS_CODE, KS_STACK);
}

void ks_sync_warp(unsigned mask, const char *file, int line) {
  ks::group.current->orders_memory = true;
  ks::exchange(mask, 0, file, line, KS_CODE, KS_STACK);
}

ks::u64 ks_exchanged(unsigned lane) { return ks::group.current->received[lane % ks::WARP]; }

unsigned ks_lanes_holding(ks::u64 value) {
  const ks::Thread &thread = *ks::group.current;
  unsigned lanes = 0;
  for (int lane = 0; lane < ks::WARP; lane++) lanes |= unsigned(thread.received[lane] == value) << lane;
  return lanes & thread.partners;
}

unsigned ks_active_lanes() {
  const int lane = ks::group.current - ks::group.batch.lanes;
  return ks::group.batch.mask >> lane / ks::WARP * ks::WARP;
}

void ks_begin_atomic(const volatile void *address, unsigned bytes) {
  ks::Thread &thread = *ks::group.current;
  if (ks::in_step) ks::stop_at({KS_CODE, 0, ks::Event::ATOMIC, false, true, (char *)address, bytes}, KS_STACK);
  else if (thread.spinning) ks::group.pause();
  thread.in_atomic = true;
  ks::poll(thread, (const void *)address, bytes);
}

void ks_end_atomic() { ks::group.current->in_atomic = false; }

void ks_trap(const char *reason, const char *file, int line) {
  ks::group.fail(reason, file, line);
  ks::group.end_thread(ks::State::KILLED);
}
}
#pragma GCC visibility pop
