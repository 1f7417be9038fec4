import { spawn } from "node:child_process";
import { Mishap } from "../errors/mishap.js";
import { requireRoom } from "../files/room.js";
import type { Folders } from "./device.js";
import { COMPILER_KILLED, isFromOutside, MAX_KILLS } from "./kills.js";

export interface ToolOptions {
  readonly cwd: string;
  readonly input?: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Past this many characters, output is dropped. The default suits a compiler's messages. */
  readonly maxOutput?: number;
}

export interface Outcome {
  readonly ok: boolean;
  readonly output: string;
  /** Whether there was such a program to run. */
  readonly started: boolean;
}

interface Attempt extends Outcome {
  /** What cut it short, if that was none of its own doing. */
  readonly upset?: string | undefined;
}

/** How GCC, its linker's wrapper, Clang, nvcc and a shell tell that a program of theirs was killed or could not start. */
const UPSETS = [
  /^\S+: [a-z ]*error: (?:Killed|Terminated|Interrupt|Hangup)(?: signal terminated program| \(program).*/m,
  /^\S+: [a-z ]*error: \S+ terminated with signal (?:1|2|9|15)\b.*/m,
  /^\S+: error: unable to execute command: (?:Killed|Terminated|Interrupt|Hangup).*/m,
  /^nvcc error +: .* died due to signal (?:1|2|9|15)\b.*/m,
  /^(?:Killed|Terminated)$/m,
  /^\S+: .*(?:fork|spawn).*: (?:Resource temporarily unavailable|Cannot allocate memory)$/m,
];
const SHORTAGES = ["EAGAIN", "ENOMEM", "EMFILE", "ENFILE"];
/** The status of a script that wraps a program which is not there. */
const NOT_FOUND = 127;
/** After any number of warnings, the last lines say why it failed. */
const TAIL = 2000;

/** Runs a compiler or the like, with no shell in between. One that is killed from outside is run again. */
export async function runTool(words: readonly string[], options: ToolOptions): Promise<Outcome> {
  const { upset, ...outcome } = await persist(words, options);
  if (upset) throw mishapOf(words, upset);
  return outcome;
}

/** Runs a compiler that has been found to work. If it then fails, that is for a fault in what it was given. */
export async function runCompiler(words: readonly string[], folders: Folders, options: ToolOptions): Promise<Outcome> {
  const { upset, ...outcome } = await persist(words, options);
  if (upset && !outcome.started) throw mishapOf(words, upset);
  // One configuration that needs more memory than there is must not end every run.
  if (upset) return { ...outcome, ok: false, output: `${COMPILER_KILLED} (${upset})` };
  if (!outcome.started) {
    throw new Mishap(
      `${words[0]} could not be started in ${options.cwd} (${outcome.output})`,
      "Once both are back, the same command carries on.",
    );
  }
  if (!outcome.ok) requireRoom([folders.scratch], outcome.output);
  return outcome;
}

async function persist(words: readonly string[], options: ToolOptions): Promise<Attempt> {
  for (let attempts = 1; ; attempts++) {
    const outcome = await attempt(words, options);
    if (!outcome.upset || attempts >= MAX_KILLS) return outcome;
  }
}

function mishapOf([command]: readonly string[], upset: string): Mishap {
  return new Mishap(
    `${command} was stopped from outside ${MAX_KILLS} times in a row, perhaps for want of memory (${upset})`,
    "The same command carries on.",
  );
}

function attempt(words: readonly string[], options: ToolOptions): Promise<Attempt> {
  const { cwd, input = "", env, maxOutput = 64_000 } = options;
  return new Promise((resolve) => {
    // Translated messages would not be recognised.
    const child = spawn(words[0]!, words.slice(1), { cwd, env: { ...process.env, LANGUAGE: "C", ...env } });
    child.on("error", ({ code, message }: NodeJS.ErrnoException) =>
      resolve({ ok: false, started: false, output: message, upset: SHORTAGES.includes(code!) ? message : undefined }),
    );
    if (child.pid === undefined) return;
    let [output, tail] = ["", ""];
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        if (output.length < maxOutput) output += text;
        else tail = (tail + text).slice(-TAIL);
      });
    }
    child.on("close", (status, signal) => {
      const ok = status === 0;
      const whole = `${output}${ok ? "" : tail}${signal ? `\n${words[0]} ended with a signal (${signal})` : ""}`.trim();
      resolve({ ok, started: status !== NOT_FOUND, output: whole, upset: ok ? undefined : upsetOf(signal, whole) });
    });
    // A compiler that rejects its options exits without reading, and its own message says why.
    child.stdin.on("error", () => {}).end(input);
  });
}

function upsetOf(signal: string | null, output: string): string | undefined {
  return isFromOutside(signal) ? signal! : UPSETS.map((sign) => sign.exec(output)?.[0]).find(Boolean);
}
