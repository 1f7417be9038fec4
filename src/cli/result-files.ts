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
