import type { Command } from "commander";
import { within } from "../errors/input-error.js";
import { isRelated, requireRelated } from "../search/priors.js";
import { strategyNamed } from "../search/strategies.js";
import { type ReplayOptions, replay } from "../tuning/replay.js";
import { searchSettingsOf } from "../tuning/search-options.js";
import { repeated, wholeNumber } from "./flags.js";
import { type GoalFlags, withGoalFlags, withGoalOptions } from "./goal-flags.js";
import { type FileReplay, replayTables } from "./replay-tables.js";
import { RESULTS_HELP, readEach } from "./result-files.js";
import { print, printJson, tell } from "./terminal.js";

interface Flags extends Omit<ReplayOptions, "strategy" | "priors">, GoalFlags {
  readonly strategy?: readonly string[];
  readonly prior?: readonly string[];
  readonly json?: boolean;
}

const EXAMPLES = `
A score is the optimum's time over the best time found, averaged over the runs: 1 is perfect.

Examples:
  kernelsmith replay gemm-cache.json --strategy auto --strategy genetic-algorithm --budget 100
  kernelsmith replay gemm-a100.json --prior gemm-3090.json --budget 25
  kernelsmith replay gemm-cache.json --budget 10m --parallel 8 --noisy`;

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("compare search strategies on recorded results, without a device")
    .argument("<results...>", RESULTS_HELP)
    .option("--strategy <name>", "as for tune; repeat to compare (default: auto)", repeated)
    .option("--budget <limit>", "a count, a share, or a time on the recorded clock (default: 200)", repeated)
    .option("--target <time>", "stop at a configuration this fast, such as 2ms")
    .option("--patience <count>", "stop after this many configurations without a gain", wholeNumber)
    .option("--runs <count>", "searches for each strategy (default: 20)", wholeNumber)
    .option("--seed <number>", "the first run's seed (default: 0)", wholeNumber)
    .option("--prior <results>", "results from another device or input, to guide the search; repeatable", repeated)
    .option("--noisy", "show the strategy one single timing of each configuration")
    .option("--parallel <count>", "candidates that compile at once (default: 1)", wholeNumber);
  withGoalFlags(command).option("--json", "print one JSON document").addHelpText("after", EXAMPLES).action(run);
}

async function run(files: readonly string[], flags: Flags): Promise<void> {
  const { strategy: strategies = ["auto"], prior: priorFiles = [], json, ...options } = withGoalOptions(flags);
  // All that can be refused is refused before the first search, which may be long.
  const { conditions } = searchSettingsOf(options);
  const unguided = strategies.filter((name) => !strategyNamed(name).learns);
  if (priorFiles.length > 0 && unguided.length > 0) tell(`Priors do not guide ${unguided.join(", ")}.`);
  const priors = await readEach(priorFiles);
  const recordings = await readEach(files);
  for (const [index, prior] of priors.entries()) requireRelated(priorFiles[index]!, prior, recordings);

  const replays = recordings.flatMap((recording, index) =>
    strategies.map((strategy): FileReplay => {
      const file = files[index]!;
      if (!json) tell(`Replaying ${file} with ${strategy}`);
      const related = priors.filter((prior) => isRelated(prior, recording));
      return { file, ...within(file, () => replay(recording, { ...options, strategy, priors: related })) };
    }),
  );
  if (json) printJson({ replays });
  else print(replayTables(replays, strategies.length, conditions.ms));
}
