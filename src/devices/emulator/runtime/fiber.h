// A stack of its own for each GPU thread. Fibers are made with ucontext and switched with GCC's built-in jumps, which
// make no system call and need no assembly.
#pragma once
#include <stddef.h>
#include <sys/mman.h>
#include <ucontext.h>

namespace ks {

struct Context {
  void *words[5];
};

// GCC allows no longjmp in a function that has a setjmp.
[[noreturn, gnu::noinline]] inline void jump(Context &to) { __builtin_longjmp(to.words, 1); }

[[gnu::noinline]] inline void change(Context &from, Context &to) {
  if (__builtin_setjmp(from.words) == 0) jump(to);
}

class Fiber {
public:
  // CUDA allows a thread 512 KiB of local memory. Only the pages that it touches are real.
  static constexpr size_t STACK_BYTES = 1 << 20, FENCE_BYTES = 1 << 16;

  Context context;

  bool exists() const { return stack != nullptr; }
  bool holds(const volatile void *address) const { return size_t((const char *)address - stack) < STACK_BYTES; }
  bool overflowed_to(const void *address) const { return size_t(stack - (const char *)address) <= FENCE_BYTES; }
  // How far a stack pointer is from the base.
  unsigned depth_of(const void *pointer) const { return top - (const char *)pointer; }

  // `body` must not return. Stacks end at different offsets, or the tops of all would share one set of the cache.
  bool create(void (*body)(), unsigned index) {
    void *region = mmap(nullptr, FENCE_BYTES + STACK_BYTES, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (region == MAP_FAILED) return false;
    mprotect(region, FENCE_BYTES, PROT_NONE);
    stack = (char *)region + FENCE_BYTES;
    top = stack + STACK_BYTES - index % 64 * 448;
    this->body = body;
    ucontext_t fresh;
    getcontext(&fresh);
    fresh.uc_stack = {.ss_sp = stack, .ss_flags = 0, .ss_size = size_t(top - stack)};
    fresh.uc_link = nullptr;
    makecontext(&fresh, settle, 0);
    newest = this;
    if (__builtin_setjmp(context.words) == 0) setcontext(&fresh);
    return true;
  }

  // The next change to this fiber starts its body afresh, wherever it had got to.
  void rewind() { context = base; }

private:
  static inline Fiber *newest;
  Context base;
  char *stack = nullptr, *top;
  void (*body)();

  static void settle() {
    Fiber *volatile self = newest;
    if (__builtin_setjmp(self->base.words) == 0) jump(self->context);
    self->body();
  }
};

} // namespace ks
