import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Recording, type RecordingFromFile, type ResultFormat, readResults, writeResults } from "kernelsmith";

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
