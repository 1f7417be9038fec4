// For kernels that treat each of n items by itself.
//
// ITEMS    Vectors for each thread, a group's width apart.
// COMPUTE  The precision of the arithmetic. Each named value is rounded to it.
#ifndef SUITE_ITEMS_H
#define SUITE_ITEMS_H
#include "../tiles.h"

typedef SCALAR(COMPUTE) real;
typedef VECTOR(COMPUTE) reals;
#define ROUNDED(x) TO_VECTOR(COMPUTE, x)

// The place of a thread's vector, and the load and store there.
#define PLACE(item) VECTOR_AT(item, ITEMS)
#define READ(P, array, at, n) ROUNDED(LOAD_SOME(P, (array) + (at), (n) - (at)))
#define WRITE(P, array, at, n, value) STORE_SOME(P, (array) + (at), value, (n) - (at))

#endif
