import { Float16Array } from "@petamoriken/float16";
import { f32, i32, inout, input, local, output, random, struct, symbol, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { buffersAfter, gpuProblem } from "../support/gpu.js";
import { needsDevice } from "../support/needs.js";
import { range } from "../support/problems.js";

needsDevice("emulator");

/** Each case is an expression in `t`, the thread, and `lane`, with its value for each of 64 threads. */
async function expectValues(cases, { type = "int", before = "", Type = Int32Array, close = false } = {}) {
  const stores = cases.map(([expression], index) => `out[${index} * 64 + t] = (${expression});`);
  const source = `${before}\n__global__ void run(${type} *out) {\nconst int t = threadIdx.x, lane = t % 32;\n${stores.join("\n")}\n}`;
  const { out } = await buffersAfter(
    gpuProblem("cuda", source, { out: output(Type, 64 * cases.length) }, { groups: 1, group: 64 }),
  );
  for (const [index, [expression, value]] of cases.entries()) {
    const expected = [...Type.from(range(64), (t) => (typeof value === "function" ? value(t, t % 32) : value))];
    expect([...out.subarray(64 * index, 64 * index + 64)], expression).toEqual(
      close ? expected.map((each) => expect.closeTo(each, 6)) : expected,
    );
  }
}

test("votes, shuffles and reductions follow the programming guide", () =>
  expectValues(
    [
      ["__shfl_sync(~0u, t, 35)", (t, lane) => t - lane + 3],
      ["__shfl_sync(~0u, t, 1, 8)", (t) => t - (t % 8) + 1],
      ["__shfl_up_sync(~0u, t, 3, 16)", (t) => (t % 16 < 3 ? t : t - 3)],
      ["__shfl_down_sync(~0u, t + 0.5, 5) * 2", (t, lane) => 2 * (lane > 26 ? t : t + 5) + 1],
      ["__shfl_xor_sync(~0u, t, 8, 8)", (t) => (t & 8 ? t ^ 8 : t)],
      ["__ballot_sync(~0u, t % 4 == 0)", 0x11111111],
      ["lane < 4 ? __ballot_sync(15, lane & 1) : __ballot_sync(~15u, lane == 9)", (_, lane) => (lane < 4 ? 10 : 512)],
      ["__any_sync(~0u, t == 40) + 2 * __all_sync(~0u, t < 40)", (t) => (t < 32 ? 2 : 1)],
      ["__match_any_sync(~0u, t / 8)", (_, lane) => 255 << (lane & 24)],
      ["__reduce_add_sync(~0u, t)", (t, lane) => 32 * (t - lane) + 496],
      ["__syncthreads_count(t % 3 == 0) + 100 * __syncthreads_or(t == 63) + 1000 * __syncthreads_and(t)", 122],
      ["cg::reduce(cg::tiled_partition<8>(cg::this_thread_block()), t, cg::plus<int>())", (t) => 8 * (t & 56) + 28],
      ["blockDim.x + gridDim.z + dim3(blockDim).y + warpSize", 98],
    ],
    { before: "#include <cooperative_groups.h>\nnamespace cg = cooperative_groups;" },
  ));

test("a warp runs in step for code from before Volta", () =>
  expectValues(
    [
      ["t % 2 ? __activemask() : 0", (t) => (t % 2 ? 0xaaaaaaaa : 0)],
      ["__ballot(lane > 29)", 0xc0000000],
      ["scan(t)", (t, lane) => (lane + 1) * (t - lane / 2)],
    ],
    {
      before: `__device__ int scan(int t) {
        __shared__ volatile int sums[64];
        sums[t] = t;
        for (int step = 1; step < 32; step *= 2) if (t % 32 >= step) sums[t] += sums[t - step];
        return sums[t];
      }`,
    },
  ));

test("integer intrinsics and conversions", { tags: ["slow"] }, () =>
  expectValues([
    [
      "__popc(t) + 100 * __clz(t) + 10000 * __ffs(t)",
      (t) => t.toString(2).replaceAll("0", "").length + 100 * Math.clz32(t) + 10000 * (32 - Math.clz32(t & -t)),
    ],
    ["__brev(1 << lane)", (_, lane) => 1 << (31 - lane)],
    ["__byte_perm(0x33221100, 0x77665544, 0x7250)", 0x77225500],
    ["__umulhi(0x80000000, t) + __mul24(-2, 0x1000003)", (t) => (t >> 1) - 6],
    ["__funnelshift_l(0x80000000, 1, 33)", 3],
    ["__dp4a(0x01ff0203, 0x01010101, t)", (t) => t + 5],
    ["__float2int_rn(t + 0.5f)", (t) => t + (t % 2)],
    ["__float2int_rd(-0.5f) + __float2int_rz(1e20f) + __float2uint_rz(-5)", 2 ** 31 - 2],
    ["__float_as_int(__fadd_ru(1, 1e-30f)) - __float_as_int(__fadd_rd(1, -1e-30f))", 2],
    ["min(-1, 5u) + max(t, 7)", (t) => 5 + Math.max(t, 7)],
    ["sizeof(float3) + 100 * alignof(double2) + make_int4(1, 2, 3, t).w", (t) => 1612 + t],
  ]),
);

test("the maths library", { tags: ["slow"] }, () =>
  expectValues(
    [
      ["sinf(t) + __cosf(t)", (t) => Math.sin(t) + Math.cos(t)],
      ["rsqrtf(t + 1) + pow(t, 0.25) + log1p(t)", (t) => (t + 1) ** -0.5 + t ** 0.25 + Math.log1p(t)],
      ["sinpi(t / 8.0) + std::exp(-t)", (t) => Math.sin((Math.PI * t) / 8) + Math.exp(-t)],
      ["erf(erfinv(t / 64.0)) + normcdf(normcdfinv((t + 1) / 66.0))", (t) => t / 64 + (t + 1) / 66],
      ["cyl_bessel_i0(1.0) + j0(1.0)", 1.2660658777520084 + 0.7651976865579666],
      [
        "norm3d(t, 3., 4.) + __saturatef(t - 3.5f) + fminf(NAN, 2)",
        (t) => Math.hypot(t, 5) + Math.min(1, Math.max(0, t - 3.5)) + 2,
      ],
      ["CUDART_PI_F + cuCabs(cuCmul(make_cuDoubleComplex(3, 4), make_cuDoubleComplex(0, 1)))", Math.PI + 5],
    ],
    {
      type: "double",
      Type: Float64Array,
      close: true,
      before: "#include <cmath>\n#include <math_constants.h>\n#include <cuComplex.h>",
    },
  ),
);

test("half precision rounds as IEEE 754 does", { tags: ["slow"] }, async () => {
  const x = random(Float32Array, 4096, { min: -1, max: 1 }).map((value, at) => value * 2 ** ((at % 46) - 27));
  const source = `#include <cuda_fp16.h>
#include <cuda_bf16.h>
__global__ void run(half *rounded, half *product, float *brain, const float *x) {
  const int at = blockIdx.x * blockDim.x + threadIdx.x;
  rounded[at] = __float2half(x[at]);
  product[at] = __high2half(__hmul2(__floats2half2_rn(0, x[at]), __float2half2_rn(0.7f))) + half(0.001f);
  brain[at] = __bfloat162float(__float2bfloat16(x[at]));
}`;
  const args = {
    rounded: output(Uint16Array, 4096),
    product: output(Uint16Array, 4096),
    brain: output(Float32Array, 4096),
    x: input(x),
  };
  const { rounded, product, brain } = await buffersAfter(
    gpuProblem("cuda", source, args, { threads: 4096, group: 128 }),
  );
  const half = (value) => Float16Array.of(value)[0];
  expect([...new Float16Array(rounded.buffer)]).toEqual([...x].map(half));
  expect([...new Float16Array(product.buffer)]).toEqual(
    [...x].map((value) => half(half(half(value) * half(0.7)) + half(0.001))),
  );
  expect(new Uint32Array(brain.buffer)).toEqual(
    new Uint32Array(x.buffer).map((bits) => (bits + 0x7fff + ((bits >> 16) & 1)) & 0xffff0000),
  );
});

test("atomics, and a lock that threads of one warp wait for", async () => {
  const source = `__device__ float atomicMax(float *at, float value) { return __int_as_float(atomicMax((int *)at, __float_as_int(value))); }
__global__ void run(int *counts, float *reals) {
  __shared__ int own;
  const int t = blockIdx.x * blockDim.x + threadIdx.x;
  if (threadIdx.x == 0) own = 0;
  __syncthreads();
  atomicAdd(&own, t);
  __syncthreads();
  if (threadIdx.x == 63) atomicAdd(counts, own);
  atomicInc((unsigned *)counts + 1, 99), atomicMin(counts + 2, -t), atomicAdd(reals, 0.5f), atomicMax(reals + 1, float(t));
  while (atomicCAS(counts + 3, 0, 1) != 0) {}
  counts[4]++;
  __threadfence();
  atomicExch(counts + 3, 0);
  // The first thread waits for the last.
  if (t == 0) while (atomicAdd(counts + 5, 0) == 0) {}
  if (t == 63) atomicExch(counts + 5, 1);
}`;
  const args = { counts: output(Int32Array, 6), reals: output(Float32Array, 2) };
  const { counts, reals } = await buffersAfter(gpuProblem("cuda", source, args, { groups: 4, group: 64 }));
  expect([...counts, ...reals]).toEqual([32640, 56, -255, 0, 256, 1, 128, 255]);
});

test("templates, structs, symbols and both kinds of shared memory, in three dimensions", async () => {
  const source = `__constant__ float weights[2];
struct Affine { int shift; float scale; };
template <class T> struct Dynamic { __device__ operator T *() { extern __shared__ __align__(16) int raw[]; return (T *)raw; } };
template <class T, int N> __global__ void __launch_bounds__(N) run(T *__restrict__ data, Affine f) {
  static __shared__ T first[N], unused[4];
  T *second = Dynamic<T>();
  const int t = threadIdx.x + 4 * (threadIdx.y + 3 * threadIdx.z);
  data += N * (blockIdx.x + gridDim.x * (blockIdx.y + gridDim.y * blockIdx.z));
  first[t] = data[t];
  __syncthreads();
  second[t] = first[N - 1 - t];
  __syncthreads();
  data[t] = [&] { return second[(t + f.shift) % N] * f.scale + weights[t % 2]; }();
}`;
  const args = {
    data: inout(Float32Array.from(range(288))),
    f: struct({ shift: i32(1), scale: f32(2) }),
    weights: symbol(Float32Array.of(0.25, 0.5)),
    second: local(Float32Array, 24),
  };
  const kernel = { source, language: "cuda", entry: "run<float, 24>" };
  const { data } = await buffersAfter(
    gpuProblem("cuda", source, args, { groups: [2, 3, 2], group: [4, 3, 2] }, { kernel }),
  );
  expect([...data]).toEqual(
    range(288).map((at) => 2 * (at - (at % 24) + 23 - ((at + 1) % 24)) + (at % 2 ? 0.5 : 0.25)),
  );
});

test.each([
  [
    "cuda",
    "__global__ void __launch_bounds__(2 * 16, 1) run() {}",
    { groups: 1, group: 64 },
    /more threads than __launch_bounds__/,
  ],
  [
    "opencl",
    "__attribute__((reqd_work_group_size(32, 1, 1))) kernel void run() {}",
    { groups: 1, group: 64 },
    /not those of reqd/,
  ],
  ["cuda", "__global__ void run() {}", { groups: [1, 70_000], group: 1 }, /70000 groups along y or z/],
])("a launch that a GPU would refuse fails: %#", async (language, source, launch, message) => {
  const { results } = await tune(gpuProblem(language, source, {}, launch), { device: "emulator" });
  expect(results[0].message).toMatch(message);
});

test("what it cannot run is refused by name, and a kernel's own faults are results", { tags: ["slow"] }, async () => {
  const cases = [
    ['asm volatile("mov.u32 %0, %%laneid;" : "=r"(*out));', "compile-error", /:3:.*inline PTX/s],
    ["*out = tex2D<int>(0, 0, 0);", "compile-error", /:5: error: the emulator cannot run textures \(tex2D\)/],
    ["nvcuda::wmma::fragment<int> a;", "compile-error", /tensor-core/],
    ["*out = clock();", "compile-error", /the GPU's clock/],
    ["*out = __vadd4(1, 2);", "compile-error", /__vadd4/],
    ["assert(threadIdx.x < 9);", "crash", /:13: the assertion .* failed/],
    ["if (threadIdx.x) __syncthreads();\nelse __syncthreads();", "crash", /some threads wait at this barrier/],
    ["out[-1 - threadIdx.x] = 1;", "crash", /segmentation/],
    ["__shared__ int never[1]; *out = never[0];", "wrong-result", /-1/],
    ["__shared__ int big[60000]; big[threadIdx.x] = *out = 0;", "launch-error", /240000 bytes of shared memory/],
    ["other<<<1, 1>>>(out);", "compile-error", /put that inside #ifndef __CUDACC_RTC__/],
    ["*out = 0;", "ok", undefined],
  ];
  const bodies = cases.map(([body], index) => `#${index ? "elif" : "if"} CASE == ${index}\n${body}`);
  const source = `__global__ void run(int *out) {\n${bodies.join("\n")}\n#endif\n}`;
  const changes = {
    parameters: { CASE: range(cases.length) },
    defaults: undefined,
    reference: () => ({ out: Int32Array.of(0) }),
  };
  const problem = gpuProblem("cuda", source, { out: output(Int32Array, 1) }, { groups: 1, group: 32 }, changes);
  const tuning = await tune(problem, { device: "emulator", strategy: "exhaustive" });
  expect(tuning.results.map(({ status, message }) => [status, message])).toEqual(
    cases.map(([, status, message]) => [status, message && expect.stringMatching(message)]),
  );
  expect(tuning).toMatchObject({ emulated: true, device: expect.stringContaining("not a GPU") });
  expect(tuning.notes.join()).toContain("say nothing of any GPU");
});

test("a macro from the options may have any name that our own headers use", async () => {
  const options = ["-DDOWN=3", "-DTriple", "-DGONE=1", "-UGONE"];
  const source = "#ifndef GONE\n__global__ void run(int *out) { *out = DOWN + Triple; }\n#endif";
  const problem = gpuProblem("cuda", source, { out: output(Int32Array, 1) }, { groups: 1, group: 1 }, { options });
  expect([...(await buffersAfter(problem)).out]).toEqual([4]);
});
