import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Recording, type RecordingFromFile, type ResultFormat, readResults, writeResults } from "kernelsmith";
import type { TestContext } from "vitest";

let files = 0;

export function scratchFile(name: string = "results"): string {
  return join(process.env.KERNELSMITH_TEST_ROOT!, `${files++}-${name}`);
}

export function sampleText(name: string): string {
  return readFileSync(new URL(`../samples/results/${name}`, import.meta.url), "utf8");
}

/** Reads text, bytes or a JSON value as a results file with no telling name. */
export function readContent(content: string | Uint8Array | object): RecordingFromFile {
  const path = scratchFile();
  writeFileSync(path, typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content));
  return readResults(path);
}

export function written(recording: Recording, format: ResultFormat): string {
  const path = scratchFile();
  writeResults(path, recording, format);
  return readFileSync(path, "utf8");
}

/** The path of a public data file. Skips the test where the folder is absent. */
export function sharedFile(context: TestContext, name: string): string {
  const folder = fileURLToPath(new URL("../../../shared/data/", import.meta.url));
  context.skip(!existsSync(folder), "the public data is not in ../shared/data");
  return join(folder, name);
}
