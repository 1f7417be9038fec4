// permute.cl for WebGPU, which explains the method and the parameters. WGSL has no bytes, so elements of 1 and 2 bytes
// are taken out of words and put together into words, and wider ones are several words.
const MATCHING_LARGE = 0;
const MATCHING_SMALL = 1;
const ORTHOGONAL_DISTINCT = 2;
const ORTHOGONAL_ARBITRARY = 3;
const TABLE = 256;
const MAX_COARSEN = 16;
const COLUMNS = u32(min(GROUP_SIZE, 32));
const ROWS = GROUP_SIZE / COLUMNS;
const BITS = u32(8 * ELEMENT_BYTES);
const PER_WORD = 32 / BITS;
const MASK = 0xffffffffu >> (32 - BITS);

struct OuterAxis { extent: u32, block: u32, src: u32, dst: u32 }
struct InnerAxis { block: u32, stage: u32, src: u32, dst: u32 }
// Where each list of up to eight starts among the inner axes.
const READ_ROWS = 0;
const WRITTEN_ROWS = 8;
const WRITTEN = 16;

struct Slicing {
  outer: array<OuterAxis, 32>,
  inner: array<InnerAxis, 24>,
  read_length: u32, read_count: u32, pitch: u32, write_length: u32,
  write_count: u32, shared_length: u32, slices: u32, coarsen: u32,
}

// Two rows of small elements may share a word.
@group(0) @binding(0) var<storage, read_write> dst: array<atomic<u32>>;
@group(0) @binding(1) var<storage, read> src: array<u32>;
@group(0) @binding(2) var<uniform> s: Slicing;

var<workgroup> slice_start: array<vec2u, MAX_COARSEN>;
var<workgroup> row_src: array<u32, TABLE>;
var<workgroup> row_dst: array<u32, TABLE>;
var<workgroup> row_stage: array<u32, TABLE>;
var<workgroup> column_stage: array<u32, TABLE>;
var<workgroup> stage: array<u32, select(STAGE, 1, SCHEMA == MATCHING_LARGE)>;

// The offsets in the stage, the source and the destination.
fn place_in(list: i32, index: u32) -> vec3u {
  var sum = vec3u();
  var left = index;
  for (var a = list; a < list + 8 && s.inner[a].block > 0; a++) {
    let axis = s.inner[a];
    sum += left % axis.block * vec3u(axis.stage, axis.src, axis.dst);
    left /= axis.block;
  }
  return sum;
}

fn start_of(slice: u32) -> vec2u {
  var sum = vec2u();
  var left = slice;
  for (var a = 0; a < 32 && s.outer[a].extent > 0; a++) {
    let axis = s.outer[a];
    let count = (axis.extent - 1) / axis.block + 1;
    sum += min(left % count * axis.block, axis.extent - axis.block) * vec2u(axis.src, axis.dst);
    left /= count;
  }
  return sum;
}

fn source_at(at: u32) -> u32 { return (src[at / PER_WORD] >> (at % PER_WORD * BITS)) & MASK; }

fn written_at(start: u32, row: u32, column: u32) -> u32 {
  if (SCHEMA == MATCHING_LARGE) { return source_at(start + row_src[row] + column); }
  if (SCHEMA == ORTHOGONAL_DISTINCT) { return stage[row + column * s.pitch]; }
  return stage[row_stage[row] + column_stage[column]];
}

fn write_row(start: vec2u, row: u32, lane: u32) {
  let first = start.y + row_dst[row];
  let skew = first % PER_WORD;
  for (var word = lane; word * PER_WORD < skew + s.write_length; word += COLUMNS) {
    var value = 0u;
    var mask = 0u;
    for (var part = 0u; part < PER_WORD; part++) {
      // Before the row's start, this wraps around.
      let column = word * PER_WORD + part - skew;
      if (PER_WORD == 1 || column < s.write_length) {
        value |= written_at(start.x, row, column) << (part * BITS);
        mask |= MASK << (part * BITS);
      }
    }
    let to = &dst[first / PER_WORD + word];
    if (mask == 0xffffffffu) {
      atomicStore(to, value);
    } else {
      atomicAnd(to, ~mask | value);
      atomicOr(to, value);
    }
  }
}

@compute @workgroup_size(COLUMNS, ROWS)
fn permute(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
  @builtin(local_invocation_index) index: u32,
) {
  let first = (group.y * groups.x + group.x) * s.coarsen;
  let slices = min(s.coarsen, s.slices - min(first, s.slices));
  for (var i = index; i < slices; i += GROUP_SIZE) { slice_start[i] = start_of(first + i); }
  for (var i = index; i < s.read_count; i += GROUP_SIZE) { row_src[i] = place_in(READ_ROWS, i).y; }
  for (var i = index; i < s.write_count; i += GROUP_SIZE) {
    let row = place_in(WRITTEN_ROWS, i);
    row_stage[i] = row.x;
    row_dst[i] = row.z;
  }
  if (SCHEMA == MATCHING_SMALL || SCHEMA == ORTHOGONAL_ARBITRARY) {
    for (var i = index; i < s.write_length; i += GROUP_SIZE) { column_stage[i] = place_in(WRITTEN, i).x; }
  }
  workgroupBarrier();
  for (var slice = 0u; slice < slices; slice++) {
    let start = slice_start[slice];
    if (SCHEMA != MATCHING_LARGE) {
      for (var row = thread.y; row < s.read_count; row += ROWS) {
        for (var column = thread.x; column < s.read_length; column += COLUMNS) {
          stage[row * s.pitch + column] = source_at(start.x + row_src[row] + column);
        }
      }
      workgroupBarrier();
    }
    for (var row = thread.y; row < s.write_count; row += ROWS) { write_row(start, row, thread.x); }
    workgroupBarrier();
  }
}
