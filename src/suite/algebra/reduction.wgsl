// reduction.cl for WebGPU, which has no atomics on floats.
@group(0) @binding(0) var<storage, read_write> sums: array<f32>;
@group(0) @binding(1) var<storage, read> values: array<f32>;
@group(0) @binding(2) var<uniform> n: i32;

var<workgroup> parts: array<f32, block_size_x>;

@compute @workgroup_size(block_size_x)
fn reduce(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) rank: u32) {
  let end = min(n, i32(group.x + 1) * SPAN);
  var sum = 0.0;
  var at = i32(group.x * SPAN + rank * ITEMS);
  for (; at + ITEMS <= end; at += block_size_x * ITEMS) {
    for (var item = 0; item < ITEMS; item++) {
      sum += values[at + item];
    }
  }
  for (; at < end; at++) {
    sum += values[at];
  }
  parts[rank] = sum;
  for (var half = u32(block_size_x) / 2; half > 0; half /= 2) {
    workgroupBarrier();
    if rank < half {
      parts[rank] += parts[rank + half];
    }
  }
  if rank == 0 {
    sums[group.x] = parts[0];
  }
}
