import type { Command } from "commander";
import { bestOf } from "../problem/best.js";
import { formatTime } from "../problem/budget.js";
import { counted } from "../problem/figures.js";
import { paretoFront } from "../problem/goal.js";
import { describeLimits } from "../problem/missed-limits.js";
import type { Recording } from "../problem/recording.js";
import { isTimed, MODELLED } from "../problem/result.js";
import { median } from "../problem/statistics.js";
import { RESULTS_HELP, readTelling } from "./result-files.js";
import { describeBest, describeCounts, describeFailures, leaderTable } from "./result-tables.js";
import { paragraphs, print, printable, printJson, style } from "./terminal.js";

export function addShow(program: Command): void {
  program
    .command("show")
    .description("summarise a results file")
    .argument("<results>", RESULTS_HELP)
    .option("--json", "print one JSON document")
    .action(async (file: string, { json }: { json?: boolean }) => {
      const recording = await readTelling(file);
      const results = recording.results.map((result) => ({ ...result, reused: true }));
      const { goal } = recording;
      const front = goal && goal.objectives.length > 1 ? paretoFront(results, goal) : undefined;
      if (json) printJson({ ...recording, best: bestOf(results, goal), results, front });
      else print(summaryOf(recording));
    });
}

function summaryOf(recording: Recording): string {
  const { kernel = "A kernel", device, format, parameters, results } = recording;
  const title = style.bold(printable(`${kernel}${device ? ` on ${device}` : ""} (${format})`));
  const counters = new Set(results.flatMap((result) => Object.keys(result.counters ?? {})));
  const origin = [...counters].every((name) => name.startsWith(MODELLED)) ? "modelled" : "hardware";
  const size = `${counted(results.length, "configuration")} of ${counted(parameters.length, "parameter")}`;
  const account = [
    `${size}${results.length > 0 ? `: ${describeCounts(results)}` : ""}.`,
    counters.size > 0 ? `It has ${counted(counters.size, `${origin} counter`)}.` : "",
    printable(describeLimits(recording)),
    describeFailures(results, false),
  ];
  const best = bestOf(results, recording.goal);
  if (!best)
    return (
      title +
      paragraphs([account, [results.some(isTimed) ? "No configuration keeps the limits." : "No configuration worked."]])
    );
  const medianMs = median(results.filter(isTimed).map(({ timeMs }) => timeMs));
  const gain = `  ${(medianMs / best.timeMs || 1).toFixed(2)} times as fast as the median (${formatTime(medianMs)})`;
  return title + paragraphs([account, [leaderTable(recording, best)], [describeBest(best), gain]]);
}
