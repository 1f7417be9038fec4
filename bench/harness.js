// What the benchmarks share: timing, cold caches, running commands, and printing figures.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));
export const median = (values) => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];

/** In milliseconds. */
export async function timeOf(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

/** The least time for a call of each action, over rounds of about `roundMs` each in which they take turns. */
export function leastTimes(actions, rounds, roundMs, before = () => {}) {
  const perCall = (action, calls) => {
    before();
    const started = performance.now();
    for (let call = 0; call < calls; call++) action();
    return (performance.now() - started) / calls;
  };
  const times = actions.map((action) => perCall(action, 1));
  for (let round = 0; round < rounds; round++) {
    for (const [index, action] of actions.entries()) {
      times[index] = Math.min(times[index], perCall(action, Math.ceil(roundMs / times[index])));
    }
  }
  return times;
}

/** Calls `action` with an empty folder, which is removed afterwards. */
export async function inEmptyFolder(action) {
  const folder = mkdtempSync(join(tmpdir(), "kernelsmith-bench-"));
  try {
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a command with every cache empty. Gives its wall time and the JSON on its last line. */
export function runCold(words) {
  return inEmptyFolder((folder) => {
    const caches = {
      KERNELSMITH_HOME: join(folder, "home"),
      POCL_CACHE_DIR: join(folder, "pocl"),
      XDG_CACHE_HOME: folder,
    };
    const options = { cwd: folder, env: { ...process.env, ...caches }, encoding: "utf8", maxBuffer: 2 ** 28 };
    const started = performance.now();
    const { status, stdout, stderr } = spawnSync(words[0], words.slice(1), options);
    const seconds = (performance.now() - started) / 1000;
    if (status !== 0) throw new Error(`${words.join(" ")} failed:\n${stderr}`);
    return { seconds, output: JSON.parse(stdout.trim().split("\n").at(-1)) };
  });
}

export const kernelsmith = (...words) => runCold([process.execPath, inProject("dist/cli/main.js"), ...words, "--json"]);

export function peer(script, ...words) {
  const python = inProject(".venv/bin/python");
  if (!existsSync(python)) throw new Error("The peers are missing. Run scripts/install-peers.sh --bench.");
  return runCold([python, inProject(`bench/peers/${script}`), ...words]);
}

/** A path in the public data. Ends the benchmark, with a message, where that is absent. */
export function publicData(path) {
  const found = inProject(`../shared/data/${path}`);
  if (existsSync(found)) return found;
  console.log(`Skipped: ${found} is absent.`);
  process.exit(0);
}

export function printTable(rows) {
  const heading = Object.keys(rows[0]);
  for (const cells of [heading, heading.map(() => "---"), ...rows.map(Object.values)])
    console.log(`| ${cells.join(" | ")} |`);
  console.log(`\n${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}\n`);
}
