import { formatTime } from "../problem/budget.js";
import { counted, formatCount } from "../problem/figures.js";
import { describeLimits } from "../problem/missed-limits.js";
import { isTimed } from "../problem/result.js";
import { shellQuoted } from "../problem/shell.js";
import type { StopReason } from "../tuning/stopping.js";
import type { Tuning, Winner } from "../tuning/tuning.js";
import type { Shares } from "../tuning/venue.js";
import { describeBest, describeCounts, describeFailures, leaderTable } from "./result-tables.js";
import { paragraphs, printable, style } from "./terminal.js";

const REASONS: Readonly<Record<StopReason, string>> = {
  complete: "",
  count: "The budget is spent. A larger --budget carries on from here.",
  fraction: "The budget is spent. A larger --budget carries on from here.",
  time: "The time is up. The same command carries on from here.",
  target: "The target was reached.",
  "no-progress": "The search had stopped making progress.",
  aborted: "Interrupted. The same command carries on from here.",
  "same-failure": "Stopped early, since every candidate failed in the same way. --keep-going tries them all.",
  edited: "",
  "no-workers": "Its workers have all gone. The same command carries on from here.",
};

const MAX_SHARES_SHOWN = 4;

/** What a person reads at the end of a run. */
export function summaryOf(tuning: Tuning): string {
  if (!tuning.others) return summaryOfOne(tuning);
  const headed = (each: Tuning, index: number): string =>
    `\n${style.bold(printable(`On ${each.device} (kind ${index + 1})`))}\n${summaryOfOne(each)}`;
  return [tuning, ...tuning.others].map(headed).join("\n");
}

function summaryOfOne(tuning: Tuning): string {
  const { best, baseline, results, checked } = tuning;
  const reused = results.filter((result) => result.reused).length;
  const tally = `${counted(results.length, "configuration")} in ${formatTime(tuning.elapsedMs)}`;
  const account = [
    results.length > 0
      ? `${tally}: ${describeCounts(results)}${reused > 0 ? ` (${formatCount(reused)} from the store)` : ""}.`
      : "",
    tuning.shares && printable(describeShares(tuning.shares)),
    printable(describeLimits(tuning)),
    describeFailures(results, !results.some(isTimed)),
    tuning.stoppedBy === "edited" ? tuning.notes.at(-1) : REASONS[tuning.stoppedBy],
  ];
  const lack = results.some(isTimed) ? "No candidate kept the limits." : "No candidate worked.";
  if (!best) return paragraphs([account, [style.bold(results.length > 0 ? lack : "Nothing was measured.")]]);
  const gain =
    baseline && `  ${baseline.gain.toFixed(2)} times as fast as the untuned kernel (${formatTime(baseline.timeMs)})`;
  const caution = checked ? "" : "  unchecked: the problem has no reference";
  const emulation = tuning.emulated ? "  emulated on the CPU: these are not GPU times" : "";
  return paragraphs([
    [leaderTable(tuning, best)],
    account,
    [describeBest(best), gain, caution, emulation],
    [recipeOf(best)],
  ]);
}

function describeShares({ measured, final }: Shares): string {
  const shares = Object.entries(measured).map(([device, count]) => `${formatCount(count)} on ${device}`);
  const where = shares.length > MAX_SHARES_SHOWN ? `on ${formatCount(shares.length)} devices` : shares.join(", ");
  return [where && `Measured ${where}.`, final && `The finalists met on ${final}.`].filter((part) => part).join(" ");
}

function recipeOf({ flags, launch, configuration }: Winner): string {
  const options = flags.length > 0 ? flags.map(shellQuoted).join(" ") : JSON.stringify(configuration);
  const sizes = launch?.group
    ? `\nLaunch ${launch.threads.join(" x ")} threads in groups of ${launch.group.join(" x ")}.`
    : "";
  return printable(options) + sizes;
}
