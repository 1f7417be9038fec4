// The orders in which the blocks of a grid are visited, for C, OpenCL and CUDA. block-order.ts is its twin, and
// describes each. Both directions are exact for sides of up to 2^31.
#ifndef KERNELSMITH_BLOCK_ORDER_H
#define KERNELSMITH_BLOCK_ORDER_H

#if defined(__OPENCL_VERSION__)
#define ORDER_FUNCTION static inline
#define ORDER_SQRT sqrt
typedef ulong order_index;
#elif defined(__CUDACC__)
#define ORDER_FUNCTION static __device__ inline
#define ORDER_SQRT sqrtf
typedef unsigned long long order_index;
#else
#define ORDER_FUNCTION static inline
#define ORDER_SQRT __builtin_sqrtf
typedef unsigned long long order_index;
#endif

// The first three cover a rectangle. The others cover the blocks of a square that have x <= y.
enum { ORDER_ROW, ORDER_DIAGONAL, ORDER_BANDED, ORDER_TRIANGULAR, ORDER_TRIANGULAR_REVERSED, ORDER_TRIANGULAR_BANDED };

// A triangular order ignores `columns`. For one without the main diagonal, take 1 from `rows`, and add 1 to each y.
typedef struct {
  unsigned scheme, columns, rows, band;
} block_order;

// Column and row.
typedef struct {
  unsigned x, y;
} block_place;

ORDER_FUNCTION block_place place_of(order_index x, order_index y) {
  const block_place place = {(unsigned)x, (unsigned)y};
  return place;
}

ORDER_FUNCTION order_index triangle_of(order_index side) { return side * (side + 1) / 2; }

// The side of the largest triangle with at most `count` blocks. The square root is only a first guess.
ORDER_FUNCTION order_index side_within(order_index count) {
  order_index side = (order_index)ORDER_SQRT(2.0f * (float)count);
  while (triangle_of(side) > count) side--;
  while (triangle_of(side + 1) <= count) side++;
  return side;
}

ORDER_FUNCTION order_index band_width(order_index band, order_index columns_left) {
  return band < columns_left ? band : columns_left;
}

ORDER_FUNCTION order_index block_count(block_order order) {
  return order.scheme >= ORDER_TRIANGULAR ? triangle_of(order.rows) : (order_index)order.columns * order.rows;
}

// The block that is visited at step `index`, which must be less than the count.
ORDER_FUNCTION block_place block_at(block_order order, order_index index) {
  const order_index columns = order.columns, rows = order.rows, band = order.band;
  switch (order.scheme) {
  case ORDER_ROW:
    return place_of(index % columns, index / columns);
  case ORDER_DIAGONAL:
    return place_of((index / rows + index % rows) % columns, index % rows);
  case ORDER_BANDED: {
    const order_index left = index / (band * rows) * band, width = band_width(band, columns - left);
    const order_index within = index - left * rows;
    return place_of(left + within % width, within / width);
  }
  case ORDER_TRIANGULAR:
  case ORDER_TRIANGULAR_REVERSED: {
    const order_index y = side_within(index), along = index - triangle_of(y);
    return place_of(order.scheme == ORDER_TRIANGULAR ? along : y - along, y);
  }
  default: {
    // What lies to the right of any column is a triangle too, so the band is found by counting from the end.
    const order_index left = (rows - 1 - side_within(triangle_of(rows) - 1 - index)) / band * band;
    const order_index width = band_width(band, rows - left), tip = triangle_of(width);
    const order_index within = index - (triangle_of(rows) - triangle_of(rows - left));
    if (within >= tip) return place_of(left + (within - tip) % width, left + width + (within - tip) / width);
    const order_index down = side_within(within);
    return place_of(left + within - triangle_of(down), left + down);
  }
  }
}

// The step at which a block is visited. The order must cover it.
ORDER_FUNCTION order_index block_index(block_order order, block_place place) {
  const order_index columns = order.columns, rows = order.rows, band = order.band, x = place.x, y = place.y;
  switch (order.scheme) {
  case ORDER_ROW:
    return y * columns + x;
  case ORDER_DIAGONAL:
    return (x + columns - y % columns) % columns * rows + y;
  case ORDER_BANDED: {
    const order_index left = x / band * band;
    return left * rows + y * band_width(band, columns - left) + (x - left);
  }
  case ORDER_TRIANGULAR:
    return triangle_of(y) + x;
  case ORDER_TRIANGULAR_REVERSED:
    return triangle_of(y) + (y - x);
  default: {
    const order_index left = x / band * band, width = band_width(band, rows - left), down = y - left;
    const order_index above = down < width ? triangle_of(down) : triangle_of(width) + (down - width) * width;
    return triangle_of(rows) - triangle_of(rows - left) + above + (x - left);
  }
  }
}

#endif
