import { statSync } from "node:fs";
import { InputError } from "../errors/input-error.js";
import { isFile, MEBIBYTE } from "../files/read.js";
import { isSameFile, requireWritable } from "../files/write.js";
import type { RecordingFromFile } from "../formats/results/read.js";
import { tell } from "./terminal.js";

export const RESULTS_HELP: string = "a Kernel Tuner cache, T4, KTT's JSON, XML or CSV, or a journal; gzipped or not";

/** Reads results, and passes on the reader's warnings. The parsers load only now, to keep other commands quick. */
export async function readTelling(file: string): Promise<RecordingFromFile> {
  const recording = (await import("../formats/results/read.js")).readResults(file);
  for (const warning of recording.warnings) tell(`Warning: ${warning}`);
  return recording;
}

export async function readEach(files: readonly string[] = []): Promise<RecordingFromFile[]> {
  const recordings: RecordingFromFile[] = [];
  for (const file of files) recordings.push(await readTelling(file));
  return recordings;
}

/** Like `readEach`, but a journal of tuning inside an application gives each of its sizes. */
export async function readEachSize(files: readonly string[]): Promise<RecordingFromFile[]> {
  const recordings = files.flatMap((await import("../formats/results/read.js")).readRecordings);
  for (const warning of new Set(recordings.flatMap(({ warnings }) => warnings))) tell(`Warning: ${warning}`);
  return recordings;
}

/** Refuses a file to write that is among those being read, or that holds results. */
export async function requireExpendable(out: string, inputs: readonly string[], advice: string): Promise<void> {
  requireWritable(out);
  if (inputs.some((file) => isSameFile(file, out))) {
    throw new InputError(`${out} is one of the files being read. Give another name.`);
  }
  if (await holdsResults(out)) throw new InputError(`${out} holds results, which would be lost. ${advice}`);
}

async function holdsResults(file: string): Promise<boolean> {
  if (!isFile(file)) return false;
  const { MAX_MEBIBYTES, readResults } = await import("../formats/results/read.js");
  // Nothing that we write in its place is too large to read, but results can be.
  if (statSync(file).size > MAX_MEBIBYTES * MEBIBYTE) return true;
  try {
    readResults(file);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
