import { spawn } from "node:child_process";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { fileOf } from "./modules.js";
import type { Block } from "./pages.js";
import type { Treatment } from "./treatment.js";

const TIME_LIMIT_MS = 300_000;

/** The package is installed already, and `npx` must never go looking for it. */
const PRELUDE = 'npm() { :; }; npx() { "$@"; }\n';

/** A run that exits with 0 can still hold one of these. */
const BAD_SIGNS = /\d (compile-error|launch-error|crash|timeout|wrong-result)\b|^\(node:\d+\) .*/m;

/** Runs a block in its page's folder, and says what went wrong, if anything. */
export async function failureOf(
  block: Block,
  treatment: Extract<Treatment, { shows: unknown }>,
  folder: string,
  env: NodeJS.ProcessEnv,
): Promise<string | undefined> {
  const file = fileOf(block);
  const commands = treatment.kind === "shell" ? treatment.commands : `node ${runnableOf(file, folder)}`;
  const { status, stdout, output } = await shell(PRELUDE + commands, folder, { ...env, BLOCK: file });
  const sign = BAD_SIGNS.exec(output)?.[0];
  const unseen = firstUnseen(treatment.shows, stdout.split("\n"), treatment.kind === "program");
  const complaint =
    (status !== 0 && (status === null ? "it was killed" : `it exited with ${status}`)) ||
    (sign && `it reported "${sign}"`) ||
    (unseen && `it did not print "${unseen}"`);
  return complaint ? `${complaint}:\n${output.trimEnd().split("\n").slice(-40).join("\n")}` : undefined;
}

/** Node 20 runs no TypeScript. */
function runnableOf(file: string, folder: string): string {
  if (file.endsWith(".mjs")) return file;
  const outfile = join(folder, `${file}.mjs`);
  buildSync({
    entryPoints: [join(folder, file)],
    outfile,
    bundle: true,
    packages: "external",
    format: "esm",
    logLevel: "silent",
  });
  return `${file}.mjs`;
}

/** The lines must come in their order. A comment's may go on, after a space, with words of its own. */
function firstUnseen(expected: readonly string[], lines: readonly string[], inComments: boolean): string | undefined {
  let from = 0;
  return expected.find((text) => {
    const matches = (line: string): boolean => line === text || (inComments && text.startsWith(`${line} `));
    from = 1 + lines.findIndex((line, at) => at >= from && matches(line.trimEnd()));
    return from === 0;
  });
}

interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  /** With standard error. */
  readonly output: string;
}

function shell(commands: string, cwd: string, env: NodeJS.ProcessEnv): Promise<Finished> {
  // In a group of its own, so that what it starts in the background ends with it.
  const child = spawn("bash", ["--norc", "-euo", "pipefail", "-c", commands], { cwd, env, detached: true });
  const endGroup = (): void => {
    try {
      process.kill(-child.pid!, "SIGKILL");
    } catch {
      // None of it was left.
    }
  };
  const timer = setTimeout(endGroup, TIME_LIMIT_MS);
  process.on("exit", endGroup);
  let [stdout, output] = ["", ""];
  child.stdin.end();
  child.stdout.setEncoding("utf8").on("data", (text: string) => {
    stdout += text;
    output += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    output += text;
  });
  child.on("exit", endGroup);
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (status) => {
      clearTimeout(timer);
      process.off("exit", endGroup);
      resolve({ status, stdout, output });
    });
  });
}
