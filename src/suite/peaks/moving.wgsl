// read_all and copy_all of peaks.cl for WebGPU, where a vector has four lanes.
const VECTORS = SPAN / 4;

@group(0) @binding(0) var<storage, read_write> results: array<vec4f>;
@group(0) @binding(1) var<storage, read> values: array<vec4f>;

@compute @workgroup_size(block_size_x)
fn read_all(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) rank: u32) {
  var sum = vec4f();
  for (var at = rank; at < VECTORS; at += block_size_x) {
    sum += values[group.x * VECTORS + at];
  }
  let mark = i32(dot(sum, vec4f(1)));
  if mark > 0 {
    results[(mark - 1) / 4][(mark - 1) % 4] = 1;
  }
}

@compute @workgroup_size(block_size_x)
fn copy_all(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) rank: u32) {
  for (var at = rank; at < VECTORS; at += block_size_x) {
    results[group.x * VECTORS + at] = values[group.x * VECTORS + at];
  }
}
