// The cost of the cheapest path from one vertex to every other, by Harish and Narayanan's method, a thread a vertex.
// After `start`, the host repeats `relax` and `settle` until no cost changes. The graph is in CSR form.
#include <kernelsmith/gpu.h>

#ifdef __OPENCL_VERSION__
#define ATOMIC_MIN(address, value) atomic_min(address, value)
#else
#define ATOMIC_MIN(address, value) atomicMin(address, value)
#endif

#define UNREACHED 0x7fffffff

// kernelsmith: sweep mask, cost, updating, source
KERNEL void start(GLOBAL int *mask, GLOBAL int *cost, GLOBAL int *updating, int source, int vertices) {
  const int vertex = INDEX(0);
  if (vertex >= vertices) return;
  mask[vertex] = vertex == source;
  cost[vertex] = vertex == source ? 0 : UNREACHED;
  updating[vertex] = cost[vertex];
}

// Each vertex whose cost has just fallen offers its neighbours the path through it.
// kernelsmith: sweep mask, cost, updating
KERNEL void relax(GLOBAL int *mask, GLOBAL const int *cost, GLOBAL int *updating, GLOBAL const int *offsets,
                  GLOBAL const int *targets, GLOBAL const int *weights, int vertices) {
  const int vertex = INDEX(0);
  if (vertex >= vertices || !mask[vertex]) return;
  mask[vertex] = 0;
  for (int edge = offsets[vertex]; edge < offsets[vertex + 1]; edge++) {
    ATOMIC_MIN(&updating[targets[edge]], cost[vertex] + weights[edge]);
  }
}

// Each vertex takes its best offer, if that is better than what it has.
// kernelsmith: sweep mask, cost, updating, changed
KERNEL void settle(GLOBAL int *mask, GLOBAL int *cost, GLOBAL const int *updating, GLOBAL int *changed, int vertices) {
  const int vertex = INDEX(0);
  if (vertex >= vertices) return;
  if (updating[vertex] < cost[vertex]) {
    cost[vertex] = updating[vertex];
    mask[vertex] = 1;
    changed[0] = 1;
  }
}
