import { abridged } from "../errors/input-error.js";
import type { Best } from "../problem/best.js";
import { formatTime } from "../problem/budget.js";
import type { Recording } from "../problem/recording.js";
import { type Result, ranked, STATUSES } from "../problem/result.js";
import { spreadOf } from "../problem/statistics.js";
import { describeConfiguration } from "../space/parameter.js";
import { counted, formatCount, printable, style, table } from "./terminal.js";

const ROWS = 8;
const MESSAGE_LINES = 20;

/** The fastest few. Parameters that have one value are left out. */
export function leaderTable({ parameters, results }: Recording, best: Best): string {
  const varying = parameters
    .filter(({ values }) => values.length > 1 || parameters.length === 1)
    .map(({ name }) => name);
  const ties = new Set(best.ties);
  const rows = ranked(results)
    .slice(0, ROWS)
    .map(({ configuration, timeMs, samplesMs }, rank) => [
      ...varying.map((name) => abridged(String(configuration[name]), 30)),
      formatTime(timeMs),
      samplesMs.length > 2 ? formatSpread(spreadOf(samplesMs)) : "",
      rank === 0
        ? "best"
        : `${(timeMs / best.timeMs).toFixed(2)}x${ties.has(configuration) ? " tie" : timeMs < best.timeMs ? " before the final" : ""}`,
    ]);
  return table([...varying, "time", "spread", ""], rows, [varying.length + 2]);
}

export function describeBest({ configuration, timeMs, spread, launches, confirmed, ties }: Best): string {
  const evidence = launches > 1 ? ` ${formatSpread(spread)} over ${counted(launches, "launch")}` : "";
  const lines = [
    `${style.bold(`Best: ${printable(describeConfiguration(configuration))}`)}`,
    `  ${formatTime(timeMs)}${evidence}`,
  ];
  if (confirmed) lines[1] += ties.length > 0 ? `; tied with ${counted(ties.length, "other")}` : "; no ties";
  return lines.join("\n");
}

function formatSpread(share: number): string {
  return `±${(100 * share).toFixed(1)}%`;
}

/** "40 ok, 2 crash". */
export function describeCounts(results: readonly Result[]): string {
  const counts = STATUSES.map(
    (status) => [results.filter((result) => result.status === status).length, status] as const,
  );
  return counts.flatMap(([count, status]) => (count > 0 ? `${formatCount(count)} ${status}` : [])).join(", ");
}

/** The first failure of each kind that has a message: its gist, or if `whole`, the message itself. */
export function describeFailures(results: readonly Result[], whole: boolean): string {
  const examples = STATUSES.flatMap(
    (status) => results.find((result) => result.status === status && result.message) ?? [],
  );
  const describe = ({ status, configuration, message }: Result): string => {
    const lines = printable(message!).split("\n");
    const shown = whole
      ? lines.slice(0, MESSAGE_LINES)
      : [abridged(lines.find((line) => /\berror\b/.test(line)) ?? lines[0]!, 200)];
    return [`First ${status}, at ${printable(describeConfiguration(configuration))}:`, ...shown].join("\n  ");
  };
  return examples.map(describe).join("\n");
}
