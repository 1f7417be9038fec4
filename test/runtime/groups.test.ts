import { readFileSync, writeFileSync } from "node:fs";
import { readResults } from "kernelsmith";
import { afterEach, expect, test, vi } from "vitest";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { range } from "../support/problems.js";
import { accumulating, callUntil, listening, tunerOn, valuesOf } from "../support/runtime.js";

needsDevice("c");
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const callAt = (add, n) => add(valuesOf(n), { n });
const summary = (add) => add.choices().map(({ size, configuration, state }) => `${size.n} ${configuration.A} ${state}`);

/** One run of an application, which calls each size once. */
async function run(home, sizes, options = {}, problem = accumulating()) {
  const [all, eventsOf] = listening({ blocking: true, ...options });
  const tuner = await tunerOn("c", home);
  const add = tuner.kernel(problem, all);
  for (const n of sizes) await callAt(add, n);
  const [choices, reasons] = [summary(add).sort(), eventsOf("started").map(({ reason }) => reason)];
  await tuner.close();
  return { choices, reasons, eventsOf, store: add.store };
}

test("equal sizes share, similar ones borrow, others start from the nearest, and all of it lasts", async () => {
  const home = folderWith()();
  const first = await run(home, [100, 140, 100, 400]);
  expect(first.choices).toEqual(["100 5 tuned", "140 5 borrowed", "400 5 tuned"]);
  expect(first.reasons).toEqual(["the defaults", "borrowed from n=100", "the best of the nearest size"]);
  const second = await run(home, [400, 390]);
  expect([second.reasons, second.eventsOf("tried")]).toEqual([["stored", "borrowed from n=400"], []]);
  expect(readResults(second.store)).toMatchObject({ size: { n: 400 }, results: { length: 6 } });
});

test("what is wrong at a similar size is not borrowed", async () => {
  const { choices } = await run(folderWith()(), [12, 14], {}, accumulating("10 - A", "n -= n % (A + 1);"));
  expect(choices).toEqual(["12 5 tuned", "14 1 tuned"]);
});

test("a borrower tunes for itself when its lender is left unfinished", async () => {
  const add = (await tunerOn("c")).kernel(accumulating());
  await callAt(add, 100);
  await callAt(add, 110);
  expect(summary(add)[1]).toBe("110 0 borrowed");
  await callUntil(
    () => summary(add).includes("110 5 tuned"),
    () => callAt(add, 110),
  );
});

test("many sizes in turn are all tuned in the end", async () => {
  const add = (await tunerOn("c")).kernel(accumulating("10 - A", "", { parameters: { A: [0, 5] } }), { similar: 1 });
  await callUntil(
    () => summary(add).filter((line) => line.endsWith("5 tuned")).length === 5,
    (call) => callAt(add, 10 + (call % 5)),
  );
});

test("tuning that was cut short goes on in the next run", async () => {
  const home = folderWith()();
  const tuner = await tunerOn("c", home);
  const add = tuner.kernel(accumulating());
  await callUntil(
    () => add.choices()[0]?.tried >= 2,
    () => callAt(add, 8),
  );
  await tuner.close();
  const { eventsOf, choices } = await run(home, [8]);
  expect(choices).toEqual(["8 5 tuned"]);
  expect(eventsOf("tried").length + eventsOf("improved").length).toBe(6 - add.choices()[0].tried);
});

test("an edited kernel is tuned again", async () => {
  const home = folderWith()();
  await run(home, [8]);
  expect((await run(home, [8], {}, accumulating("10 + A"))).choices).toEqual(["8 0 tuned"]);
  expect((await run(home, [8])).reasons).toEqual(["stored"]);
});

test("a stored configuration that no longer compiles falls back, and is tuned again", async () => {
  const at = folderWith({ "system/limit.h": "#define LIMIT 9" });
  vi.stubEnv("CC", `cc -isystem ${at("system")}`);
  const problem = accumulating("10 - A", "\n#include <limit.h>\nchar fits[A <= LIMIT ? 1 : -1];");
  const { store } = await run(at("old"), [8], {}, problem);
  writeFileSync(at("system/limit.h"), "#define LIMIT 3");
  // Another home has the same journal, and none of the builds.
  const home = folderWith({ [store.slice(at("old").length)]: readFileSync(store) })();
  const { choices, eventsOf } = await run(home, [8], {}, problem);
  expect(choices).toEqual(["8 3 tuned"]);
  expect(eventsOf("restarted")).toMatchObject([{ result: { status: "compile-error", configuration: { A: 5 } } }]);
});

test("frozen, it uses what is stored or given and changes nothing; verbose, it says what", async () => {
  const home = folderWith()();
  const { store } = await run(home, [100]);
  const before = readFileSync(store, "utf8");
  vi.stubEnv("KERNELSMITH_FROZEN", "1");
  vi.stubEnv("KERNELSMITH_VERBOSE", "1");
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const start = ({ n }) => (n === 7 ? { A: 2 } : undefined);
  const { choices } = await run(home, [100, 120, 900, 7, ...range(20).map(() => 900)], { start });
  expect(choices).toEqual(["100 5 tuned", "120 5 borrowed", "7 2 untuned", "900 0 untuned"]);
  expect(readFileSync(store, "utf8")).toBe(before);
  expect(log.mock.calls[0]).toEqual(["kernelsmith: add at n=100 started: A=5, 5.00 ms (stored)"]);
});
