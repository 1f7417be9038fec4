import { defineProblem, f32, f64, i8, i32, i64, input, local, output, struct, tune, u16 } from "kernelsmith";
import { afterEach, describe, expect, test, vi } from "vitest";
import { transposition } from "../../examples/transpose/simd.js";
import { needsCommand, needsDevice } from "../support/needs.js";
import { exhaustive, statusesOf } from "../support/problems.js";

needsDevice("c");
afterEach(() => vi.unstubAllEnvs());

/** Gives each candidate's failure, or "ok". */
async function run(source, description, entry = "f", language = "c") {
  const problem = defineProblem({ kernel: { source, language, entry }, parameters: { A: [0] }, ...description });
  return (await tune(problem, exhaustive)).results.map(({ status, message }) => message ?? status);
}
const expecting = (y, args = {}) => ({ args: { y: output(Float64Array, y.length), ...args }, reference: { y } });

test("scalars, structs and scratch memory arrive as C lays them out", async () => {
  const source = `#include <stdint.h>
    typedef struct { float x, y; } Small;
    typedef struct { int8_t a; double b; Small c; int16_t d[3]; } Large;
    void f(double *y, int8_t a, uint16_t b, int64_t c, float d, Small s, Large l, float *scratch, int tile) {
      scratch[A - 1] = 7;
      double all[] = {a, b, c % 10, d, s.y, l.a, l.b, l.c.x, l.d[2], scratch[A - 1], tile - A};
      for (int i = 0; i < 11; i++) y[i] = all[i];
    }`;
  const small = struct({ x: f32(1.5), y: f32(2.5) });
  const l = struct({ a: i8(-3), b: f64(0.1), c: small, d: Int16Array.of(4, 5, -6) });
  const args = {
    a: i8(-1),
    b: u16(65535),
    c: i64(2n ** 60n + 1n),
    d: f32(0.5),
    s: small,
    l,
    scratch: (p) => local(Float32Array, p.A),
    tile: (p) => i32(p.A + 1),
  };
  expect(
    await run(source, {
      parameters: { A: [2, 9] },
      ...expecting([-1, 65535, 7, 0.5, 2.5, -3, 0.1, 1.5, -6, 7, 1], args),
    }),
  ).toEqual(["ok", "ok"]);
});

test("parameters of each type become macros, and options can be tuned", async () => {
  const source = "void f(double *y) { y[0] = 1 / SCALE * SCALE; y[1] = FLAG + sizeof(TYPE); y[2] = __OPTIMIZE__; }";
  const parameters = { SCALE: [2, 0.5], FLAG: [true], TYPE: ["unsigned short"], LEVEL: ["-O1", "-O0"] };
  const outcomes = await run(source, { parameters, options: (p) => [p.LEVEL], ...expecting([1, 3, 1]) });
  expect(outcomes).toEqual([1, 2].flatMap(() => ["ok", expect.stringMatching(/__OPTIMIZE__/)]));
});

test("buffers are aligned, and a kernel's own names are not bound to the C library's", async () => {
  const source = `__attribute__((noinline)) long time(void) { return 42; }
    void f(double *y, char *x) { y[0] = (unsigned long)y % 4096 + (unsigned long)x % 4096; y[1] = time(); }`;
  expect(await run(source, expecting([0, 42], { x: input(new Uint8Array(3)) }))).toEqual(["ok"]);
});

test("-ffast-math in one candidate does not flush another's tiny numbers to zero", async () => {
  const source = "void f(double *y) { volatile float tiny = 1e-30f; tiny *= 1e-10f; y[0] = FAST || tiny * 1e30f > 0; }";
  const options = (p) => (p.FAST ? ["-ffast-math"] : []);
  expect(await run(source, { parameters: { FAST: [true, false] }, options, ...expecting([1]) })).toEqual(["ok", "ok"]);
});

test("a wrong entry or number of arguments is a compile error", async () => {
  expect(await run("void g(double *y) {}", expecting([0]))).toEqual([expect.stringMatching(/the problem's entry/)]);
  expect(await run("void f(double *y, int n) {}", expecting([0]))).toEqual([
    expect.stringMatching(/too few arguments/),
  ]);
});

test("a kernel written for Kernel Tuner runs unchanged", async () => {
  const source = `#include <cmath>
    #ifndef kernel_tuner
    #error not defined
    #endif
    extern "C" float f(double *y) { int grid_size_y = 5; y[0] = block_size_x + grid_size_x + grid_size_y; return 2.5f; }`;
  const kernel = { source, language: "c", entry: "f" };
  const { best } = await tune(
    defineProblem({ kernel, parameters: { A: [0] }, launch: { threads: 100, group: 32 }, ...expecting([41]) }),
  );
  expect(best).toMatchObject({
    timeMs: 2.5,
    flags: ["-Dkernel_tuner=1", "-Dblock_size_x=32", "-Dgrid_size_x=4", "-DA=0"],
  });
});

test("a C++ template is an entry", async () => {
  const source = "template <typename T, int K> void f(double *y) { y[0] = sizeof(T) * K; }";
  const outcomes = await run(
    source,
    { parameters: { REAL: ["float", "double"], A: [2] }, ...expecting([8]) },
    "f<REAL, A>",
    "c++",
  );
  expect(outcomes).toEqual(["ok", "y[0] is 16, expected 8"]);
});

describe.each(["gcc", "clang"])("with %s", (compiler) => {
  needsCommand(compiler);

  test.each([
    [48, 1043],
    [37, 21],
  ])("the SIMD transposition is right at %i x %i", { tags: ["slow"] }, async (rows, cols) => {
    vi.stubEnv("CC", compiler);
    const problem = transposition(rows, cols);
    const narrowed = problem.parameters.map((each) =>
      each.name.startsWith("BLOCK") ? { ...each, values: [32] } : each,
    );
    expect(statusesOf(await tune({ ...problem, parameters: narrowed }, exhaustive))).toEqual(Array(10).fill("ok"));
  });
});

describe("with GCC's OpenMP", () => {
  needsCommand("gcc");

  test("each candidate starts with the whole team", async () => {
    vi.stubEnv("CC", "gcc");
    vi.stubEnv("OMP_NUM_THREADS", "3");
    const source = `#include <omp.h>
      void f(double *y) {
      #pragma omp parallel
        y[omp_get_thread_num()] = 1;
        if (A == 0) omp_set_num_threads(1), y[1] = y[2] = 1;
      }`;
    expect(await run(source, { parameters: { A: [0, 1, 2] }, ...expecting([1, 1, 1]) })).toEqual(["ok", "ok", "ok"]);
  });
});
