// Host code sees its own layout, whichever a kernel runs with.
import { defineProblem, i32, inout, input, openTuner, output, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { statusesOf } from "../support/problems.js";
import { GPU_H, numbers, rewrittenProblem } from "../support/rewriting.js";

const [N, FIELDS] = [75, 3];
const kernelWith = (annotation, body, name = "run") => `${GPU_H}
${annotation && `// kernelsmith: ${annotation}`}
KERNEL void ${name}(GLOBAL int *a, int n) {
  const int i = INDEX(0);
  if (i < n) ${body}
}
`;
const ADD = "a[3 * i] += a[3 * i + 2];";
const added = (data, times = 1, count = N) =>
  data.map((each, at) => (at % 3 === 0 && at < 3 * count ? each + times * data[at + 2] : each));
const launch = { threads: N, group: 32 };
const problemOf = (annotation, body = ADD, changes = {}) =>
  rewrittenProblem(
    "opencl",
    kernelWith(annotation, body),
    { a: inout(numbers(N * FIELDS)), n: i32(N) },
    launch,
    changes,
  );

/** The kernel at one configuration. Each conversion is noted in `log` on its way to the real converter. */
async function watched(tuner, problem, configuration, log = []) {
  const whole = await problem.rewriter(problem, "application");
  globalThis.conversions = log;
  const noting = (converter) => `data:text/javascript,export async function converterOn(device, layout) {
    const real = await (await import("${converter}")).converterOn(device, layout);
    const noted = (way) => (...buffers) => (conversions.push(way), real[way](...buffers));
    return { arrange: noted("arrange"), restore: noted("restore") };
  }`;
  const arrange = (...given) =>
    whole.arrange(...given).map(({ arrangement, ...each }) => ({
      ...each,
      arrangement: arrangement && { ...arrangement, converter: noting(arrangement.converter) },
    }));
  const start = () => ({ ...whole.defaults, ...configuration });
  return tuner.kernel({ ...whole, arrange }, { frozen: true, start, name: JSON.stringify(configuration) });
}

async function withTuner(action) {
  const tuner = await openTuner("opencl");
  await action(tuner).finally(() => tuner.close());
}

const LAYOUTS = [
  ["structure a[n][3]", { A_TILE: 16 }],
  ["grid a[n][3]", { A_TILE_0: 0 }],
];

describe("a buffer on the device", () => {
  needsDevice("opencl");

  test.each(LAYOUTS)("is converted only when the host looks: %s", (annotation, configuration) =>
    withTuner(async (tuner) => {
      const [log, data] = [[], numbers(N * FIELDS)];
      const kernel = await watched(tuner, problemOf(annotation), configuration, log);
      const a = tuner.buffer(data);
      await kernel({ a });
      log.length = 0;
      for (let step = 0; step < 4; step++) await kernel({ a });
      expect(log).toEqual([]);
      expect([await a.read(), await a.read()]).toEqual([added(data, 5), added(data, 5)]);
      expect(log).toEqual(["restore"]);

      await kernel({ a });
      log.length = 0;
      await a.write(data);
      await kernel({ a });
      expect(log).toEqual(["arrange"]);
      expect(await a.read()).toEqual(added(data));
    }),
  );

  test("goes between kernels of different layouts, and to one that knows of none", () =>
    withTuner(async (tuner) => {
      const data = numbers(N * FIELDS);
      const kernels = [
        tuner.kernel(problemOf("", ADD, { rewrite: false, parameters: { X: [0] }, defaults: { X: 0 } }), {
          frozen: true,
        }),
      ];
      for (const [annotation, configuration] of LAYOUTS)
        kernels.push(await watched(tuner, problemOf(annotation), configuration));
      const a = tuner.buffer(data);
      for (const index of [1, 2, 0, 2, 1, 0, 1]) await kernels[index]({ a });
      expect(await a.read()).toEqual(added(data, 7));
    }));

  test.each(LAYOUTS)(
    "follows an extent that a call changes, and refuses one that is too long: %s",
    (annotation, configuration) =>
      withTuner(async (tuner) => {
        const data = numbers(N * FIELDS);
        const kernel = await watched(tuner, problemOf(annotation), configuration);
        const a = tuner.buffer(data);
        await kernel({ a });
        await kernel({ a, n: 41 });
        await expect(kernel({ a, n: N + 1 })).rejects.toThrow(/\ba\b.*\b(912|228)\b/);
        expect(await a.read()).toEqual(added(added(data), 1, 41));
      }),
  );

  test("an application's typed array is right after every call while its layout is tuned", { tags: ["slow"] }, () =>
    withTuner(async (tuner) => {
      const kernel = tuner.kernel(problemOf("structure a[n][3]"), { blocking: true });
      const [data, a] = [numbers(N * FIELDS), numbers(N * FIELDS)];
      for (let step = 1; step <= 3; step++) {
        await kernel({ a });
        expect(a).toEqual(added(data, step));
      }
      expect(kernel.choices()).toMatchObject([{ state: "tuned", tried: 6 }]);
    }),
  );
});

describe("tuning", () => {
  needsDevice("opencl");

  test("begins with the original, goes on to the likeliest layout, and checks one by the other", {
    tags: ["slow"],
  }, async () => {
    const tuning = await tune(problemOf("structure a[n][3]"), { budget: 2 });
    expect(tuning.results).toMatchObject([1, 32].map((A_TILE) => ({ configuration: { A_TILE }, status: "ok" })));
    expect(tuning.checked).toBe(true);
  });

  test("finds out an annotation whose extent is untrue", { tags: ["slow"] }, async () => {
    const { results } = await tune(problemOf("grid a[n / 3][3]"), { budget: 4 });
    expect(results[0].status).toBe("ok");
    expect(statusesOf({ results })).toContain("wrong-result");
  });

  test("counts conversions if told how many launches share them", { tags: ["slow"] }, async () => {
    const chargesWith = async (rewrite) => {
      const problem = problemOf("structure a[n][3]", ADD, { rewrite });
      const whole = await problem.rewriter(problem);
      const charges = new Set();
      const arrange = (...given) => {
        const args = whole.arrange(...given);
        if (args[0].arrangement) charges.add(args[0].arrangement.charge);
        return args;
      };
      expect(statusesOf(await tune({ ...whole, arrange }, { budget: 2 }))).toEqual(["ok", "ok"]);
      return [[...charges], whole.notes.length];
    };
    expect([await chargesWith(true), await chargesWith({ launches: 4 })]).toEqual([
      [[0], 1],
      [[0.25], 0],
    ]);
  });

  test.each(["opencl", "emulator"])(
    "a composition's host reads, writes parts and copies as before, on %s",
    { tags: ["slow"] },
    async (device) => {
      const data = numbers(N * FIELDS);
      const source = kernelWith("structure a[n][3]", ADD, "add") + kernelWith("", "a[3 * i + 2] += 1;", "plain");
      const kernel = (entry) => ({ source, language: "opencl", entry });
      const problem = defineProblem({
        kernels: { add: kernel("add"), plain: kernel("plain") },
        rewrite: true,
        parameters: {},
        args: { a: output(Int32Array, data.length), b: output(Int32Array, data.length), given: input(data), n: i32(N) },
        async host(host) {
          host.copy("a", "given");
          host.launch("add", ["a", "n"], launch);
          const head = await host.read("a", 4);
          expect(head).toEqual(added(data).slice(0, 4));
          host.launch("add", ["a", "n"], launch);
          host.write("a", Int32Array.of(7, 8));
          host.launch("add", ["a", "n"], launch);
          host.copy("b", "a");
          host.launch("plain", ["a", "n"], launch);
          host.launch("add", ["b", "n"], launch);
        },
        reference() {
          const before = added(data, 2);
          before.set([7, 8]);
          return { a: added(before).map((each, at) => each + Number(at % 3 === 2)), b: added(before, 2) };
        },
      });
      expect(statusesOf(await tune(problem, { device, strategy: "exhaustive" }))).toEqual(Array(6).fill("ok"));
    },
  );
});
