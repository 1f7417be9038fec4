// convolution.cl for WebGPU. TILE_X counts pixels.
const WIDTH = block_size_x * TILE_X;
const HEIGHT = block_size_y * TILE_Y;
const PITCH = WIDTH + FILTER - 1 + PAD;

@group(0) @binding(0) var<storage, read_write> out: array<f32>;
@group(0) @binding(1) var<storage, read> image: array<f32>;
@group(0) @binding(2) var<storage, read> weights: array<f32>;
@group(0) @binding(3) var<uniform> width: i32;
@group(0) @binding(4) var<uniform> height: i32;

var<workgroup> staged: array<f32, select(1, (HEIGHT + FILTER - 1) * PITCH, STAGE == 1)>;

fn fetched(at: vec2i) -> f32 {
  return image[min(at.y, height + FILTER - 2) * (width + FILTER - 1) + min(at.x, width + FILTER - 2)];
}

@compute @workgroup_size(block_size_x, block_size_y)
fn convolve(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  let corner = vec2i(group.xy) * vec2i(WIDTH, HEIGHT);
  let own = vec2i(thread.xy);
  if STAGE == 1 {
    for (var y = own.y; y < HEIGHT + FILTER - 1; y += block_size_y) {
      for (var x = own.x; x < WIDTH + FILTER - 1; x += block_size_x) {
        staged[y * PITCH + x] = fetched(corner + vec2i(x, y));
      }
    }
    workgroupBarrier();
  }
  var sums: array<f32, TILE_X * TILE_Y>;
  for (var tap = 0; tap < FILTER * FILTER; tap++) {
    let weight = weights[tap];
    for (var item = 0; item < TILE_X * TILE_Y; item++) {
      let at = place(own, item) + vec2i(tap % FILTER, tap / FILTER);
      if STAGE == 1 {
        sums[item] += weight * staged[at.y * PITCH + at.x];
      } else {
        sums[item] += weight * fetched(corner + at);
      }
    }
  }
  for (var item = 0; item < TILE_X * TILE_Y; item++) {
    let at = corner + place(own, item);
    if at.x < width && at.y < height {
      out[at.y * width + at.x] = sums[item];
    }
  }
}

// Of a thread's pixel, within its group's part.
fn place(own: vec2i, item: i32) -> vec2i {
  return vec2i(item % TILE_X * block_size_x + own.x, own.y * TILE_Y + item / TILE_X);
}
