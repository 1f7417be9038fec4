// Numbers whose format is a tuning parameter, for C, OpenCL and CUDA. docs/precision.md has an example.
//
// P is a parameter whose value is float64, float32, float16 or bfloat16. The 16-bit formats are computed in float and
// rounded to nearest, so no device needs arithmetic of its own for them. Two more macros are read, if they are defined:
//
// LANES   Numbers in a vector: 1 (the default), 2, 4, 8 or 16.
// MATHS   accurate (the default), fast or approximate.
#ifndef KERNELSMITH_PRECISION_H
#define KERNELSMITH_PRECISION_H
#include <kernelsmith/precision/formats.h>
#include <kernelsmith/precision/maths.h>

// An element of a buffer, and the types that compute with it. A SCALAR in an expression goes to every lane of a VECTOR.
#define STORED(P) KS_TYPE(KS_KEPT(P), 1)
#define SCALAR(P) KS_TYPE(KS_REAL(P), 1)
#define VECTOR(P) KS_TYPE(KS_REAL(P), n)

// Converts from any precision, and rounds to P.
#define TO(P, scalar) KS_WIDEN(P, 1, KS_NARROW(P, 1, scalar))
#define TO_VECTOR(P, vector) KS_WIDEN(P, n, KS_NARROW(P, n, vector))
#define SPLAT(P, scalar) KS_SPLAT(KS_REAL(P), TO(P, scalar))
// The value of a STORED, such as a scalar argument.
#define WIDEN(P, stored) KS_WIDEN(P, 1, stored)

// Pointers need no more than an element's alignment. A store takes a value of any precision.
#define LOAD(P, from) KS_WIDEN(P, 1, *(from))
#define STORE(P, to, scalar) (*(to) = KS_NARROW(P, 1, scalar))
#define LOAD_VECTOR(P, from) KS_WIDEN(P, n, KS_LOAD(KS_KEPT(P), from))
#define STORE_VECTOR(P, to, vector) KS_STORE(KS_KEPT(P), to, KS_NARROW(P, n, vector))
// For global memory of which only `count` elements may be left. The other lanes load as 0, and are not stored.
#define LOAD_SOME(P, from, count) KS_WIDEN(P, n, KS_NAME(load_some, KS_KEPT(P))(from, count))
#define STORE_SOME(P, to, vector, count) KS_NAME(store_some, KS_KEPT(P))(to, KS_NARROW(P, n, vector), count)

// These take vectors of P, or its scalars.
#define IF_LESS(P, a, b, then, otherwise) KS_IF_LESS(KS_REAL(P), a, b, then, otherwise)
#define SUM_OF_LANES(P, vector) TO(P, KS_NAME(sum, KS_REAL(P))(vector))

// These take and give vectors of P. In float64 they are always accurate.
#define ABS(P, x) KS_NAME(accurate_fabs, KS_REAL(P))(x)
#define RECIPROCAL(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _reciprocal)(x))
#define SQRT(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _sqrt)(x))
#define RSQRT(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _rsqrt)(x))
#define EXP(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _exp)(x))
#define LOG(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _log)(x))
#define SIN(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _sin)(x))
#define COS(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _cos)(x))
#define ACOS(P, x) TO_VECTOR(P, KS_BY_POLICY(P, _acos)(x))
#define ATAN2(P, y, x) TO_VECTOR(P, KS_BY_POLICY(P, _atan2)(y, x))

#endif
