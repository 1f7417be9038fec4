import { InputError } from "../../errors/input-error.js";
import type { Recording } from "../../problem/recording.js";
import { describeConfiguration } from "../../space/parameter.js";
import { recordingOf, recordingsOf } from "../../store/history.js";
import { type Entry, entriesIn, JOURNAL_VERSION } from "../../store/journal.js";
import type { Warn } from "./assemble.js";

export function isJournal(text: string): boolean {
  return /^\s*\{"sum":"[0-9a-f]{16}","entry":/.test(text);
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
  const entries = [...entriesIn(text)];
  const unread = text.split("\n").filter((line) => line.trim() !== "").length - entries.length;
  const why = `damaged, or of a version after ${JOURNAL_VERSION}`;
  if (!entries.some(({ type }) => type === "run")) throw new InputError(`the journal's first line is ${why}.`);
  if (unread > 0) warn(`${unread} of its lines were passed over: ${why}.`);
  return entries;
}
