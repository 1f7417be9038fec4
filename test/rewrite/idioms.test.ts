// Ways of writing a kernel that the generated ones lack. Each computes the same in the layout that tuning starts from.
import { i32, inout, input } from "kernelsmith";
import { describe, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { expectLikeOriginal, numbers, rewrittenProblem } from "../support/rewriting.js";

const [N, W] = [37, 4];
const args = { a: inout(numbers(N * W)), b: input(numbers(N * W, 2)), n: i32(N), w: i32(W) };

async function expectAlike(language, source, entry = "run") {
  const problem = rewrittenProblem(
    language,
    source,
    args,
    { threads: N, group: 16 },
    { kernel: { source, language, entry } },
  );
  const { start } = await problem.rewriter(problem);
  await expectLikeOriginal(language === "cuda" ? "emulator" : "opencl", problem, [start]);
}

const cuda = (annotation, element, body, before = "") => `${before}
// kernelsmith: ${annotation}
__global__ void run(${element} *a, const int *b, int n, int w) {
  const auto i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= n) return;
  ${body}
}`;
const opencl = (annotation, body, before = "", element = "int") => `${before}
// kernelsmith: ${annotation}
kernel void run(global ${element} *a, global const int *b, int n, int w) {
  const int i = get_global_id(0);
  if (i >= n) return;
  ${body}
}`;
const ADD = "__device__ void operator+=(int4 &p, int4 q) { p.x += q.x; p.w += q.y; }";
const ROW = "for (int j = 0; j < w; j++)";

describe("in CUDA", { tags: ["slow"] }, () => {
  needsDevice("emulator");

  test.each([
    ["a vector's update", "int4", "a[i] += make_int4(b[i], 2, 3, 4);", ADD],
    ["a cached load", "int4", "const int4 v = __ldg(a + i); a[i].x = v.z;"],
    ["braces", "S", "a[i] = {a[i].k, {1, 2, 3}};", "struct S { int k; int3 v; };"],
    ["a deduced reference", "S", "decltype(auto) r = a[i]; r.v[0] += r.v[3];", "struct S { int v[4]; };"],
    [
      "a member's constant",
      "S",
      "S s = a[i]; s.v[0] = s.v[3]; a[i] = s;",
      "struct S { static constexpr int D = 4; int v[D]; };",
    ],
    ["an inner struct", "S", "S::V v = a[i].p; a[i].q = v;", "struct S { struct V { int x, y; }; V p, q; };"],
    [
      "an enumeration",
      "S",
      "a[i].x += a[i].k[5];",
      "enum class K : char { A }; struct S { int x; K unused[4]; char k[8]; };",
    ],
    [
      "a namespace",
      "dev::S",
      "a[i].x += a[i].w;",
      "namespace host { struct S { double x; }; } namespace dev { struct S { int x, y, z, w; }; }",
    ],
  ])("structs with %s", (_, element, body, before) =>
    expectAlike("cuda", cuda("structure a[n]", element, body, before)),
  );

  test.each([
    ["a named cast", "const int *row = static_cast<const int *>(a) + 4 * i; a[4 * i] = row[1];"],
    ["a reference that goes to an atomic", "add(a[4 * i + 1]);", "__device__ void add(int &r) { atomicAdd(&r, 1); }"],
    [
      "a helper that is a template",
      "a[at<4, 2>(i)] += 1;",
      "template <int W, int O> __device__ int at(int i) { return i * W + O; }",
    ],
  ])("records with %s", (_, body, before = "") =>
    expectAlike("cuda", cuda("structure a[n][ns::Q]", "int", body, `namespace ns { constexpr int Q = 4; }\n${before}`)),
  );

  test("a kernel that is a template", () => {
    const source = cuda(
      "structure a[n][Q]\ntemplate <typename T, int Q>",
      "T",
      "a[i * Q] += a[i * Q + 1];",
      "typedef double T;",
    );
    return expectAlike("cuda", source, "run<int, 4>");
  });

  test.each([
    ["a cached load", `${ROW} a[i] += __ldg(&b[static_cast<size_t>(i) * w + j]);`],
    [
      "constants",
      `constexpr int P = 2, H = 8 / P; int own[H]; for (auto j = 0; j < H; j++) own[j] = b[i * w + j]; a[i] = own[3];`,
    ],
    [
      "values that an idle thread lacks",
      `enum K { A, B }; K k = (K)(b[i] & 1); int2 v = {b[i], k}; ${ROW} a[i] += b[i * w + j] * v.y;`,
    ],
    ["a pragma under an if", `if (b[i] % 2)\n#pragma unroll\n${ROW} a[i] += b[i * w + j];\nelse a[i] = 1;`],
  ])("staging with %s", (_, body) => expectAlike("cuda", cuda("coalesce", "int", body)));
});

describe("in OpenCL", { tags: ["slow"] }, () => {
  needsDevice("opencl");

  test("two kernels, whose arrays have one name and different layouts, share a helper", () => {
    const body = "a[i * w] = get(a, i, w);";
    const helper = "int get(global const int *p, int i, int w) { return p[i * w + 1]; }";
    return expectAlike(
      "opencl",
      opencl("grid a[n][w]", body, helper).replace("run", "other") + opencl("grid a[n][w]", body),
    );
  });

  test.each([
    ["grid a[1][n * w]", "a[2 * i + 1] += a[2 * i];"],
    ["grid a[w][n]", "for (int j = 0; j < w; j++) if ((i + j) % 2) a[j * n + i] += b[j];"],
    [
      "coalesce",
      `const int4 v = vload4(i, b); __attribute__((opencl_unroll_hint(2))) ${ROW} a[mad24(i, w, j)] += v.y;`,
    ],
    ["coalesce", "const int start = i * w; for (int j = start; j <= start + w - 1; j++) a[j] += b[j - start] * b[j];"],
  ])("%s: %s", (annotation, body) => expectAlike("opencl", opencl(annotation, body)));
});
