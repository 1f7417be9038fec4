// Kernels put together at random, in the ways that people write them. All compute on integers, so results are exact.
import fc from "fast-check";
import { i32, inout, input } from "kernelsmith";
import { GPU_H, numbers } from "../support/rewriting.js";

const some = (items) => fc.array(fc.constantFrom(...items), { minLength: 2, maxLength: 5 });
const size = (min, max) => fc.noBias(fc.integer({ min, max }));

const HELPERS = `${GPU_H}typedef int cell;
typedef GLOBAL cell *Cells;
#define TWICE(v) ((v) + (v))
#define OWN(column) a[i * w + (column)]
DEVICE int flat(int row, int column, int width) { return row * width + column; }
DEVICE int sum_of(GLOBAL const cell *from, int count) { int sum = 0; while (count--) sum += *from++; return sum; }
DEVICE void raise(Cells row, int column, int by) { row[column] += by + sum_of(row, 1); }
DEVICE void flip(GLOBAL cell *one) { *one = -*one; }
`;

/** A thread reads anything of b, and changes only its own row of a. */
const ROW_STATEMENTS = [
  "for (int k = 0; k < w; k++) a[i * w + k] += b[flat(i, k, w)];",
  "OWN(w - 1) += TWICE(b[(i + 1) % n * w]);",
  "{ Cells row = a + i * w; *row ^= 5; row[w / 2] += 3; }",
  "{ GLOBAL cell *p = &a[i * w + w - 1]; for (int k = 0; k < w; k++) *p-- += k; }",
  "raise(&a[i * w], w - 1, sum_of(b + i * w, w));",
  "if (i > 0) OWN(0) += b[i * w - 1];",
  "if (i + 1 < n) OWN(0) += b[i * w + w];",
  "{ u32 before = i - 1u; if (before < (u32)n) OWN(0) += b[before * w]; }",
  "OWN(0) += b[b[i * w] % (n * w)];",
  "{ int at = i * w; a[at++] += 1; if (w > 1) a[at] += 2; }",
  "ATOMIC_ADD(&OWN(0), 7); flip(a + i * w);",
  "{ GLOBAL const cell *either = i % 2 ? b : a; OWN(0) += either[i * w + w - 1]; }",
  "{ int row = i; int start = row * w; row = 0; a[start] += b[row * w]; }",
  "\n#if EXTRA\n  OWN(0) += b[0];\n#else\n  OWN(0) -= b[w - 1];\n#endif\n",
];

/** Plain numbers as records, or as a grid of two or three dimensions, whatever the kernel takes them for. */
export const flatKernels = fc
  .record({
    statements: some(ROW_STATEMENTS),
    n: size(1, 150),
    w: size(1, 11),
    annotation: fc.constantFrom(
      "structure a[n][w], b[n][w]",
      "discrete a[w][n], b[w][n]",
      "grid a[n][w], b[n][w]",
      "grid a[w][1][n], b[w][1][n]",
    ),
  })
  .map(({ statements, n, w, annotation }) => ({
    source: `${HELPERS}// kernelsmith: ${annotation}
KERNEL void run(Cells a, GLOBAL const cell *b, int n, int w) {
  const int i = INDEX(0);
  if (i >= n) return;
  ${statements.join("\n  ")}
}`,
    args: { a: inout(numbers(n * w)), b: input(numbers(n * w, 2)), n: i32(n), w: i32(w) },
    launch: { threads: n, group: 16 },
  }));

export const discreteKernels = fc
  .record({
    statements: some([
      "x[i] += y[(i + 1) % n];",
      "z[i] = sum_of(y, i % 5);",
      "flip(&z[i]);",
      "{ Cells p = x + i; p[0] += z[i]; }",
    ]),
    n: size(5, 150),
  })
  .map(({ statements, n }) => ({
    source: `${HELPERS}// kernelsmith: discrete x[n], y[n], z[n]
KERNEL void run(Cells x, GLOBAL const cell *restrict y, Cells z, int n) {
  const int i = INDEX(0);
  if (i < n) { ${statements.join(" ")} x[i]++; }
}`,
    args: { x: inout(numbers(n)), y: input(numbers(n, 2)), z: inout(numbers(n, 3)), n: i32(n) },
    launch: { threads: n, group: 16 },
  }));

const MEMBERS = {
  "u8 k;": [1, 1],
  "short h;": [2, 2],
  "u64 big;": [8, 8],
  "int2 pair;": [8, 8],
  "short few[3];": [6, 2],
};

export const structKernels = fc
  .record({
    members: fc.shuffledSubarray(Object.keys(MEMBERS)),
    statements: some([
      "a[i].x += b[(i + 1) % n].in.v[1];",
      "for (int k = 0; k < 2; k++) a[i].in.v[k] = b[i].in.v[1 - k] + k;",
      "{ Thing own = b[i]; own.x += a[i].x; a[i] = own; }",
      "{ GLOBAL Thing *p = a + i; p->x ^= (*p).in.v[0]; }",
      "grow(&a[i], b[n - 1 - i]);",
      "a[i].in = b[0].in;",
      "ATOMIC_ADD(&a[i].x, 3);",
    ]),
    n: size(1, 150),
  })
  .map(({ members, statements, n }) => {
    const ownStatements = members
      .map((member) => /(\w+)(\[3\])?;/.exec(member))
      .map(([, name, isArray]) => {
        const part = isArray ? `${name}[i % 3]` : name === "pair" ? "pair.y" : name;
        return `a[i].${part} += b[i].${part};`;
      });
    const sizes = [...members.map((member) => MEMBERS[member]), [4, 4], [8, 4]];
    const end = sizes.reduce((offset, [bytes, alignment]) => Math.ceil(offset / alignment) * alignment + bytes, 0);
    const strictest = Math.max(...sizes.map(([, alignment]) => alignment));
    // Padding is left at 0, since copying a whole struct may or may not copy it.
    const data = (seed) => {
      const [stride, noise] = [Math.ceil(end / strictest) * strictest, numbers(n * end, seed)];
      const bytes = new Uint8Array(n * stride);
      for (let record = 0; record < n; record++) {
        sizes.reduce((offset, [length, alignment]) => {
          const start = Math.ceil(offset / alignment) * alignment;
          for (let at = start; at < start + length; at += alignment)
            bytes[record * stride + at] = noise[record * end + at];
          return start + length;
        }, 0);
      }
      return bytes;
    };
    return {
      source: `${GPU_H}struct Inner { int v[2]; };
typedef struct { ${members.join(" ")} int x; struct Inner in; } Thing;
DEVICE void grow(GLOBAL Thing *thing, Thing by) { thing->x += by.x; thing[0].in.v[1]++; }
// kernelsmith: structure a[n], b[n]
KERNEL void run(GLOBAL Thing *a, GLOBAL const Thing *b, int n) {
  const int i = INDEX(0);
  if (i >= n) return;
  ${[...statements, ...ownStatements, "a[i].x++;"].join("\n  ")}
}`,
      args: { a: inout(data(1)), b: input(data(2)), n: i32(n) },
      launch: { threads: n, group: 16 },
    };
  });

/** Each has a hole for the rest of the kernel. */
const GUARDS = [
  (rest) => `if (i >= n) return;\n${rest}`,
  (rest) => `if (i < n) {\n${rest}\n}`,
  (rest) => `if (i >= n) { return; } else {\n${rest}\n}`,
  (rest) => `if (THREAD(1) == 0) for (int i = INDEX(0); i < n; i += THREADS(0) * GROUPS(0)) {\n${rest}\n}`,
];
const FURTHER_GUARDS = [
  (rest) => rest,
  (rest) => `if (c[i] % 5 == 0) { sums[i] = -1; return; }\nconst int bias = c[i] / (1 + i); sums[i] += bias;\n${rest}`,
  (rest) => `if (c[i] % 3) {\n${rest}\n} else sums[i] = -2;`,
  (rest) => `for (int round = 0; round < 2; round++) {\n${rest}\nif (sums[i] % 7 == 0) return;\n}`,
  (rest) => `if (w > 1) {\n${rest}\n}`,
];
const HEADERS = [
  "for (int j = 0; j < w; j++)",
  "for (int j = i % 2; j < i % 2 + w - 1; j++)",
  "for (u32 j = 1; j <= w - 1; ++j)",
  "int j;\n#pragma unroll 2\nfor (j = w / 2; j < w; j += 1)",
];
const LOOP_STATEMENTS = [
  "sum += b[i * 3 * w + j] * c[j];",
  "sum += b[(i * w + j) * 3] - b[(i * w + j) * 3 + 2];",
  "{ const int at = i * w + j; a[at] += sum; }",
  "if (sum % 2) a[i * w + j] = 1; else a[i * w + j] = sum;",
  "sum ^= row[j] + row[j + 2];",
  "for (int k = 0; k < 3; k++) sum += c[k + 1] * j;",
  "sum += b[c[i] % n * w + j];",
];

export const stagedKernels = fc
  .record({
    guard: fc.constantFrom(...GUARDS),
    further: fc.constantFrom(...FURTHER_GUARDS),
    header: fc.constantFrom(...HEADERS),
    statements: some(LOOP_STATEMENTS),
    n: size(1, 70),
    w: size(2, 75),
    group: fc.constantFrom([16], [24], [8, 2]),
  })
  .map(({ guard, further, header, statements, n, w, group }) => ({
    source: `${GPU_H}// kernelsmith: coalesce
KERNEL void run(GLOBAL int *sums, GLOBAL int *a, GLOBAL const int *b, GLOBAL const int *c, int n, int w) {
const int i = INDEX(0) * THREADS(1) + THREAD(1);
${guard(`sums[i] = 1;\n${further(`GLOBAL const int *row = b + i * w;\nint sum = c[i];\n${header} {\nsum += b[i * w + j];\n${statements.join("\n")}\nsum %= 1000;\n}\nsums[i] += sum;`)}`)}
}`,
    args: {
      sums: inout(numbers(n)),
      a: inout(numbers(n * w)),
      b: input(numbers(3 * n * w, 2)),
      c: input(numbers(n + w + 4, 3)),
      n: i32(n),
      w: i32(w),
    },
    launch: { threads: [Math.ceil(n / (group[1] ?? 1)), group[1] ?? 1], group },
  }));

/** Every thread of a group runs these, so each may have a barrier. */
const GROUP_STATEMENTS = [
  "sum += THREAD(0) + 10 * GROUP(0) + 100 * THREADS(1) + GROUPS(1);",
  "tile[THREAD(1)][THREAD(0)] = sum; BARRIER(); sum += tile[0][(THREAD(0) + 1) % THREADS(0)]; BARRIER();",
  "if (THREAD(0) + THREAD(1) == 0) one = sum; BARRIER(); sum += one; BARRIER();",
  "line[place()] = sum; BARRIER(); sum += pair(line); BARRIER();",
  "sum += b[(i + shift) % n] * shift;",
  "if (shift % 2) sum = -sum;",
];

export const sweptKernels = fc
  .record({
    together: fc.subarray(GROUP_STATEMENTS),
    statements: some(ROW_STATEMENTS.filter((each) => !each.includes("either"))),
    n: size(1, 40),
    w: size(1, 5),
    tasks: size(2, 21),
  })
  .map(({ together, statements, n, w, tasks }) => ({
    source: `${HELPERS}DEVICE int place(void) { return THREAD(1) * THREADS(0) + THREAD(0); }
DEVICE int pair(IN_SHARED const int *line) { return line[0] + line[1]; }
// kernelsmith: sweep a, shift
KERNEL void run(Cells a, GLOBAL const cell *b, int n, int w, const int shift) {
  ${together.some((each) => each.includes("BARRIER")) ? "SHARED int tile[2][4], line[8], one;" : ""}
  const int i = INDEX(1) * EXTENT(0) + INDEX(0);
  int sum = shift + (i < n ? a[i * w] : 0);
  ${together.join("\n  ")}
  if (i >= n) return;
  ${statements.join("\n  ")}
  OWN(0) += sum;
}`,
    args: { a: inout(numbers(n * w)), b: input(numbers(n * w, 2)), n: i32(n), w: i32(w), shift: i32(0) },
    launch: { threads: [12, 4], group: [4, 2] },
    tasks: Array.from({ length: tasks }, (_, shift) => ({ a: numbers(n * w, 5 + shift), shift })),
  }));
