kernel void square(global float *squares, global const float *x) {
  squares[get_global_id(0)] = x[get_global_id(0)] * x[get_global_id(0)];
}

kernel void fold(global float *to, global const float *from, int count) {
  const int first = get_global_id(0) * FOLD;
  float sum = 0;
  for (int at = first; at < min(first + FOLD, count); at++) sum += from[at];
  if (first < count) to[get_global_id(0)] = sum;
}
