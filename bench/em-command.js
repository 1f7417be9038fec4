// Runs `kernelsmith em` as a user would, and measures the whole command.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { inProject } from "./harness.js";

const PEAK = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";

export function secondsOf(action) {
  const started = performance.now();
  action();
  return (performance.now() - started) / 1000;
}

/** In a folder, with the store and PoCL's cache in `home` there. Gives its JSON, its wall time and its peak memory. */
export function em(folder, home, ...words) {
  const env = { ...process.env, KERNELSMITH_HOME: join(folder, home), POCL_CACHE_DIR: join(folder, home, "pocl") };
  const command = ["--import", PEAK, inProject("dist/cli/main.js"), "em", ...words.map(String), "--json"];
  let run;
  const seconds = secondsOf(() => {
    run = spawnSync(process.execPath, command, { cwd: folder, env, encoding: "utf8" });
  });
  if (run.status !== 0) throw new Error(`em ${words.join(" ")} failed:\n${run.stderr}`);
  return { ...JSON.parse(run.stdout), seconds, mebibytes: Number(run.stderr.trim().split("\n").at(-1)) / 1024 };
}
