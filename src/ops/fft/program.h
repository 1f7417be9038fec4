// What a plan has prepared, as program.ts and tables.ts write it. A `link` is a distance in bytes from its start.
#pragma once
#include <stdint.h>

typedef uint32_t link_t;
#define AT(type, link) ((const type *)(tables + (link)))

// Joins `radix` transforms of length `span`.
typedef struct {
  uint32_t radix, span;
  link_t twiddles;
  // For a prime without a butterfly: its roots, or for Rader's method the spectrum to convolve with.
  link_t factors;
  // For Rader's method: the powers of a generator, and the `Line` that convolves.
  link_t powers, inner;
} Pass;

typedef struct {
  uint32_t length, count;
  // For each real number of the input, the vector in which the passes want it.
  link_t places;
  Pass passes[];
} Line;

enum { SRC, DST, SHARED, OWN };

// All distances count reals.
typedef struct {
  uint32_t array, offset, per_item, per_slab;
  int32_t stride;
} Place;

enum { COLUMNS, TURN, ROWS, FROM_REAL, TO_REAL, UNTANGLE, TANGLE, MULTIPLY, COPY, MIRROR, WIDEN, NARROW };

// Up to TO_REAL, it transforms `count` lines in each of `slabs`. The others map `count` numbers of one line.
typedef struct {
  double scale;
  uint32_t kind, count, slabs;
  // Of a real line; or for MULTIPLY, with its padding.
  uint32_t length;
  link_t line, factors;
  // The fine factors of a TURN, or the places of an odd real line.
  link_t extra;
  Place from, to;
  uint32_t unused;
} Step;

// Steps that are done to one item after another, while it is in the cache.
typedef struct {
  // Each `abreast` items are neighbouring columns, and share one `per_item`.
  uint32_t items, abreast;
  // Whether threads take whole items, or else share each step.
  uint32_t is_spread, count;
  link_t steps;
} Stage;

typedef struct {
  // The scratch memory is the SHARED array, each thread's vectors, and then each thread's OWN array.
  uint32_t threads, shared_bytes, vector_bytes, own_bytes;
  uint32_t count;
  Stage stages[];
} Program;
