import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { exportChoices, nearestChoice, readRecordings, writeResults } from "kernelsmith";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { inProject, needsCommand, needsDevice } from "../support/needs.js";
import { accumulating, listening, tunerOn, valuesOf } from "../support/runtime.js";

const NASTY = 'a"b\\ */ /* ??/ \n\u2028 $' + "{x} é1 🙂\\";

/** A recording of one configuration, which failed if it has no time. */
const recorded = (device, size, configuration, timeMs: number | null = 1) => ({
  kernel: "blur",
  device,
  size,
  parameters: Object.entries(configuration).map(([name, value]) => ({ name, values: [value], float: false })),
  results: [{ configuration, status: timeMs ? "ok" : "crash", timeMs, samplesMs: timeMs ? [timeMs] : [] }],
});
const blurs = [
  recorded("NVIDIA A100", { n: 100 }, { WG: 1 }),
  recorded("NVIDIA A100", { n: 400 }, { WG: 2 }),
  recorded("nvidia a100 PCIe", { n: 100 }, { WG: 3 }),
  recorded("AMD MI250", { n: 9000 }, { WG: 4 }),
];
const jsonIn = (path) => JSON.parse(readFileSync(path, "utf8"));
const bytesOf = (text) => `"${[...Buffer.from(text)].map((byte) => `\\x${byte.toString(16)}`).join("")}"`;

/** Compiles and runs a program that includes these exports, and gives the words it prints. */
function runC(at, names, body, compiler = ["cc", "-std=c99"]) {
  const includes = names.map((name) => `#include "${name}.h"\n`).join("");
  writeFileSync(at("main.c"), `#include <assert.h>\n#include <stdio.h>\n${includes}int main(void) {\n${body}\n}\n`);
  const strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
  execFileSync(compiler[0], [...compiler.slice(1), ...strict, at("main.c"), "-o", at("main")]);
  return execFileSync(at("main"), { encoding: "utf8" }).split(/\s+/).filter(Boolean);
}

const load = (source) => import(`data:text/javascript;base64,${Buffer.from(source).toString("base64")}`);

test("version 1 of the JSON is what is written, and still opens", () => {
  const [out, sample] = [folderWith()("blur.json"), jsonIn(inProject("test/samples/export-version-1.json"))];
  exportChoices(out, blurs);
  expect(jsonIn(out)).toEqual(sample);
  const chosen = (device, n) => nearestChoice(sample, device, { n }).WG;
  expect([chosen("NVIDIA A100", 200), chosen("NVIDIA A100", 201), chosen("nvidia a100 PCIe", 400)]).toEqual([1, 2, 3]);
  expect([chosen("A100-pcie", 400), chosen("amd", 1), chosen("Apple M2", 5000)]).toEqual([3, 4, 4]);
  expect(() => nearestChoice({ ...sample, version: 2 }, "")).toThrow("version 2");
  expect(() => nearestChoice("blur.json", "")).toThrow("parsed contents");
});

test("the faster of two wins, and other tools' sizes are x, y and z", () => {
  const theirs = { ...recorded(undefined, undefined, { WG: 4 }), problemSize: [8, "WG * 2", 3] };
  const twice = [3, 1, 2].map((timeMs) => recorded("a", { n: 1 }, { WG: timeMs }, timeMs));
  expect(exportChoices(folderWith()("out.json"), [...twice, theirs]).table.choices).toEqual([
    { device: "a", size: { n: 1 }, configuration: { WG: 1 }, timeMs: 1 },
    { device: "", size: { x: 8, z: 3 }, configuration: { WG: 4 }, timeMs: 1 },
  ]);
});

test("the command warns, refuses, and never writes over results", { tags: ["slow"] }, async () => {
  const at = folderWith({ "again.json": readFileSync(inProject("test/samples/export-version-1.json")) });
  const files = {
    a: blurs[0],
    b: blurs[3],
    other: recorded("a", {}, { T: 1 }),
    bad: recorded("a", {}, { T: 1 }, null),
  };
  for (const [name, recording] of Object.entries(files)) writeResults(at(`${name}.json`), recording);
  const before = readFileSync(at("b.json"), "utf8");
  const cases = [
    ["a.json bad.json b.json again.json", 0, /Warning: bad.json: no configuration worked.*\nWrote 2 choices/],
    ["a.json b.json", 2, /b.json holds results/],
    ["b.json ./b.json", 2, /being read/],
    ["b.json", 2, /then the file to write/],
    ["a.json other.json out.h", 2, /a.json has the parameters WG, but other.json has T/],
    ["bad.json out.h", 2, /no configuration worked in bad.json/],
  ];
  const check = async ([words, status, message]) =>
    expect(await cli(["export", ...words.split(" ")], { cwd: at() })).toEqual({
      status,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  await Promise.all(cases.map(check));
  expect([readFileSync(at("b.json"), "utf8"), existsSync(at("out.h"))]).toEqual([before, false]);
  expect(() => exportChoices(at("out.txt"), blurs)).toThrow("cannot tell a format");
  expect(() => exportChoices(at("out.h"), blurs, { format: "rust" })).toThrow("no export format");
  expect(() => exportChoices(at("out.h"), blurs, { name: "a b" })).toThrow("must be a letter");
  expect(() => exportChoices(at("out.h"), [recorded("a\0b", {}, {})])).toThrow("NUL");
});

const awkward = [
  { class: NASTY, "a-b": 0.5, a_b: 2 ** 40, ["__proto__"]: true, [NASTY]: 1e20, mixed: "x" },
  { class: "", "a-b": 2, a_b: -1, ["__proto__"]: false, [NASTY]: 1, mixed: 7 },
].map((configuration, index) => ({
  ...recorded(NASTY, { int: index + 1, ["__proto__"]: NASTY }, configuration),
  kernel: NASTY,
}));

test("the module type-checks, and keeps text as text", async () => {
  const at = folderWith({
    "use.ts": `import { lookup } from "./odd";
      type Values = Readonly<Record<string, number | string | boolean>>;
      export const start: (size: Values) => Values = (size) => lookup("", size);
      export const half: number = lookup("")["a-b"];
      // @ts-expect-error
      lookup("").missing;`,
  });
  exportChoices(at("odd.ts"), awkward);
  const checks = { strict: true, noUncheckedIndexedAccess: true, noUnusedLocals: true, skipLibCheck: true };
  const options = { ...checks, target: ts.ScriptTarget.ES2020, lib: ["lib.es2020.d.ts"], types: [] };
  const program = ts.createProgram([at("use.ts")], options);
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);
  program.emit();
  const { lookup, choices } = await load(readFileSync(at("odd.js")));
  expect(JSON.stringify(choices)).toBe(JSON.stringify(exportChoices(at("odd.json"), awkward).table.choices));
  expect(lookup(NASTY, { int: 3 }).mixed).toBe(7);
});

describe("the header", () => {
  needsCommand("cc");
  needsCommand("c++");

  test.for([
    ["cc", "-std=c99"],
    ["c++", "-std=c++11", "-xc++"],
  ])("keeps text as text, beside other exports, under %s", (compiler) => {
    const at = folderWith();
    exportChoices(at("odd.h"), [...awkward, { ...awkward[1], device: "z", size: { ...awkward[1].size, k: 1 } }]);
    // Any word of another header could be a parameter, and so a macro.
    const code = readFileSync(at("odd.h"), "utf8").replace(/"(\\.|[^"\\])*"|\/\*.*?\*\/|^#.*|\bodd_\w+/gm, "");
    const words = Object.fromEntries(code.match(/\b[A-Za-z_]\w*/g).map((word) => [word, 1]));
    const single = recorded("", {}, { ...words, WG: 32, REAL: "float", SCALE: 2, NOTE: NASTY });
    single.parameters.find(({ name }) => name === "SCALE").float = true;
    exportChoices(at("one.h"), [single]);
    exportChoices(at("two.h"), [recorded("", {}, { WG: 64 })], { name: "second" });
    exportChoices(at("none.h"), [recorded("", {}, {})]);
    const body = `odd_value no = {odd_absent, 0, NULL};
      const odd_configuration *first = odd_lookup(${bytesOf(NASTY)}, 1, NULL, no);
      REAL half = 1 / SCALE;
      assert(!strcmp(first->p_class, ${bytesOf(NASTY)}) && !strcmp(ONE_NOTE, first->p_class));
      assert(first->p_a_b == 1LL << 40 && first->p_a_b_2 == half && first->p___proto__);
      assert(first->p_mixed.kind == odd_text && odd_lookup(NULL, 2, "", no)->p_mixed.number == 7);
      printf("%d %d %d %d", WG, SECOND_WG, one_lookup("")->p_WG, second_lookup("")->p_WG);`;
    expect(runC(at, ["one", "two", "odd", "none", "odd"], body, compiler)).toEqual(["32", "64", "32", "64"]);
  });

  test("agrees with the module and the JSON", { tags: ["slow"] }, async () => {
    const word = fc.constantFrom("RTX", "rtx", "A10", "A100", "é", "");
    const device = fc.array(word, { maxLength: 3 }).map((words) => words.join(" "));
    const side = fc.constantFrom(0, -2, 0.5, 1, 2, 3, 4, 6, 9, 1024, 2 ** 40, 2 ** 40 + 1, 1e-300, 1e300);
    const [edge, any] = [fc.constantFrom("clamp", "wrap"), fc.oneof(side, fc.boolean(), fc.constantFrom("1", "a"))];
    const requiredKeys = ["x", "y", "edge", "on"];
    const place = fc.tuple(device, fc.record({ x: side, y: side, edge, on: fc.boolean(), any }, { requiredKeys }));
    const places = fc.array(place, { minLength: 30, maxLength: 30 });
    const cOf = (value) => (typeof value === "string" ? bytesOf(value) : String(value));
    const tagged = (value) => {
      const kind = { undefined: "absent", string: "text" }[typeof value] ?? typeof value;
      return `(t_value){t_${kind}, ${Number(value) || 0}, ${kind === "text" ? cOf(value) : "NULL"}}`;
    };
    const agree = async (known, asked) => {
      const at = folderWith();
      const all = [["first", { x: 1, y: 1, edge: "wrap", on: true }], ...known];
      const recordings = all.map(([name, size], ID) => recorded(name, size, { ID }));
      for (const name of ["t.h", "t.mjs", "t.json"]) exportChoices(at(name), recordings);
      const [{ lookup }, table] = [await load(readFileSync(at("t.mjs"))), jsonIn(at("t.json"))];
      const queries = [...asked, ...known, ...asked.map(([, size]) => ["unknown", size])];
      const expected = queries.map((query) => nearestChoice(table, ...query).ID);
      expect(queries.map((query) => lookup(...query).ID)).toEqual(expected);
      const calls = queries.map(([name, { x, y, edge, on, any }]) => {
        return `printf("%d ", t_lookup(${[name, x, y, edge, on].map(cOf)}, ${tagged(any)})->p_ID);`;
      });
      expect(runC(at, ["t"], calls.join("\n")).map(Number)).toEqual(expected);
    };
    await fc.assert(fc.asyncProperty(places, places, agree), { seed: 1, numRuns: 6, endOnFailure: true });
  });
});

describe("a journal of tuning inside an application", () => {
  needsDevice("c");

  test("gives each size, and its module starts another tuner", async () => {
    const problem = accumulating("n < 200 ? 1 + A : 10 - A", "", { parameters: { A: [0, 5] } });
    const add = (await tunerOn("c")).kernel(problem, { blocking: true });
    for (const n of [100, 400]) await add(valuesOf(n), { n });
    const out = folderWith()("add.js");
    const { choices } = exportChoices(out, readRecordings(add.store)).table;
    expect(choices.map(({ size, configuration }) => `${size.n} ${configuration.A}`).sort()).toEqual(["100 0", "400 5"]);
    const [{ lookup }, tuner] = [await load(readFileSync(out)), await tunerOn("c")];
    const [options, eventsOf] = listening({ frozen: true, start: (size) => lookup(tuner.device.name, size) });
    await tuner.kernel(problem, options)(valuesOf(900), { n: 900 });
    expect(eventsOf("started")).toMatchObject([{ reason: "given by start", result: { configuration: { A: 5 } } }]);
  });
});
