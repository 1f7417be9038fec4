import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import fc from "fast-check";
import { loadProblem, loadSpace } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { needsPython, python } from "../support/needs.js";

const t1 = (TuningParameters, Conditions = [], KernelSpecification = undefined) =>
  folderWith({ "p.json": { ConfigurationSpace: { TuningParameters, Conditions }, KernelSpecification } })("p.json");
const valuesOf = async (Values) => (await loadSpace(t1([{ Name: "A", Values }]))).parameters[0].values;

/** An expression's values for i = 0 to 5. */
async function generated(DataSource) {
  const Arguments = [{ Name: "x", Type: "double", MemoryType: "Vector", Size: 6, FillType: "Generator", DataSource }];
  const problem = await loadProblem(
    t1([{ Name: "A", Values: [1] }], [], { Language: "C", KernelName: "f", KernelFile: "f.c", Arguments }),
  );
  return [...problem.args.x.data].map((value) => value + 0);
}

test.each([
  ["[1, 2] + list(range(32, 96+1, 32))", [1, 2, 32, 64, 96]],
  ["[2**i for i in range(6) if i % 2]", [2, 8, 32]],
  ["[i * j for i in (1, 10) for j in range(3, 0, -1)]", [3, 2, 1, 30, 20, 10]],
  ["[-7 // 2, -7 % 3, 7 % -3, 7 / 2, -2**2, 2**-1, 2**3**2]", [-4, 2, -2, 3.5, 0.5, 512]],
  ["[1 < 2 < 3, 3 > 2 > 2]", [true, false]],
  ["[not 0 and 5, not 1 or 7, 0 or 2 and 3]", [5, 7, 3]],
  ["['float', \"double\"]", ["float", "double"]],
  ["[round(0.5), round(1.5), round(-2.5), round(2.675, 2), round(1250, -2)]", [0, 2, -2, 2.67, 1200]],
  ["[(3**40 + 1) % 1000, 2**64 >> 60, math.ceil(2.1), sum(i for i in range(4))]", [802, 16, 3, 6]],
  ["[1,\n 2]  # a comment", [1, 2]],
])("%s", async (text, values) => {
  expect(await valuesOf(text)).toEqual(values);
});

test("a generator keeps integers exact past 2^53, and takes only the branch that Python takes", async () => {
  expect(await generated("(i + 2**52) * 1000003 % 7")).toEqual(
    [0, 1, 2, 3, 4, 5].map((i) => Number(((BigInt(i) + 2n ** 52n) * 1000003n) % 7n)),
  );
  expect(await generated("60 // i if i else -1")).toEqual([-1, 60, 30, 20, 15, 12]);
});

test("a condition compares strings, and max ranges over a parameter's values", async () => {
  const parameters = [
    { Name: "T", Type: "string", Values: "['a', 'b']" },
    { Name: "N", Type: "int", Values: "[1, 2, 4]" },
  ];
  const space = await loadSpace(
    t1(parameters, [{ Expression: "T == 'a' or N == max(N)" }, { Expression: "N not in [2]" }]),
  );
  expect([...space.points()].map((point) => Object.values(space.configuration(point)).join("")).sort()).toEqual([
    "a1",
    "a4",
    "b4",
  ]);
});

test.each([
  ["range(10**12)", /limit is 1000000/],
  ["[9**9**9]", /more than 256 bits/],
  ["[1 << 10**9]", /more than 256 bits/],
  ["[0] * 10**10", /limit is 1000000/],
  ["[0 for a in range(10**5) for b in range(10**5) if b < 0]", /limit of 20000000 steps/],
  [`${"(".repeat(5000)}1${")".repeat(5000)}`, /nested more than 200 deep/],
  ["[1 // 0]", /divides by zero/],
  ["[1, 2", /not valid Python/],
  ["1) + (2", /see the \) at character 2/],
  ["[].constructor", /see the \. at character 3/],
  ["constructor('x')", /not among the functions/],
])("refuses %#", async (text, message) => {
  await expect(valuesOf(text)).rejects.toThrow(message);
});

test("text from a file is never run", async () => {
  const mark = folderWith()("mark");
  for (const text of [`__import__('os').system('touch ${mark}')`, `require('fs').writeFileSync('${mark}', '')`]) {
    await expect(valuesOf(text)).rejects.toThrow(/not in the part of it that is evaluated/);
  }
  expect(existsSync(mark)).toBe(false);
});

test("a cap on a resource cuts branches early, and loses nothing", async () => {
  const list = fc.uniqueArray(fc.integer({ min: -2, max: 9 }), { minLength: 1, maxLength: 5 });
  const values = fc.oneof(
    list,
    list.map((items) => [...new Set(items.map(Math.abs))].sort()),
  );
  const property = fc.asyncProperty(fc.tuple(values, values, values), fc.nat(80), async (lists, cap) => {
    const parameters = lists.map((Values, index) => ({ Name: "ABC"[index], Values }));
    const space = await loadSpace(t1(parameters, [`(A + 1) * B + 2 * C <= ${cap}`, "(A + C) % 3 != 0"]));
    const all = lists[0].flatMap((a) => lists[1].flatMap((b) => lists[2].map((c) => [a, b, c])));
    const valid = all.filter(([a, b, c]) => (a + 1) * b + 2 * c <= cap && (a + c) % 3 !== 0);
    const found = [...space.points()].map((point) => Object.values(space.configuration(point)));
    expect(found.map(String).sort()).toEqual(valid.map(String).sort());
  });
  await fc.assert(property, { seed: 3, numRuns: 200 });
  const many = Array.from({ length: 20 }, (_, index) => ({ Name: `P${index}`, Values: "range(10)" }));
  expect((await loadSpace(t1(many, [`${many.map(({ Name }) => Name).join(" + ")} <= 2`]))).size).toBe(231);
});

test("any text either parses or is refused as input", async () => {
  const pieces = [
    ..."()[]{},:.'\"#-~1",
    " for ",
    " in ",
    " if ",
    " else ",
    " not ",
    "**",
    "i",
    "max",
    "0x",
    "1e",
    "True",
  ];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((parts) => parts.join(""));
  for (const each of fc.sample(text, { seed: 4, numRuns: 1000 })) {
    expect(
      await valuesOf(each).then(
        () => "InputError",
        ({ name }) => name,
      ),
      each,
    ).toBe("InputError");
  }
});

describe("beside Python itself", () => {
  needsPython();

  test("random expressions have the same values, or fail in both", async () => {
    const symbols = ["+", "-", "*", "/", "//", "%", "<", "<=", "==", "!=", ">", ">=", "and", "or"];
    const { expression } = fc.letrec((tie) => ({
      atom: fc.oneof(
        { depthSize: 1 },
        fc.constantFrom("i", "i", "1", "2", "3", "7", "0.5", "True", "-i", "i ** 2", "(i & 3 | 4)"),
        tie("expression").map((inner) => `(${inner})`),
        fc.tuple(tie("expression"), tie("atom")).map(([a, b]) => `max(${a}, ${b})`),
      ),
      run: fc
        .tuple(
          tie("atom"),
          fc.array(fc.tuple(fc.constantFrom(...symbols), tie("atom"), fc.boolean()), { maxLength: 4 }),
        )
        .map(
          ([first, rest]) =>
            first +
            rest
              .map(([symbol, atom, not]) => ` ${symbol} ${not && /^[ao]/.test(symbol) ? "not " : ""}${atom}`)
              .join(""),
        ),
      expression: fc.oneof(
        tie("run"),
        tie("run").map((run) => `not ${run}`),
        fc.tuple(tie("run"), tie("atom"), tie("atom")).map(([a, b, c]) => `${a} if ${b} else ${c}`),
      ),
    }));
    const texts = fc.sample(expression, { seed: 2, numRuns: 600 });
    const script = `import json, sys
def values(text):
    try: return [float(eval(text, {"i": i})) + 0.0 for i in range(6)]
    except ZeroDivisionError: return None
print(json.dumps([values(text) for text in json.load(sys.stdin)]))`;
    const expected = JSON.parse(
      execFileSync(python, ["-c", script], { input: JSON.stringify(texts), encoding: "utf8" }),
    );
    expect(expected.filter(Boolean).length).toBeGreaterThan(250);
    for (const [index, text] of texts.entries()) {
      expect(await generated(text).catch((error) => (/by zero/.test(error.message) ? null : error)), text).toEqual(
        expected[index],
      );
    }
  });
});
