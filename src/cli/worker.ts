import type { Command } from "commander";
import type { WorkerOptions } from "../cluster/worker/run-worker.js";
import { repeated, wholeNumber } from "./flags.js";
import { abortOnSignals } from "./interruption.js";
import { tell } from "./terminal.js";

const NOTES = `
A worker runs whatever code the queue gives it: whoever can write to this Redis can run anything here.
Run one worker on each machine. It leaves on Ctrl-C or SIGTERM, and gives back the work in hand.

Examples:
  kernelsmith worker --redis redis://head:6379
  KERNELSMITH_REDIS_PASSWORD=... kernelsmith worker --redis rediss://head?ca=ca.pem --device cuda:all --idle 10min`;

export function addWorker(program: Command): void {
  program
    .command("worker")
    .description("offer this machine's devices to tuners on other machines")
    .requiredOption("--redis <url>", "the Redis server that the tuners use")
    .option("--device <device>", 'an id from "kernelsmith devices"; repeatable (default: all)', repeated)
    .option(
      "--lanes <count>",
      "candidates that a device prepares at once (default: its share of the cores)",
      wholeNumber,
    )
    .option("--idle <time>", "leave after this long without a tuner, such as 10min")
    .addHelpText("after", NOTES)
    .action(run);
}

async function run(flags: Pick<WorkerOptions, "redis" | "device" | "lanes" | "idle">): Promise<void> {
  const { runWorker } = await import("../cluster/worker/run-worker.js");
  await runWorker({ ...flags, signal: abortOnSignals(), onNote: tell });
}
