import { chmodSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineProblem, i32, output, tune } from "kernelsmith";
import { afterEach, expect, test, vi } from "vitest";
import { folderWith, linesOf } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, range, statusesOf } from "../support/problems.js";

needsDevice("c");
afterEach(() => vi.unstubAllEnvs());

/** Each variant must work out A for itself. Gives the statuses, and how many candidates each build served. */
async function run(source, others = {}) {
  const at = folderWith({ cc: '#!/bin/sh\ncase "$*" in *-shared*) echo built >> "$0.log";; esac\nexec cc "$@"\n' });
  chmodSync(at("cc"), 0o755);
  vi.stubEnv("CC", at("cc"));
  // Rounds grow from one candidate for each core, so later ones have several for each.
  const values = range(6 * availableParallelism(), 1);
  const args = { y: output(Int32Array, 1), a: (p) => i32(p.A) };
  const problem = defineProblem({
    kernel: { source, language: "c", entry: "f" },
    parameters: { A: values, ...others },
    args,
    reference: { y: [1] },
  });
  const statuses = statusesOf(await tune(problem, exhaustive));
  return { statuses, shared: linesOf(at("cc.log")).length < values.length };
}

test("variants that are built together keep their own macros, types, functions and state", {
  tags: ["slow"],
}, async () => {
  const { statuses, shared } = await run(`// A comment first.
    #include <limits.h>
    #include <math.h>
    #if A % 2
    #define ODD
    #undef CHAR_BIT
    #endif
    #ifndef COPY
    #define COPY A
    #endif
    enum size { SIZE = A, OTHER };
    typedef struct cell { char bytes[SIZE]; } cell;
    static int owner = 0;
    static int table[2] = {A, A};
    int helper(void);
    int helper(void) { return sizeof(cell); }
    void f(int *y, int a) {
      if (!owner) owner = A;
    #ifdef ODD
      int parity = 1;
    #else
      int parity = CHAR_BIT - 8;
    #endif
      y[0] = parity == a % 2 && owner == a && helper() == a && table[1] == a && COPY == a && lround(exp(log(a))) == a;
    }`);
  expect([new Set(statuses), shared]).toEqual([new Set(["ok"]), true]);
});

test("a helper is specialised for its caller, as it would be alone", async () => {
  const { statuses, shared } = await run(`
    static __attribute__((noinline)) int isKnown(int n) { return __builtin_constant_p(n); }
    void f(int *y, int a) {
    #ifdef __clang__
      y[0] = 1;
    #else
      y[0] = isKnown(A);
    #endif
    }`);
  expect([new Set(statuses), shared]).toEqual([new Set(["ok"]), true]);
});

test("a variant that does not compile or link fails alone", async () => {
  const { statuses } = await run(
    "void absent(void);\nvoid f(int *y, int a) { char x[A == 3 ? -1 : 1]; if (A == 5) absent(); y[0] = 1; }",
  );
  expect(statuses).toEqual(statuses.map((_, index) => (index === 2 || index === 4 ? "compile-error" : "ok")));
});

test("a parameter that clashes with a header fails in every variant", async () => {
  const { statuses } = await run("#include <math.h>\nvoid f(int *y, int a) { y[0] = 1; }", { cos: [1] });
  expect(new Set(statuses)).toEqual(new Set(["compile-error"]));
});

test.each([
  [
    "a name made by a macro",
    "#define DECLARE(n) static int n##_value = A;\nDECLARE(my)\nvoid f(int *y, int a) { y[0] = my_value == a; }",
  ],
  [
    "a variable declared by a macro",
    "#define STATE static int owner;\nSTATE\nvoid f(int *y, int a) { if (!owner) owner = A; y[0] = owner == a; }",
  ],
  [
    "a pointer to a function",
    "static int g(void) { return A; }\nstatic int (*h)(void);\nvoid f(int *y, int a) { if (!h) h = g; y[0] = h() == a; }",
  ],
  [
    "a name with an underscore",
    "static int _owner;\nvoid f(int *y, int a) { if (!_owner) _owner = A; y[0] = _owner == a; }",
  ],
  [
    "an array of pointers to functions",
    "static int g(void) { return A; }\nstatic int (*h[1])(void);\nvoid f(int *y, int a) { if (!*h) *h = g; y[0] = (*h)() == a; }",
  ],
  [
    "a pragma that lasts",
    "typedef struct { char c; int i; } S;\n#pragma pack(1)\nvoid f(int *y, int a) { y[0] = sizeof(S) == 8; }",
  ],
])("%s is still right", async (_, source) => {
  expect(new Set((await run(source)).statuses)).toEqual(new Set(["ok"]));
});
