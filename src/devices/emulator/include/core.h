// What CUDA and OpenCL kernels both stand on. These headers include none of the system's, which keeps builds quick.
#pragma once
#include "abi.h"

using size_t = ks::size;
using ptrdiff_t = decltype((char *)0 - (char *)0);

extern "C" int printf(const char *, ...);

// The translator puts this where there was assembly, so that only assembly which would run is refused.
[[gnu::error("the emulator cannot run inline PTX or other assembly")]] void ks_assembly();

namespace ks {

template <class A, class B> inline constexpr bool same = __is_same(A, B);
template <bool yes, class A, class B> struct Choice { using Type = A; };
template <class A, class B> struct Choice<false, A, B> { using Type = B; };
template <bool yes, class A, class B> using Either = typename Choice<yes, A, B>::Type;
// A parameter of this type takes no part in deduction.
template <class T> using Given = Either<true, T, T>;

template <class T, class... Types> inline constexpr bool among = (same<const volatile T, const volatile Types> || ...);
template <class T>
concept Integer = __is_enum(T) || among<T, bool, char, signed char, unsigned char, short, unsigned short, int, unsigned,
                                        long, unsigned long, long long, u64>;
template <class T> concept Number = Integer<T> || among<T, float, double>;

template <size bytes> using Bits =
    Either<bytes == 1, unsigned char, Either<bytes == 2, unsigned short, Either<bytes == 4, unsigned, unsigned long>>>;
template <size bytes> using SignedBits =
    Either<bytes == 1, char, Either<bytes == 2, short, Either<bytes == 4, int, long>>>;

template <class To, class From> To bit_cast(From value) { return __builtin_bit_cast(To, value); }
template <class T> constexpr T lesser(T a, T b) { return b < a ? b : a; }
template <class T> constexpr T greater(T a, T b) { return a < b ? b : a; }

template <class T> inline constexpr bool is_signed = T(-1) < T(0);
template <class T> inline constexpr T highest = T(Bits<sizeof(T)>(-1) >> is_signed<T>);
template <class T> inline constexpr T lowest = is_signed<T> ? T(-highest<T> - 1) : T(0);

// The nearest value of an integer type. NaN gives 0.
template <class T, class From> T saturated(From value) {
  using Wide = Either<same<From, float> || same<From, double>, long double, __int128>;
  return value != value                    ? T(0)
         : Wide(value) <= Wide(lowest<T>)  ? lowest<T>
         : Wide(value) >= Wide(highest<T>) ? highest<T>
                                           : T(value);
}

inline double whole(double value, Rounding rounding) {
  return rounding == NEAREST ? __builtin_rint(value) : rounding == TO_ZERO ? __builtin_trunc(value)
         : rounding == UP    ? __builtin_ceil(value) : __builtin_floor(value);
}

// Replaces a value with `change` of it, and gives the old one.
template <class T, class Change> T atomically(const volatile T *address, Change change) {
  ks_begin_atomic(address, sizeof(T));
  const T old = *const_cast<T *>(address);
  *const_cast<T *>(address) = change(old);
  ks_end_atomic();
  return old;
}

// The alignment of what a parameter points to, or 0 if it is no pointer.
template <class T> inline constexpr unsigned pointee_alignment = 0;
template <class T> inline constexpr unsigned pointee_alignment<T *> = [] {
  if constexpr (requires { sizeof(T); }) return alignof(T);
  else return 1;
}();

inline void require_at_most(Place at, unsigned threads, unsigned = 0, unsigned = 0) {
  if (ks_group_sides.x * ks_group_sides.y * ks_group_sides.z <= threads) return;
  ks_trap("a group has more threads than __launch_bounds__ allows", at.file, at.line);
}

inline void require_sides(Place at, unsigned x, unsigned y, unsigned z) {
  if ((ks_group_sides.x == x) & (ks_group_sides.y == y) & (ks_group_sides.z == z)) return;
  ks_trap("the group's sides are not those of reqd_work_group_size", at.file, at.line);
}

template <int...> struct Indices {};
template <int count> using UpTo = Indices<__integer_pack(count)...>;

// Describes and calls a kernel. Flattening gives each call of a helper its own addresses, and leaves no struct to be
// passed straight from memory, which the compiler would not instrument.
template <auto kernel> struct Caller {
  static_assert(kernel != kernel, "the entry must be a kernel: a function that returns void");
};

template <class... Types, void (*kernel)(Types...)> struct Caller<kernel> {
  template <int... at> static void call(void *const *arguments, Indices<at...>) { kernel(*(Types *)arguments[at]...); }
  [[gnu::flatten]] static void run(void *const *arguments) { call(arguments, UpTo<sizeof...(Types)>()); }
  static constexpr Parameter parameters[] = {{sizeof(Types), pointee_alignment<Types>}..., {}};
  static constexpr Entry entry = {run, sizeof...(Types), parameters};
};

} // namespace ks

template <auto kernel> inline constexpr ks::Entry ks_entry_of = ks::Caller<kernel>::entry;

// The C library's would not be instrumented.
inline void *ks_memcpy(void *to, const void *from, size_t bytes) {
  for (size_t at = 0; at < bytes; at++) ((char *)to)[at] = ((const char *)from)[at];
  return to;
}

inline void *ks_memset(void *to, int value, size_t bytes) {
  for (size_t at = 0; at < bytes; at++) ((char *)to)[at] = value;
  return to;
}
