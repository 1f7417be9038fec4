// One shuffle for GCC and Clang, which wants the indices written out.
#pragma once

#define LIST_1(f, i, x, y) f((i), x, y)
#define LIST_2(f, i, x, y) LIST_1(f, i, x, y), LIST_1(f, i + 1, x, y)
#define LIST_4(f, i, x, y) LIST_2(f, i, x, y), LIST_2(f, i + 2, x, y)
#define LIST_8(f, i, x, y) LIST_4(f, i, x, y), LIST_4(f, i + 4, x, y)
#define LIST_16(f, i, x, y) LIST_8(f, i, x, y), LIST_8(f, i + 8, x, y)
#define LIST_32(f, i, x, y) LIST_16(f, i, x, y), LIST_16(f, i + 16, x, y)
#define LIST_64(f, i, x, y) LIST_32(f, i, x, y), LIST_32(f, i + 32, x, y)
#define PASTED(a, b) a##b
#define LIST_OF(count) PASTED(LIST_, count)

// Element i of the result is element f(i, x, y) of `a` followed by `b`. `count` must expand to a plain number.
#ifdef __clang__
#define SHUFFLED(type, count, a, b, f, x, y) __builtin_shufflevector(a, b, LIST_OF(count)(f, 0, x, y))
#else
#define SHUFFLED(type, count, a, b, f, x, y) __builtin_shuffle(a, b, (type){LIST_OF(count)(f, 0, x, y)})
#endif
