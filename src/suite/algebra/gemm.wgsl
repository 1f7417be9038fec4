// gemm.cl for WebGPU. A vector has four lanes, and STAGE is for both factors.
const WIDTH = block_size_x * VECTORS * 4;
const HEIGHT = block_size_y * ROWS;
const GROUP_SIZE = block_size_x * block_size_y;

@group(0) @binding(0) var<storage, read_write> c: array<f32>;
@group(0) @binding(1) var<storage, read> a: array<f32>;
@group(0) @binding(2) var<storage, read> b: array<f32>;
@group(0) @binding(3) var<uniform> m: i32;
@group(0) @binding(4) var<uniform> n: i32;
@group(0) @binding(5) var<uniform> k: i32;

var<workgroup> staged_a: array<f32, select(1, HEIGHT * DEPTH, STAGE == 1)>;
var<workgroup> staged_b: array<vec4f, select(1, DEPTH * WIDTH / 4, STAGE == 1)>;

// What these give past an edge goes only into sums that are not stored.
fn of_a(row: i32, step: i32) -> f32 {
  return a[min(row, m - 1) * k + min(step, k - 1)];
}

fn of_b(step: i32, column: i32) -> vec4f {
  let at = min(step, k - 1) * n + min(column + vec4i(0, 1, 2, 3), vec4i(n - 1));
  return vec4f(b[at.x], b[at.y], b[at.z], b[at.w]);
}

@compute @workgroup_size(block_size_x, block_size_y)
fn gemm(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  let corner = vec2i(group.xy) * vec2i(WIDTH, HEIGHT);
  let own = vec2i(thread.xy);
  let rank = own.y * block_size_x + own.x;
  var sums: array<array<vec4f, VECTORS>, ROWS>;
  for (var first = 0; first < k; first += DEPTH) {
    if STAGE == 1 {
      workgroupBarrier();
      for (var at = rank; at < HEIGHT * DEPTH; at += GROUP_SIZE) {
        staged_a[at] = of_a(corner.y + at / DEPTH, first + at % DEPTH);
      }
      for (var at = rank; at < DEPTH * WIDTH / 4; at += GROUP_SIZE) {
        staged_b[at] = of_b(first + at / (WIDTH / 4), corner.x + at % (WIDTH / 4) * 4);
      }
      workgroupBarrier();
    }
    for (var step = 0; step < min(DEPTH, k - first); step++) {
      for (var x = 0; x < VECTORS; x++) {
        let vector = x * block_size_x + own.x;
        var across: vec4f;
        if STAGE == 1 {
          across = staged_b[step * (WIDTH / 4) + vector];
        } else {
          across = of_b(first + step, corner.x + 4 * vector);
        }
        for (var y = 0; y < ROWS; y++) {
          let row = own.y * ROWS + y;
          if STAGE == 1 {
            sums[y][x] += staged_a[row * DEPTH + step] * across;
          } else {
            sums[y][x] += of_a(corner.y + row, first + step) * across;
          }
        }
      }
    }
  }
  for (var y = 0; y < ROWS; y++) {
    for (var x = 0; x < 4 * VECTORS; x++) {
      let at = corner + vec2i((x / 4 * block_size_x + own.x) * 4 + x % 4, own.y * ROWS + y);
      if at.x < n && at.y < m {
        c[at.y * n + at.x] = sums[y][x / 4][x % 4];
      }
    }
  }
}
