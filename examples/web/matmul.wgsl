// C = A × B, for row-major n × n matrices. Any n is right: the edges of the last tiles are masked.
//
// The values here let the file work alone. The tuner replaces them.

// Threads of a workgroup along a row of C, and along a column.
const GROUP_X = 8u;
const GROUP_Y = 8u;
// Columns and rows of C that one thread sums in registers. Each value that it loads is used that many times.
const WORK_X = 1u;
const WORK_Y = 1u;
// How deep a tile of A and of B is staged in workgroup memory between barriers. With 0, threads read A and B directly.
const TILE_K = 8u;

const TILE_X = GROUP_X * WORK_X;
const TILE_Y = GROUP_Y * WORK_Y;
// WGSL has no empty arrays.
const DEPTH = max(TILE_K, 1u);

@group(0) @binding(0) var<storage, read_write> c: array<f32>;
@group(0) @binding(1) var<storage, read> a: array<f32>;
@group(0) @binding(2) var<storage, read> b: array<f32>;
@group(0) @binding(3) var<uniform> n: u32;

var<workgroup> tileA: array<f32, TILE_Y * DEPTH>;
var<workgroup> tileB: array<f32, DEPTH * TILE_X>;

fn elementOfA(row: u32, column: u32) -> f32 {
  if (row < n && column < n) { return a[row * n + column]; }
  return 0;
}

fn elementOfB(row: u32, column: u32) -> f32 {
  if (row < n && column < n) { return b[row * n + column]; }
  return 0;
}

@compute @workgroup_size(GROUP_X, GROUP_Y)
fn matmul(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
  @builtin(local_invocation_index) index: u32,
) {
  let corner = group.xy * vec2u(TILE_X, TILE_Y);
  var sums: array<array<f32, WORK_X>, WORK_Y>;

  for (var start = 0u; start < n; start += DEPTH) {
    if (TILE_K > 0) {
      for (var i = index; i < TILE_Y * DEPTH; i += GROUP_X * GROUP_Y) {
        tileA[i] = elementOfA(corner.y + i / DEPTH, start + i % DEPTH);
      }
      for (var i = index; i < DEPTH * TILE_X; i += GROUP_X * GROUP_Y) {
        tileB[i] = elementOfB(start + i / TILE_X, corner.x + i % TILE_X);
      }
      workgroupBarrier();
    }
    for (var k = 0u; k < DEPTH; k++) {
      // A thread's columns are GROUP_X apart, so that neighbouring threads touch neighbouring words.
      var fromB: array<f32, WORK_X>;
      for (var x = 0u; x < WORK_X; x++) {
        let column = thread.x + x * GROUP_X;
        if (TILE_K > 0) { fromB[x] = tileB[k * TILE_X + column]; }
        else { fromB[x] = elementOfB(start, corner.x + column); }
      }
      for (var y = 0u; y < WORK_Y; y++) {
        let row = thread.y + y * GROUP_Y;
        var fromA: f32;
        if (TILE_K > 0) { fromA = tileA[row * DEPTH + k]; }
        else { fromA = elementOfA(corner.y + row, start); }
        for (var x = 0u; x < WORK_X; x++) { sums[y][x] += fromA * fromB[x]; }
      }
    }
    if (TILE_K > 0) { workgroupBarrier(); }
  }

  for (var y = 0u; y < WORK_Y; y++) {
    for (var x = 0u; x < WORK_X; x++) {
      let at = corner + thread.xy + vec2u(x * GROUP_X, y * GROUP_Y);
      if (at.x < n && at.y < n) { c[at.y * n + at.x] = sums[y][x]; }
    }
  }
}
