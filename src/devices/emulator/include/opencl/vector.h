// OpenCL's vector types and their operators. Lanes are unrolled by templates, so that no loop of ours shows in a trace.
#pragma once
#include "../narrow.h"

using uchar = unsigned char;
using ushort = unsigned short;
using uint = unsigned int;
using ulong = unsigned long;
using half = ks::Half;

namespace ks {

template <class T, int count> struct Vector;

template <class T> struct Shape { using Element = T; static constexpr int lanes = 1; };
template <class T, int count> struct Shape<Vector<T, count>> { using Element = T; static constexpr int lanes = count; };
template <class T> struct Shape<const T> : Shape<T> {};

template <class T> using ElementOf = typename Shape<T>::Element;
template <class T> inline constexpr int lanes_of = Shape<T>::lanes;
template <class T> inline constexpr int room_of = lanes_of<T> == 3 ? 4 : lanes_of<T>;
template <class T> concept Scalar = Number<T> || same<T, Half>;
template <class T> concept Wide = lanes_of<T> > 1;
template <class T> concept Operand = Scalar<T> || Wide<T>;
// A scalar, if `count` is 1.
template <class T, int count> using Lanes = Either<count == 1, T, Vector<T, count>>;

template <class T, int room> struct Members { T x, y, z, w, rest[room - 4]; };
template <class T> struct Members<T, 2> { T x, y; };
template <class T> struct Members<T, 4> { T x, y, z, w; };

// A scalar has the same value in every lane.
template <class T> constexpr ElementOf<T> lane(const T &value, int at) {
  if constexpr (!Wide<T>) return value;
  else if constexpr (lanes_of<T> == 2) return at == 0 ? value.x : value.y;
  else if constexpr (lanes_of<T> <= 4) return at == 0 ? value.x : at == 1 ? value.y : at == 2 ? value.z : value.w;
  else return at == 0 ? value.x : at == 1 ? value.y : at == 2 ? value.z : at == 3 ? value.w : value.rest[at - 4];
}

// Lane `at` of several values, one after another.
template <int at, class First, class... Rest> constexpr auto lane_among(const First &first, const Rest &...rest) {
  if constexpr (at < lanes_of<First>) return lane(first, at);
  else return lane_among<at - lanes_of<First>>(rest...);
}

template <class V, class Make, int... at> V tabulated(Make make, Indices<at...>) {
  return V(ElementOf<V>(make(at))...);
}
template <class V, class Make> V tabulate(Make make) { return tabulated<V>(make, UpTo<lanes_of<V>>()); }

template <class Visit, int... at> void visited(Visit visit, Indices<at...>) { (visit(at), ...); }
template <int count, class Visit> void each_lane(Visit visit) { visited(visit, UpTo<count>()); }

// A swizzle is a list of selections, each made from the result of the one before.
template <int... at> struct Picks {
  template <int count> static constexpr int length = sizeof...(at);
  template <int count> static constexpr bool fits = ((at < count) && ...);
  template <int count> static constexpr int source(int index) {
    int found = 0;
    return ((found += index-- == 0 ? at : 0), ...);
  }
};

template <int half, int first, int stride> struct Halves {
  template <int count> static constexpr int length = (count + 1) / 2;
  template <int count> static constexpr bool fits = count > 1;
  template <int count> static constexpr int source(int index) { return half * length<count> + first + stride * index; }
};

using Lo = Halves<0, 0, 1>;
using Hi = Halves<1, 0, 1>;
using Even = Halves<0, 0, 2>;
using Odd = Halves<0, 1, 2>;

template <int count, class... Steps> struct Swizzle {
  static constexpr int length = count;
  static constexpr int source(int index) { return index; }
};

template <int count, class First, class... Rest> struct Swizzle<count, First, Rest...> {
  static_assert(First::template fits<count>, "the vector has no such component");
  using Next = Swizzle<First::template length<count>, Rest...>;
  static constexpr int length = Next::length;
  static constexpr int source(int index) { return First::template source<count>(Next::source(index)); }
};

#define KS_EACH_OPERATOR(X) X(+) X(-) X(*) X(/) X(%) X(&) X(|) X(^) X(<<) X(>>)

// Several lanes of a vector, as the target of an assignment.
template <class T, class Chosen> struct Target {
  using Value = Vector<T, Chosen::length>;
  T *lanes;

  Value operator=(Value value) const {
    each_lane<Chosen::length>([&](int at) { lanes[Chosen::source(at)] = lane(value, at); });
    return value;
  }

  Value operator++() const { return *this += T(1); }
  Value operator--() const { return *this -= T(1); }
  Value operator++(int) const { return replaced_by(value() + T(1)); }
  Value operator--(int) const { return replaced_by(value() - T(1)); }

  Value replaced_by(Value next) const {
    const Value old = value();
    return *this = next, old;
  }

  Value value() const { return tabulate<Value>([&](int at) { return lanes[Chosen::source(at)]; }); }
#define KS_DEFINE(op)                                                                                                  \
  template <class Other> Value operator op## = (Other other) const { return *this = value() op other; }
  KS_EACH_OPERATOR(KS_DEFINE)
#undef KS_DEFINE
};

template <class T, int count> struct alignas(sizeof(T) * (count == 3 ? 4 : count)) Vector
    : Members<T, count == 3 ? 4 : count> {
  Vector() = default;
  template <Scalar Value> constexpr Vector(Value value) : Vector(UpTo<count>(), T(value), nullptr) {}

  template <Operand... Parts> requires(sizeof...(Parts) > 1 && (lanes_of<Parts> + ...) == count)
  constexpr Vector(Parts... parts) : Vector(UpTo<count>(), parts...) {}

  T &operator[](int at) { return ((T *)this)[at]; }
  T operator[](int at) const { return ((const T *)this)[at]; }

  // The result is const, so that an assignment which the translator has missed does not compile.
  template <class... Steps> const auto ks_get() const {
    using Chosen = Swizzle<count, Steps...>;
    return tabulate<Lanes<T, Chosen::length>>([&](int at) { return lane(*this, Chosen::source(at)); });
  }

  template <class... Steps> decltype(auto) ks_set() {
    using Chosen = Swizzle<count, Steps...>;
    if constexpr (Chosen::length == 1) return (*this)[Chosen::source(0)];
    else return Target<T, Chosen>{(T *)this};
  }

  // A swizzle that is only read is const. C's laxness would let it be changed, to no effect, so that is ruled out.
  Vector(const Vector &) = default;
  Vector &operator=(const Vector &) & = default;
  void operator=(const Vector &) const && = delete;
#define KS_DEFINE(op)                                                                                                  \
  Vector &operator op##op() & { return *this op## = T(1); }                                                            \
  Vector operator op##op(int) & {                                                                                      \
    const Vector old = *this;                                                                                          \
    return op##op *this, old;                                                                                          \
  }                                                                                                                    \
  void operator op##op() const && = delete;                                                                            \
  void operator op##op(int) const && = delete;
  KS_DEFINE(+) KS_DEFINE(-)
#undef KS_DEFINE
#define KS_DEFINE(op)                                                                                                  \
  template <class Other> Vector &operator op##=(Other other) & { return *this = *this op other; }                      \
  template <class Other> void operator op##=(Other) const && = delete;
  KS_EACH_OPERATOR(KS_DEFINE)
#undef KS_DEFINE

  template <class Never = T> explicit operator bool() const {
    static_assert(sizeof(Never) == 0, "the emulator cannot run ?: with a vector as its condition. Use select().");
    return false;
  }

private:
  using Base = Members<T, count == 3 ? 4 : count>;
  template <int... at> constexpr Vector(Indices<at...>, T value, decltype(nullptr)) : Base{((void)at, value)...} {}
  template <int... at, Operand... Parts> constexpr Vector(Indices<at...>, Parts... parts)
      : Base{T(lane_among<at>(parts...))...} {}
};

// The first vector among some types. Of scalars alone it is their own type if they have one, or else C's for their sum.
template <class First, class... Rest> constexpr auto *widest() {
  if constexpr (Wide<First> || (same<First, Rest> && ...)) return (First *)nullptr;
  else if constexpr ((Wide<Rest> || ...)) return widest<Rest...>();
  else return (decltype((First() + ... + Rest())) *)nullptr;
}

template <class T> T pointee(T *);
template <class... Types> struct WidestOf { using Type = decltype(pointee(widest<Types...>())); };
template <class... Types> using Widest = typename WidestOf<Types...>::Type;
template <class... Types> concept Vectorial = (Operand<Types> && ...) && (Wide<Types> || ...);

// Applies a function lane by lane. Scalars among the operands take the type of `Common`'s elements.
template <class Result, class Common, class Function, class... Operands>
Result across(Function function, Operands... operands) {
  static_assert(((!Wide<Operands> || lanes_of<Operands> == lanes_of<Common>) && ...), "the vectors differ in length");
  return tabulate<Result>([&](int at) { return function(ElementOf<Common>(lane(operands, at))...); });
}

// What a test gives: 1 or 0 for scalars, and -1 or 0 in each lane of a vector.
template <class T> using Truths = Either<Wide<T>, Lanes<SignedBits<sizeof(ElementOf<T>)>, lanes_of<T>>, int>;

template <class Test, class... Operands> auto tested(Test test, Operands... operands) {
  using Common = Widest<Operands...>;
  return across<Truths<Common>, Common>(
      [&](auto... values) { return (Wide<Common> ? -1 : 1) * int(bool(test(values...))); }, operands...);
}

#define KS_DEFINE(op, right)                                                                                           \
  template <class A, class B> requires Vectorial<A, B> Widest<A, B> operator op(A a, B b) {                            \
    return across<Widest<A, B>, Widest<A, B>>([](auto x, auto y) { return x op right; }, a, b);                        \
  }
KS_DEFINE(+, y)
KS_DEFINE(-, y)
KS_DEFINE(*, y)
KS_DEFINE(/, y)
KS_DEFINE(%, y)
KS_DEFINE(&, y)
KS_DEFINE(|, y)
KS_DEFINE(^, y)
KS_DEFINE(<<, (y & (8 * sizeof x - 1))) KS_DEFINE(>>, (y & (8 * sizeof x - 1)))
#undef KS_DEFINE

#define KS_DEFINE(op)                                                                                                  \
  template <class A, class B> requires Vectorial<A, B> auto operator op(A a, B b) {                                    \
    return tested([](auto x, auto y) { return x op y; }, a, b);                                                        \
  }
KS_DEFINE(==) KS_DEFINE(!=) KS_DEFINE(<) KS_DEFINE(<=) KS_DEFINE(>) KS_DEFINE(>=) KS_DEFINE(&&) KS_DEFINE(||)
#undef KS_DEFINE

template <Wide V> V operator+(V a) { return a; }
template <Wide V> V operator-(V a) { return across<V, V>([](auto x) { return -x; }, a); }
template <Wide V> V operator~(V a) { return across<V, V>([](auto x) { return ~x; }, a); }
template <Wide V> auto operator!(V a) { return tested([](auto x) { return !x; }, a); }

} // namespace ks

#define KS_DEFINE(T)                                                                                                   \
  using T##2 = ks::Vector<T, 2>;                                                                                       \
  using T##3 = ks::Vector<T, 3>;                                                                                       \
  using T##4 = ks::Vector<T, 4>;                                                                                       \
  using T##8 = ks::Vector<T, 8>;                                                                                       \
  using T##16 = ks::Vector<T, 16>;
KS_DEFINE(char) KS_DEFINE(uchar) KS_DEFINE(short) KS_DEFINE(ushort) KS_DEFINE(int) KS_DEFINE(uint) KS_DEFINE(long)
KS_DEFINE(ulong) KS_DEFINE(half) KS_DEFINE(float) KS_DEFINE(double)
#undef KS_DEFINE
