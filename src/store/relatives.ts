import { readdirSync, readSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { MEBIBYTE, withFile } from "../files/read.js";
import type { Recording } from "../problem/recording.js";
import type { Parameter } from "../space/parameter.js";
import { recordingOf } from "./history.js";
import { entriesAt } from "./journal.js";

/** These keep the start of a run quick, however large the store has grown. */
const MAX_OPENED = 200;
const MAX_BYTES = 32 * MEBIBYTE;
const HEAD_BYTES = 4096;

/** The other journals of a kernel with the same name and parameters, newest first: other devices, inputs or edits. */
export function* relativesOf(own: string, kernel: string, parameters: readonly Parameter[]): Generator<Recording> {
  const folder = dirname(own);
  const journals = readdirSync(folder)
    .map((name) => join(folder, name))
    .filter((path) => path.endsWith(".jsonl") && path !== own)
    .map((path) => ({ path, stats: statSync(path, { throwIfNoEntry: false }) }))
    .filter(({ stats }) => stats?.isFile() && stats.size > 0 && stats.size <= MAX_BYTES)
    .sort((a, b) => b.stats!.mtimeMs - a.stats!.mtimeMs);
  for (const { path } of journals.slice(0, MAX_OPENED)) {
    const recording = readIfOf(kernel, path);
    if (recording && namesOf(recording.parameters) === namesOf(parameters)) yield recording;
  }
}

function readIfOf(kernel: string, path: string): Recording | undefined {
  try {
    const head = Buffer.alloc(HEAD_BYTES);
    withFile(path, (descriptor) => readSync(descriptor, head));
    if (!head.includes(`"kernel":${JSON.stringify(kernel)}`)) return undefined;
    return recordingOf(entriesAt(path));
  } catch {
    // Guidance is a bonus, so another problem's unreadable journal must not stop this one.
    return undefined;
  }
}

function namesOf(parameters: readonly Parameter[]): string {
  return parameters
    .map(({ name }) => name)
    .sort()
    .join();
}
