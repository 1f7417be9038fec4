// compute_all of peaks.cl for WebGPU, where a vector has four lanes.
const VECTORS = SPAN / 4;

@group(0) @binding(0) var<storage, read_write> results: array<vec4f>;
@group(0) @binding(1) var<storage, read> values: array<vec4f>;
@group(0) @binding(2) var<uniform> one: f32;
@group(0) @binding(3) var<uniform> rounds: i32;

@compute @workgroup_size(block_size_x)
fn compute_all(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) rank: u32) {
  for (var at = group.x * VECTORS + 2 * rank; at < (group.x + 1) * VECTORS; at += 2 * block_size_x) {
    var x = values[at];
    var y = values[at + 1];
    for (var step = 0; step < rounds; step += 4) {
      x = (((x * one + one) * one + one) * one + one) * one + one;
      y = (((y * one + one) * one + one) * one + one) * one + one;
    }
    results[at] = x;
    results[at + 1] = y;
  }
}
