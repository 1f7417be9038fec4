// What a kernel's library and the emulator's runtime know of each other.
#pragma once

namespace ks {

using u64 = unsigned long long;
using size = decltype(sizeof 0);

enum Space : int { GLOBAL, SHARED, CONSTANT };
enum Rounding : int { NEAREST, TO_ZERO, UP, DOWN };
enum Arithmetic : int { ADD, MULTIPLY, DIVIDE, ROOT, FUSED };

struct Triple {
  unsigned x, y, z;
};

struct Parameter {
  unsigned bytes;
  // Of what it points to, or 0 if it is a value.
  unsigned alignment;
};

// A kernel's library exports one of these, as `ks_entry`.
struct Entry {
  void (*run)(void *const *arguments);
  int count;
  const Parameter *parameters;
};

// Where a barrier or a warp function is called. Unlike an address, it survives the optimiser's copying of code.
struct Place {
  const char *file;
  int line;
  Place(const char *file = __builtin_FILE(), int line = __builtin_LINE()) : file(file), line(line) {}
};

// How many threads met at a barrier, and how many of them voted yes.
struct Ballot {
  unsigned present, ayes;
};

} // namespace ks

#pragma GCC visibility push(default)
extern "C" {

// A thread always sees the same values, so to a kernel these are constants, which are not instrumented.
#ifndef KS_RUNTIME
extern const ks::Triple ks_thread, ks_group, ks_group_sides, ks_grid_sides;
extern const unsigned ks_dimensions, ks_lane;
extern char *const ks_dynamic_shared;
#endif

// Makes a variable known. It may be called again for the same one.
void ks_declare(const volatile void *address, ks::size bytes, ks::size alignment, const char *name, ks::Space space);

ks::Ballot ks_barrier(bool vote, const char *file, int line);
// Waits for the lanes of `mask`, and gives those that took part. `values` then has each one's value, and 0 for the
// rest.
unsigned ks_exchange(unsigned mask, ks::u64 value, const char *file, int line);
ks::u64 ks_exchanged(unsigned lane);
// The lanes whose exchanged value is `value`.
unsigned ks_lanes_holding(ks::u64 value);
// An exchange that also orders the lanes' accesses to memory.
void ks_sync_warp(unsigned mask, const char *file, int line);
unsigned ks_active_lanes();

// No other thread runs between these two.
void ks_begin_atomic(const volatile void *address, unsigned bytes);
void ks_end_atomic();

[[noreturn]] void ks_trap(const char *reason, const char *file, int line);

// The bits of a 16-bit float that has `exponent_bits` of exponent.
unsigned short ks_narrow(double value, int exponent_bits, ks::Rounding rounding);
float ks_widen_half(unsigned short bits);
float ks_round_float(ks::Arithmetic what, ks::Rounding rounding, float a, float b, float c);
double ks_round_double(ks::Arithmetic what, ks::Rounding rounding, double a, double b, double c);
// A long double holds any 64-bit integer exactly.
float ks_to_float(long double value, ks::Rounding rounding);
double ks_to_double(long double value, ks::Rounding rounding);

double ks_sinpi(double), ks_cospi(double), ks_erfinv(double), ks_erfcinv(double), ks_erfcx(double);
double ks_bessel_i(int order, double);
}
#pragma GCC visibility pop
