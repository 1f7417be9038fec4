// The emulator's OpenCL is compared with a real driver's.
import { i32, input, local, output, random, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { buffersAfter, gpuProblem } from "../support/gpu.js";
import { needsDevice } from "../support/needs.js";

needsDevice("emulator");
needsDevice("opencl");

const THREADS = 32;

/** Each expression has four lanes, and can use the vectors a, b, c (float4) and i, j (int4). */
async function expectAlike(type, expressions, before = "") {
  const stores = expressions.map((each, index) => `out[${index} * ${THREADS} + t] = convert_${type}4(${each});`);
  const source = `${before}
kernel void run(global ${type}4 *out, global const float4 *reals, global const int4 *whole) {
  const size_t t = get_global_id(0);
  const float4 a = reals[3 * t], b = reals[3 * t + 1], c = fabs(reals[3 * t + 2]) + 0.1f;
  const int4 i = whole[2 * t], j = whole[2 * t + 1];
  ${stores.join("\n  ")}
}`;
  const args = {
    out: output(type === "int" ? Int32Array : Float32Array, 4 * THREADS * expressions.length),
    reals: input(random(Float32Array, 12 * THREADS, { min: -3, max: 3 })),
    whole: input(Int32Array.from({ length: 8 * THREADS }, (_, at) => Math.imul(at + 1, 0x9e3779b1) >> (at % 29))),
  };
  const problem = gpuProblem("opencl", source, args, { threads: THREADS, group: 8 });
  const [ours, theirs] = await Promise.all(
    ["emulator", "opencl"].map(async (device) => (await buffersAfter(problem, device)).out),
  );
  const differs = (at) =>
    !(Math.abs(ours[at] - theirs[at]) <= (type === "int" ? 0 : 1e-5 * (1 + Math.abs(theirs[at]))));
  const wrong = [...ours.keys()].filter(differs).map((at) => expressions[Math.floor(at / 4 / THREADS)]);
  expect([...new Set(wrong)]).toEqual([]);
  expect(new Set(theirs).size).toBeGreaterThan(THREADS);
}

test("maths, common and geometric functions", { tags: ["slow"] }, () =>
  expectAlike("float", [
    ..."atan asinh cbrt ceil cos cosh cospi erf erfc exp exp2 exp10 expm1 floor rint round sign sin sinpi tanh trunc degrees radians normalize"
      .split(" ")
      .map((name) => `${name}(a)`),
    ..."log log2 log10 log1p logb sqrt rsqrt tgamma lgamma".split(" ").map((name) => `${name}(c)`),
    ..."atan2 atan2pi copysign fdim fmax fmin fmod hypot maxmag minmag remainder step cross"
      .split(" ")
      .map((name) => `${name}(a, b)`),
    ...[
      "pow(c, a)",
      "powr(c, a)",
      "pown(a, i % 4)",
      "rootn(c, (int4)3)",
      "ldexp(a, i % 9)",
      "fma(a, b, c)",
      "mad(a, b, c)",
    ],
    ...["mix(a, b, 0.25f)", "smoothstep(-1.0f, 2.0f, a)", "clamp(a, -1.0f, 1.0f)", "max(a, 0.5f)"],
    "(float4)(dot(a, b), length(a.xyz), distance(a.lo, b.hi), 1)",
  ]),
);

test("integer, relational and conversion functions", { tags: ["slow"] }, () =>
  expectAlike("int", [
    ..."abs_diff add_sat sub_sat hadd rhadd mul_hi rotate min max".split(" ").map((name) => `as_int4(${name}(i, j))`),
    ...["clz(i)", "popcount(i)", "as_int4(abs(i))", "mad_sat(i, j, i)", "mad_hi(i, j, i)", "mad24(i >> 9, j >> 9, j)"],
    ...[
      "i << j",
      "as_int4(as_uint4(i) >> 35)",
      "i / (j | 1) % 7",
      "~i ^ j",
      "!(i & 1)",
      "a < b",
      "(i > j) && (a >= 0)",
    ],
    ...["select(i, j, a > b)", "bitselect(i, j, i >> 3)", "isless(a, b)", "signbit(a)", "isnan(log(a))"],
    "(int4)(any(a > 2), all(a > -2), select(1, 2, i.x & 1), isgreater(a.x, b.x))",
    ...["rte", "rtz", "rtp", "rtn"].flatMap((mode) => [
      `convert_int4_${mode}(a * 9)`,
      `as_int4(convert_float4_${mode}(i))`,
    ]),
    ...["convert_uchar4_sat(i)", "convert_char4(i) * (char)3", "convert_short4_sat(a * 2e4f)", "as_uchar4(i.x)"],
    ...["upsample(convert_short4(i), convert_ushort4(j))", "shuffle(i, as_uint4(j))", "shuffle2(i, j, as_uint4(i))"],
  ]),
);

test("literals, swizzles, loads and stores", { tags: ["slow"] }, () =>
  expectAlike(
    "float",
    [
      ...[
        "a.wzyx",
        "(float4)(a.s0, b.hi, 2)",
        "((float8)(a, b)).odd",
        "((float16)(a, b, c, a)).hi.even",
        "(vector)(a.xy, b.zz) * 2",
      ],
      ...["(float4)((float3)(1.5f), a.y)", "assigned(a, b)", "vload4(t, (global const float *)reals + 1)", "halved(a)"],
      "(uint4)(i.x << 35 >> 24, 3u << 1 + 32, shifted(i).xy) >> 33 & 255u",
      "(float4)(table[t % 3], sizeof(float3), vec_step(a), new(a.x).class)",
    ],
    `typedef float4 vector;
constant float table[] = {1, 2, 4};
typedef struct { float class, s1; } pair;
pair new(float this) { pair p = {.class = this, .s1 = 1}; p.class += p.s1; return p; }
float4 assigned(float4 a, float4 b) { a.zx = b.lo; a.s3 += 1; (a.even) *= b.ww; a.hi.y++; ++a.s0; return -a; }
uint4 shifted(int4 i) { uint x = i.y & 7; x <<= 34; i >>= 33; i.zw <<= i.xy; i.x = x; ++i.xy; --(i.hi); i.odd--; return as_uint4(i); }
float4 halved(float4 a) { ushort bits[4]; vstore_half4_rtz(a, 0, (half *)bits); return vload_half4(0, (half *)bits); }`,
  ),
);

test("local memory, barriers and atomics", { tags: ["slow"] }, async () => {
  const source = `#pragma OPENCL EXTENSION cl_khr_global_int32_base_atomics : enable
void swap(__local int *a, __local int *b) { int held = *a; *a = *b; *b = held; }
__kernel __attribute__((reqd_work_group_size(8, 4, 1))) void run(__global int *out, __constant int *in, __local int *given, int n) {
  __local int own[32], count;
  __local int *mine = own + get_local_id(1) * get_local_size(0) + get_local_id(0);
  const int t = mine - own, at = get_global_id(1) * get_global_size(0) + get_global_id(0);
  event_t copied = async_work_group_copy(given, (__global const int *)out + n + 1, 32, 0);
  wait_group_events(1, &copied);
  *mine = given[t] + in[at];
  count = 0;
  barrier(CLK_LOCAL_MEM_FENCE);
  if (t < 16) swap(mine, own + 31 - t);
  atomic_add(&count, t);
  barrier(CLK_LOCAL_MEM_FENCE);
  out[at] = *mine + count + get_work_dim() + get_num_groups(1) + get_local_size(2);
  atomic_max(out + n, in[at]);
}`;
  const args = {
    out: output(Int32Array, 289),
    in: input(random(Int32Array, 256)),
    given: local(Int32Array, 32),
    n: i32(256),
  };
  const problem = gpuProblem("opencl", source, args, { threads: [16, 16], group: [8, 4] });
  expect((await buffersAfter(problem)).out).toEqual((await buffersAfter(problem, "opencl")).out);
});

test.each([
  ["kernel void run(read_only image2d_t picture) {}", /:1: error: the emulator cannot run images/],
  ["kernel void run(global int4 *out) { *out = *out ? 1 : 2; }", /\?: with a vector as its condition/],
])("%s is refused", async (source, message) => {
  const problem = gpuProblem("opencl", source, { out: output(Int32Array, 4) }, { threads: 1 });
  expect((await tune(problem, { device: "emulator" })).results).toMatchObject([
    { status: "compile-error", message: expect.stringMatching(message) },
  ]);
});
