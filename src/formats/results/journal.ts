import { z } from "zod";
import { InputError } from "../../errors/input-error.js";
import { requireModestJson } from "../../files/json.js";
import type { Recording } from "../../problem/recording.js";
import { requireSize } from "../../problem/size.js";
import { describeConfiguration, MAX_PARAMETERS } from "../../space/parameter.js";
import { recordingOf, recordingsOf } from "../../store/history.js";
import { type Entry, entriesIn, JOURNAL_VERSION } from "../../store/journal.js";
import { requireFewRows, type Warn } from "./assemble.js";
import { requireOurHeader, requireOurResult } from "./extras.js";
import { checked, isValue } from "./fields.js";

const HEAD_LENGTH = 2 ** 16;

const run = z.object({
  kernel: z.string(),
  device: z.string(),
  parameters: z.array(z.object({ name: z.string(), values: z.array(z.custom(isValue)) })).max(MAX_PARAMETERS),
});

/** Its first line may be the damaged one. */
export function isJournal(text: string): boolean {
  return /^[ \t]*\{"sum":"[0-9a-f]{16}","entry":/m.test(text.trimStart().slice(0, HEAD_LENGTH));
}

export function readJournal(text: string, warn: Warn): Recording {
  const entries = readEntries(text, warn);
  const [recording, { length }] = [recordingOf(entries), recordingsOf(entries)];
  if (length > 1) {
    warn(
      `it has ${length} sizes, and this is the latest, ${describeConfiguration(recording.size!)}. export takes all.`,
    );
  }
  return recording;
}

/** A recording for each size, where `readJournal` gives only the latest. */
export function readJournalSizes(text: string, warn: Warn): Recording[] {
  return recordingsOf(readEntries(text, warn));
}

function readEntries(text: string, warn: Warn): Entry[] {
  const entries: Entry[] = [];
  let lines = 0;
  for (const [line] of text.matchAll(/\S[^\r\n]*/g)) {
    requireFewRows(++lines);
    const entry = entryIn(line.trimEnd());
    if (entry) entries.push(entry);
  }
  const unread = lines - entries.length;
  const why = `damaged, or of a version after ${JOURNAL_VERSION}`;
  if (!entries.some(({ type }) => type === "run")) throw new InputError(`the journal's first line is ${why}.`);
  if (unread > 0) warn(`${unread} of its lines were passed over: ${why}.`);
  return entries;
}

/** A sum shows only that a line is as it was written. Anyone can write one, so its shape is checked too. */
function entryIn(line: string): Entry | undefined {
  if (!isJournal(line)) return undefined;
  try {
    requireModestJson(line);
    const [entry] = entriesIn(line);
    if (entry) requireShape(entry);
    return entry;
  } catch {
    return undefined;
  }
}

function requireShape(entry: Entry): void {
  if (entry.type === "run") {
    checked(run, entry);
    requireOurHeader(entry);
  } else if (entry.type === "result") requireOurResult(entry.result);
  else if (entry.type === "final") Object.values(entry.results).forEach(requireOurResult);
  else if (entry.type === "note") {
    requireSize(entry.size);
    if (entry.trial) requireOurResult(entry.trial.result);
  }
}
