import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { Journal } from "../../dist/store/journal.js";
import { cli, folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { range } from "../support/problems.js";
import { project, SEED, seeded } from "./project.js";

const HEADING = { type: "run", kernel: "f", device: "d", driver: "1", parameters: [{ name: "A", values: range(9) }] };
const entryOf = (A) => ({
  type: "result",
  key: `key ${A}`,
  result: { configuration: { A }, status: "ok", timeMs: A, samplesMs: [A], message: "é" },
  timeoutMs: 1,
});
const keptIn = (journal) => range(9).filter((A) => journal.result(`key ${A}`));

/** Each changes the bytes from `start` to `end`, or to the file's end. */
const HARMS = {
  cut: (bytes, start) => bytes.subarray(0, start),
  "zeros at the end": (bytes, start) => Buffer.concat([bytes.subarray(0, start), Buffer.alloc(bytes.length)]),
  zeros: (bytes, start, end) => Buffer.from(bytes).fill(0, start, end),
  "flipped bits": (bytes, start, end) => bytes.map((byte, at) => (at >= start && at < end ? byte ^ 1 : byte)),
};

test("damage costs only the lines that it touches, and what is appended after it is read", () => {
  const home = folderWith()();
  const first = new Journal(home, "j", HEADING);
  for (const A of range(8)) first.append(entryOf(A));
  first.close();
  const whole = readFileSync(first.path);
  const lineOf = (A) => {
    const at = whole.indexOf(`"key ${A}"`);
    return [whole.lastIndexOf("\n", at) + 1, whole.indexOf("\n", at)];
  };
  const edges = fc.constantFrom(...range(8).flatMap(lineOf));
  const places = fc.oneof(edges, fc.nat(whole.length));
  const property = fc.property(fc.constantFrom(...Object.keys(HARMS)), places, places, (harm, a, b) => {
    const harmed = HARMS[harm](whole, Math.min(a, b), Math.max(a, b));
    writeFileSync(first.path, harmed);
    // A line is whole if its own bytes are, and nothing else has come to touch it.
    const intact = range(8).filter((A) => {
      const [start, end] = lineOf(A);
      const isApart = [harmed[start - 1], harmed[end]].every((byte) => !byte || byte === 10);
      return isApart && whole.subarray(start, end).equals(harmed.subarray(start, end));
    });
    const journal = new Journal(home, "j", HEADING);
    expect(keptIn(journal)).toEqual(intact);
    journal.append(entryOf(8));
    journal.refresh();
    journal.close();
    const results = journal.entries.filter(({ type }) => type === "result");
    expect(results).toEqual([...intact, 8].map((A) => ({ version: 1, ...entryOf(A) })));
  });
  fc.assert(property, { seed: SEED, numRuns: 60 });
});

test("a journal that is cut short under a run is followed from its new end", () => {
  const home = folderWith()();
  const [ours, theirs] = range(2).map(() => new Journal(home, "j", HEADING));
  ours.append(...range(6).map(entryOf));
  ours.refresh();
  truncateSync(ours.path, 20);
  theirs.append(entryOf(7));
  ours.refresh();
  expect(keptIn(ours)).toEqual([...range(6), 7]);
  for (const journal of [ours, theirs]) journal.close();
});

test("results are synced while the run goes on, and a sync that fails is not passed over", {
  tags: ["slow"],
}, async () => {
  const journal = new Journal(folderWith()(), "j", HEADING);
  const handle = await open(journal.path);
  await handle.close();
  // A power cut cannot be staged, so the system's answer is.
  const full = Object.assign(new Error(), { code: "ENOSPC" });
  const sync = vi.spyOn(Object.getPrototypeOf(handle), "datasync").mockRejectedValueOnce(full);
  for (const A of range(5)) journal.append(entryOf(A));
  await expect.poll(() => sync.mock.calls.length, { timeout: 30_000 }).toBe(2);
  sync.mockRestore();
  expect(() => journal.append(entryOf(5))).toThrow(/the disk is full/);
  journal.close();
});

describe("from the command line", { tags: ["slow"] }, () => {
  needsDevice("c");

  test("after any damage the run measures just what was lost, and show agrees", async () => {
    const [subject, random] = [project({ count: 10 }), seeded("journal")];
    await subject.finish();
    const [path] = subject.journals();
    const show = async () => subject.expectRight(await cli(["show", path, "--json"]));
    // The heading alone: every result is reused, and must still be shown.
    writeFileSync(path, readFileSync(path, "utf8").replace('"kernel"', '"kernal"'));
    await subject.finish();
    await show();
    for (const harm of Object.values(HARMS)) {
      const bytes = readFileSync(path);
      const start = Math.floor((0.3 + 0.6 * random()) * bytes.length);
      writeFileSync(path, harm(bytes, start, Math.min(bytes.length, start + 500)));
      await subject.finish();
    }
    await show();
  });
});
