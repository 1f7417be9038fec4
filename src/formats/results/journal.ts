import { InputError } from "../../errors/input-error.js";
import type { Recording } from "../../problem/recording.js";
import { recordingOf } from "../../store/history.js";
import { entriesIn, JOURNAL_VERSION } from "../../store/journal.js";
import type { Warn } from "./assemble.js";

export function isJournal(text: string): boolean {
  return /^\s*\{"sum":"[0-9a-f]{16}","entry":/.test(text);
}

export function readJournal(text: string, warn: Warn): Recording {
  const entries = [...entriesIn(text)];
  const unread = text.split("\n").filter((line) => line.trim() !== "").length - entries.length;
  const why = `damaged, or of a version after ${JOURNAL_VERSION}`;
  if (!entries.some(({ type }) => type === "run")) throw new InputError(`the journal's first line is ${why}.`);
  if (unread > 0) warn(`${unread} of its lines were passed over: ${why}.`);
  return recordingOf(entries);
}
