import { setTimeout } from "node:timers/promises";
import { defineProblem, f32, i32, inout, input, openTuner } from "kernelsmith";
import { onTestFinished } from "vitest";
import { folderWith } from "./files.js";
import { range } from "./problems.js";

/** A tuner with a store of its own, which is closed after the test. */
export async function tunerOn(device, home = folderWith()()) {
  const tuner = await openTuner(device, { home });
  onTestFinished(() => tuner.close());
  return tuner;
}

/** Options that log events, and the log. */
export function listening(options = {}) {
  const events = [];
  const of = (kind) => events.filter((event) => event.kind === kind);
  return [{ ...options, onEvent: (event) => events.push(event) }, of];
}

/** Calls until `isDone`, and gives the number of calls. It pauses between them, to leave the cores to compilers. */
export async function callUntil(isDone, call) {
  let calls = 0;
  for (const deadline = Date.now() + 60_000; !isDone(); await setTimeout(2)) {
    if (Date.now() > deadline) throw new Error("it never got there");
    await call(calls++);
  }
  return calls;
}

/** y += a * x in C, for any size. It reports `time` as its own, after running `body`. */
export const accumulating =
  (time = "10 - A", body = "", changes = {}) =>
  ({ n }) =>
    defineProblem({
      kernel: {
        source: `float add(float *y, float *x, float a, int n) { ${body}
          for (int i = 0; i < n; i++) y[i] += a * x[i];
          return ${time}; }`,
        language: "c",
        entry: "add",
      },
      parameters: { A: range(6) },
      defaults: { A: 0 },
      args: { y: inout(Float32Array, n), x: input(Float32Array, n), a: f32(1), n: i32(n) },
      ...changes,
    });

export const valuesOf = (n) => ({ y: new Float32Array(n), x: Float32Array.from(range(n, 1)) });
