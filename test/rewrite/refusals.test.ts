// Each kernel marks the line that must be cited with /*!*/.
import { InputError } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { rewriteText } from "../support/rewriting.js";

async function expectRefused(text, reason) {
  const line = text.slice(0, text.indexOf("/*!*/")).split("\n").length;
  const error = await rewriteText(text, "k.cu").catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(new RegExp(`k\\.cu:${line}: .*${reason}`));
}

const kernel = (annotation, body, before = "", first = "float *a") => `${before}
// kernelsmith: ${annotation}
__global__ void run(${first}, float *b, const int *c, int n) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  ${body}
}`;

describe("a layout is refused", () => {
  test.each([
    ["is cast", "/*!*/ ((float4 *)a)[i].x = 1;"],
    ["is cast", "/*!*/ reinterpret_cast<double *>(a + 2)[0] = 1;"],
    ["is cast", "/*!*/ b[i] = (size_t)a;"],
    ["is passed to memcpy", "/*!*/ memcpy(b, &a[i], 8);"],
    ["escapes", "/*!*/ kept = a;", "__device__ float *kept;"],
    ["escapes", "/*!*/ float *both[2] = {a, a + 1}; both[i][0] = 1;"],
    ["escapes", "Holder h;\n/*!*/ h.p = a + i;", "struct Holder { float *p; };"],
    ["is returned", "row(a)[0] = 1;", "__device__ float *row(float *p) {\n/*!*/ return p + 4; }"],
    ["lent out", "/*!*/ advance(&a); a[0] = 1;", "__device__ void advance(float **p) { ++*p; }"],
    ["lent out", "/*!*/ advance(a); a[0] = 1;", "__device__ void advance(float *&p) { ++p; }"],
    ["keeps its layout", "float *p = a;\n/*!*/ if (i) p = b;\np[0] = 1;"],
    ["one side of a choice", "/*!*/ (i ? a : b)[0] = 1;"],
    ["reference to an element", "/*!*/ b[i] = reinterpret_cast<float4 &>(a[4 * i]).y;"],
    ["reference to an element", "/*!*/ float &r = a[i];\nfloat &s = r; (&s)[1] = 1;"],
    ["reference to an element", "auto next = [](float &r) { return (&r)[1]; };\n/*!*/ b[i] = next(a[i]);"],
    ["reference to an element", "/*!*/ (&(a[i] = 1))[1] = 2;"],
    ["reference to an element", "/*!*/ View v{a[i]};\n(&v.r)[1] = 1;", "struct View { float &r; };"],
    [
      "reference to an element",
      "Next next;\n/*!*/ b[i] = next(a[i]);",
      "struct Next { __device__ float operator()(float &r) { return (&r)[1]; } };",
    ],
    ["compared with one into other memory", "/*!*/ if (a == b) return;"],
    ["reference to an element", "/*!*/ float &r = a[i];\n(&r)[1] = 1;"],
    [
      "overloaded",
      "/*!*/ set(a + i, 1);",
      "__device__ void set(float *p, int v) { p[1] = v; }\n__device__ void set(int *p, int v) { p[1] = v; }",
    ],
    ["hidden", "float *p = a + i;\n{ int a = 1;\n/*!*/ p[a] = 1; }"],
    ["cannot parse", "/*!*/ FOR_EACH(j, n) a[j] = 1 }{;"],
    ["cannot find", "a[i] = 1;", '/*!*/ #include "absent.h"'],
    ["depends on a condition", "/*!*/ a[i * STEP] = 1;", "#if WIDE\n#define STEP 4\n#else\n#define STEP 1\n#endif"],
    ["expand to too much", "/*!*/ a[i] = D(D(D(D(D(D(D(D(1))))))));", "#define D(x) x + x + x + x + x + x + x + x"],
    ["nests deeper", `/*!*/ a[i] = ${"(".repeat(500)}1${")".repeat(500)};`],
  ])("where a pointer or the code %s (%#)", (reason, body, before = "") =>
    expectRefused(kernel("structure a[n][4]", body, before), reason),
  );

  test("where a pointer may lead into two layouts, or into the middle of either of two arrays", async () => {
    await expectRefused(
      kernel("structure a[n][4]\n// kernelsmith: structure b[n][2]", "/*!*/ float *p = i ? a : b; p[0] = 1;"),
      "one structure or grid annotation",
    );
    await expectRefused(
      kernel("structure a[n][4], b[n][4]", "float *p = i ? a + 1 : b + 2;\n/*!*/ p[0] = 1;"),
      "Choose the array first",
    );
  });

  test.each([
    ["packed", "/*!*/ struct __attribute__((packed)) S { char k; float x; };", "a[i].x = 1;"],
    ["aligned member", "/*!*/ struct __attribute__((aligned)) S { float x, y, z; };", "a[i].x = 1;"],
    [
      "held while the array changes",
      "struct S { float3 p; };",
      "/*!*/ const float3 &p = a[i].p;\na[i].p.x = 1; b[i] = p.x;",
    ],
    [
      "a lambda takes a reference",
      "struct S { float x; };",
      "auto clear = [](auto &&s) { s.x = 0; };\n/*!*/ clear(a[i]);",
    ],
    ["its own assignment", "struct S { float x; __device__ void operator=(const S &) {} };", "/*!*/ a[i] = a[0];"],
    ["no default constructor", "struct S { float x; __device__ S(float) {} };", "/*!*/ S s = a[i];"],
    ["bit field", "/*!*/ struct S { int k : 3; float x; };", "a[i].x = 1;"],
    ["holds a pointer", "struct S { float x;\n/*!*/ S *next; };", "a[i].x = 1;"],
    ["size of real is not known", "struct S {\n/*!*/ real x; };", "a[i].x = 1;"],
    ["address of a member", "struct S { float x, y; };", "/*!*/ float *p = &a[i].x; p[1] = 1;"],
    ["member array is used as a pointer", "struct S { float x[2]; };", "/*!*/ float *p = a[i].x; p[1] = 1;"],
    ["method", "struct S { float x; __device__ void clear() { x = 0; } };", "/*!*/ a[i].clear();"],
  ])("for a struct: %s", (reason, before, body) =>
    expectRefused(kernel("structure a[n]", body, before, "S *a"), reason),
  );
});

test.each([
  ["structur a[n]", "Did you mean structure"],
  ["structure aa[n][2]", "no parameter aa. Did you mean a"],
  ["structure a[m][2]", "names m, which is no parameter"],
  ["structure a[n +][2]", "not an expression"],
  ["structure a[n]", "not a plain struct"],
  ["structure a[n][2], b[n][3]", "different extents"],
  ["structure n[n][2]", "not a plain pointer"],
  ["grid a[n]", "2 to 6 extents"],
  ["grid a[n][n], a[n][n]", "named twice"],
  ["discrete a[n]", "several arrays"],
  ["sweep", "needs the parameters"],
  ["coalesce", "nothing in run can be staged"],
])("the annotation %s is refused", (annotation, reason) =>
  expectRefused(kernel(annotation, "a[i] = 1;").replace("// kernelsmith", "/*!*/ // kernelsmith"), reason),
);

describe("staging is refused", () => {
  const loop = (body) => `for (int j = 0; j < n; j++) {\n${body}\n}`;
  test.each([
    ["leave the loop early", loop("b[i] += a[i * n + j];\n/*!*/ if (b[i] > 1) break;")],
    ["already work together", loop("b[i] += a[i * n + j];\n/*!*/ __syncthreads();")],
    ["may not agree", "/*!*/ for (int j = 0; j < c[i]; j++) b[i] += a[i * n + j];"],
    ["not of the form", "/*!*/ for (int j = 0; j < n; j += 2) b[i] += a[i * n + j];"],
    ["Give its length", loop("/*!*/ if (c[j]) b[i] += a[i * n + j];")],
    ["does not write every element", loop("/*!*/ if (c[j]) a[i * n + j] = 1;")],
    ["does not write every element", loop("/*!*/ a[i * n + 2 * j] = 1;")],
    ["would miss what is in the tile", loop("a[i * n + j] =\n/*!*/ a[i * n];")],
    ["would miss what is in the tile", `/*!*/ float &first = a[i * n];\n${loop("a[i * n + j] = first;")}`],
    [
      "would miss what is in the tile",
      `/*!*/ auto first = [&] { return a[i * n]; };\n${loop("a[i * n + j] = first();")}`,
    ],
    ["inside a loop", `for (int k = 0; k < n; k++)\n/*!*/ if (c[k] == i) return;\n${loop("b[i] += a[i * n + j];")}`],
    ["idle ones would be left out", `if (i >= n) return;\n/*!*/ __syncthreads();\n${loop("b[i] += a[i * n + j];")}`],
    ["may not know m", `if (i >= n) return;\nint m = c[0];\n/*!*/ for (int j = 0; j < m; j++) b[i] += a[i * n + j];`],
    ["only an if or a for", `/*!*/ while (b[i] < 1) ${loop("b[i] += a[i * n + j];")}`],
  ])("where %s (%#)", (reason, body) => expectRefused(kernel("coalesce a", body), reason));

  test("but without names, the other arrays are staged, with a note", async () => {
    const { parameters, notes } = await rewriteText(
      kernel("coalesce", loop("if (c[j]) a[i * n + j] = 1;\nb[4 * i] = 0;")),
      "k.cu",
    );
    expect(Object.keys(parameters)).toEqual(["STAGE_C", "LOOP_LENGTH"]);
    expect(notes).toEqual([
      expect.stringMatching(/k.cu:6: a is not staged/),
      expect.stringMatching(/k.cu:7: b is not staged.*does not coalesce/),
    ]);
  });
});

test.each([
  ["common to all tasks", "/*!*/ b[i] = a[i];"],
  ["share the variable total", "/*!*/ total += a[i];", "__device__ float total;"],
  ["__shfl_down_sync relies on a warp", "/*!*/ a[i] = __shfl_down_sync(~0u, a[i], 1);"],
  ["volatile shared", "/*!*/ volatile __shared__ float s[32]; s[i] = 1;"],
  ["whether a barrier is reached", "if (a[0] > 0)\n/*!*/ __syncthreads();"],
  ["whether a barrier is reached", "int k = 0;\nif (a[0] > 0) k = 1;\n/*!*/ if (k) return;\n__syncthreads();"],
  [
    "whether a barrier is reached",
    "wait(a[0]);",
    "__device__ void wait(int k) { while (k--)\n/*!*/ __syncthreads(); }",
  ],
  ["reached from a constructor", "Place p; a[p.x] = 1;", "/*!*/ struct Place { int x = threadIdx.x; };"],
  ["reached from a constructor", "a[own()] = 1;", "/*!*/ __device__ int own(int t = threadIdx.x) { return t; }"],
  [
    "reached from a constructor",
    "float *s = Shared(); a[i] = s[i];",
    "struct Shared { __device__ operator float *() {\n/*!*/ extern __shared__ float all[]; return all; } };",
  ],
  ["used whole", "/*!*/ dim3 t = threadIdx; a[t.x] = 1;"],
])("a sweep is refused: %s (%#)", (reason, body, before = "") =>
  expectRefused(kernel("sweep a", body, before), reason),
);
