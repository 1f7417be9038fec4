import {
  appendFileSync,
  closeSync,
  fdatasyncSync,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors/input-error.js";
import { digestOfBytes } from "../files/digest.js";
import { privateFolder } from "../files/home.js";
import { causeOfWriting } from "../files/room.js";
import { type Goal, isSameGoal } from "../problem/goal.js";
import type { Result } from "../problem/result.js";
import type { Size } from "../problem/size.js";
import type { Parameter } from "../space/parameter.js";
import type { Note } from "./groups.js";
import { Syncer } from "./syncer.js";

/** docs/store.md describes the format. A change that an older reader would misread needs a new version, and a reader for the old. */
export const JOURNAL_VERSION: number = 1;

/** Begins what each run appends, and says what was tuned. */
export interface RunEntry {
  readonly type: "run";
  readonly kernel: string;
  readonly device: string;
  readonly driver: string;
  readonly size?: Size | undefined;
  readonly goal?: Goal | undefined;
  readonly spaceSize?: number | undefined;
  readonly parameters: readonly Parameter[];
}

export interface ResultEntry {
  readonly type: "result";
  readonly key: string;
  readonly result: Result;
  /** The time limit that it ran under. */
  readonly timeoutMs: number;
}

/** A closing comparison. Its key identifies the results that it began from, and its own are by candidate. */
export interface FinalEntry {
  readonly type: "final";
  readonly key: string;
  readonly results: Readonly<Record<string, Result>>;
}

/** A step of tuning inside an application. */
export interface NoteEntry extends Note {
  readonly type: "note";
}

export type Entry = RunEntry | ResultEntry | FinalEntry | NoteEntry;

const NEWLINE = 0x0a;
/** After a power cut, what was not yet on the disk may read as zeros. */
const LINE_END = /[\r\n\0]+/;
const SUM_LENGTH = 16;
/** A line is `{"sum":"…","entry":…}`, with the sum taken over the entry's own bytes. */
const OPENING = '{"sum":"';
const ENTRY_START = `${OPENING}${"0".repeat(SUM_LENGTH)}","entry":`.length;
const CHUNK_BYTES = 2 ** 24;

/** The results of one problem on one device: a file that is only ever appended to, by any number of runs. */
export class Journal {
  readonly path: string;
  /** All that it held at the last `refresh`. */
  readonly entries: Entry[] = [];
  private readonly descriptor: number;
  private readonly results = new Map<string, ResultEntry>();
  private readonly finals = new Map<string, FinalEntry>();
  private closed: boolean = false;
  private position: number = 0;
  private unfinished: Buffer = Buffer.alloc(0);
  private readonly syncer: Syncer;
  private isIntroduced: boolean = false;
  /** Whether any stored candidate got past the compiler. */
  hasCompiled: boolean = false;

  constructor(
    home: string,
    fingerprint: string,
    private readonly heading: RunEntry,
  ) {
    privateFolder(home, "results");
    this.path = journalPath(home, fingerprint);
    this.syncer = new Syncer(this.path);
    this.descriptor = openToAppend(this.path);
    this.refresh();
  }

  result(key: string): ResultEntry | undefined {
    return this.results.get(key);
  }

  /** Only a final at the journal's end names its winner, so one that is used again is put there. */
  reuseFinal(key: string): FinalEntry | undefined {
    const entry = this.finals.get(key);
    if (entry && (entry !== this.entries.at(-1) || this.hasNewGoal() || this.lacksHeading())) this.append(entry);
    return entry;
  }

  /** It also works after `close`, by opening the file each time. */
  append(...entries: Exclude<Entry, RunEntry>[]): void {
    // One write, so that runs cannot interleave. The first newline ends any line that a killed run left torn.
    const bytes = Buffer.from(`\n${[this.isIntroduced ? [] : this.heading, entries].flat().map(lineOf).join("")}`);
    this.guarded(() => {
      // A short write does not give its cause, so all is written again. A torn line is passed over.
      if (this.closed || writeSync(this.descriptor, bytes) < bytes.length) appendFileSync(this.path, bytes);
      this.isIntroduced = true;
      this.syncer.noteWrite();
    });
  }

  /** Takes in what has been appended since the last call, by this run or another. */
  refresh(): void {
    const { size } = fstatSync(this.descriptor);
    // It has been cut short, so what follows starts elsewhere, and perhaps without our heading.
    if (size < this.position) [this.position, this.unfinished, this.isIntroduced] = [0, Buffer.alloc(0), false];
    if (this.position === 0) this.entries.length = 0;
    while (this.position < size) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - this.position));
      const length = readSync(this.descriptor, chunk, 0, chunk.length, this.position);
      if (length === 0) return;
      this.position += length;
      const bytes = Buffer.concat([this.unfinished, chunk.subarray(0, length)]);
      const lineEnd = Math.max(bytes.lastIndexOf(NEWLINE), bytes.lastIndexOf(0)) + 1;
      // A last line that lacks only its newline is whole.
      const end = entryIn(bytes.toString("utf8", lineEnd)) ? bytes.length : lineEnd;
      this.unfinished = bytes.subarray(end);
      for (const entry of entriesIn(bytes.toString("utf8", 0, end))) this.take(entry);
    }
  }

  close(): void {
    this.closed = true;
    try {
      // The journal's winner follows the latest goal, even that of a run which had nothing to measure.
      // Results whose only heading was damaged could not be shown.
      if (this.hasNewGoal() || this.lacksHeading()) this.append();
      this.syncer.cancel();
      this.guarded(() => fdatasyncSync(this.descriptor));
    } finally {
      closeSync(this.descriptor);
    }
  }

  private hasNewGoal(): boolean {
    const latest = this.entries.findLast((entry) => entry.type === "run");
    return latest !== undefined && !this.isIntroduced && !isSameGoal(latest.goal, this.heading.goal);
  }

  private lacksHeading(): boolean {
    return !this.isIntroduced && this.entries.length > 0 && !this.entries.some((entry) => entry.type === "run");
  }

  private take(entry: Entry): void {
    this.entries.push(entry);
    if (entry.type === "final") this.finals.set(entry.key, entry);
    if (entry.type !== "result") return;
    this.results.set(entry.key, entry);
    this.hasCompiled ||= entry.result.status !== "compile-error";
  }

  private guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new Error(
        `cannot write ${this.path}: ${causeOfWriting(error)}. The results before this are kept, and once it can be written the same command carries on.`,
      );
    }
  }
}

export function journalPath(home: string, fingerprint: string): string {
  return join(home, "results", `${fingerprint}.jsonl`);
}

function openToAppend(path: string): number {
  try {
    return openSync(path, "a+", 0o600);
  } catch (error) {
    throw new InputError(
      `cannot write ${path}: ${causeOfWriting(error)}. Mend that, or set KERNELSMITH_HOME to another folder.`,
    );
  }
}

function sumOf(json: string): string {
  return digestOfBytes(Buffer.from(json)).slice(0, SUM_LENGTH);
}

function lineOf(entry: Entry): string {
  const json = JSON.stringify({ version: JOURNAL_VERSION, ...entry });
  return `{"sum":"${sumOf(json)}","entry":${json}}\n`;
}

/** The entries in a journal's text. Torn or damaged lines are passed over, as are those of a later version. */
export function* entriesIn(text: string): Generator<Entry> {
  for (const line of text.split(LINE_END)) {
    const entry = entryIn(line);
    if (entry) yield entry;
  }
}

export function entriesAt(path: string): Entry[] {
  return [...entriesIn(readFileSync(path, "utf8"))];
}

function entryIn(line: string): Entry | undefined {
  const json = line.slice(ENTRY_START, -1);
  if (json === "" || !line.startsWith(`${OPENING}${sumOf(json)}"`)) return undefined;
  const entry = JSON.parse(json) as Entry & { version: number };
  return entry.version === JOURNAL_VERSION ? entry : undefined;
}
