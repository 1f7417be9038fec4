import { abridged } from "../errors/input-error.js";
import type { Best } from "../problem/best.js";
import { formatTime } from "../problem/budget.js";
import { FASTEST, type Goal, isAboutTime, meets, metricOf, namesIn, paretoFront, ranked } from "../problem/goal.js";
import type { Recording } from "../problem/recording.js";
import { isTimed, type Result, STATUSES, type Timed } from "../problem/result.js";
import { spreadOf } from "../problem/statistics.js";
import { describeConfiguration } from "../space/parameter.js";
import { counted, formatCount, printable, style, table } from "./terminal.js";

const ROWS = 8;
const FRONT_ROWS = 20;
const UNITS: ReadonlyMap<string, string> = new Map([
  ["energy", " J"],
  ["power", " W"],
  ["time", " ms"],
]);
const MESSAGE_LINES = 20;

/** The best few, or under several objectives the Pareto front. Parameters that have one value are left out. */
export function leaderTable({ parameters, results, goal = FASTEST }: Recording, best: Best): string {
  const varying = parameters
    .filter(({ values }) => values.length > 1 || parameters.length === 1)
    .map(({ name }) => name);
  const metrics = namesIn(goal).filter((name) => name !== "time");
  const front = goal.objectives.length > 1 ? paretoFront(results, goal) : undefined;
  const ties = new Set(best.ties);
  const remarkOn = ({ configuration, timeMs }: Timed): string => {
    if (configuration === best.configuration) return "best";
    const isEarlier = timeMs < best.timeMs && isAboutTime(goal);
    return `${(timeMs / best.timeMs).toFixed(2)}x${ties.has(configuration) ? " tie" : isEarlier ? " before the final" : ""}`;
  };
  const shown = front ? thinned(front, FRONT_ROWS) : leadersOf(results, goal);
  const rows = shown.map((result) => [
    ...varying.map((name) => abridged(String(result.configuration[name]), 30)),
    ...metrics.map((name) => formatMetric(name, metricOf(result, name))),
    formatTime(result.timeMs),
    result.samplesMs.length > 2 ? formatSpread(spreadOf(result.samplesMs)) : "",
    remarkOn(result),
  ]);
  const heading = [...varying, ...metrics, "time", "spread", ""];
  const part = front && shown.length < front.length ? `, of which ${shown.length} are shown` : "";
  const title = front ? `The Pareto front has ${counted(front.length, "configuration")}${part}:\n` : "";
  return title + table(heading, rows, [heading.length - 1]);
}

/** The untuned kernel is a finalist however slow it is, so behind the winner only the objectives give the order. */
function leadersOf(results: readonly Result[], goal: Goal): Timed[] {
  const [winner, ...others] = ranked(results, goal).slice(0, ROWS);
  const alike = others.map((result) => ({ ...result, finalist: false }));
  return winner ? [winner, ...ranked(alike, goal)] : [];
}

/** Evenly, with both ends. */
function thinned<T>(items: readonly T[], length: number): readonly T[] {
  if (items.length <= length) return items;
  return Array.from({ length }, (_, index) => items[Math.round((index * (items.length - 1)) / (length - 1))]!);
}

export function formatMetric(name: string, value: number): string {
  if (name === "memory") return `${formatCount(value)} B`;
  const isPlain = value === 0 || (Math.abs(value) >= 0.01 && Math.abs(value) < 1e6 && name !== "error");
  return `${isPlain ? Number(value.toPrecision(4)) : value.toExponential(2)}${UNITS.get(name) ?? ""}`;
}

/** How many working results cannot win, and how near the nearest came if none can. */
export function describeLimits({ results, goal = FASTEST }: Recording): string {
  const working = results.filter(isTimed);
  const missing = working.filter((result) => !meets(result, goal));
  if (missing.length === 0) return "";
  const bounds = Object.entries(goal.limits).flatMap(([name, { min, max }]) => {
    const values = working
      .map((result) => metricOf(result, name))
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
    const nearest = (value: number | undefined): string =>
      missing.length < working.length || value === undefined ? "" : ` (the nearest is ${formatMetric(name, value)})`;
    return [
      ...(min === undefined ? [] : [`${name} of at least ${formatMetric(name, min)}${nearest(values.at(-1))}`]),
      ...(max === undefined ? [] : [`${name} of at most ${formatMetric(name, max)}${nearest(values[0])}`]),
    ];
  });
  return printable(
    `${formatCount(missing.length)} of those that work cannot win, which needs ${bounds.join(" and ") || "every objective"}.`,
  );
}

export function describeBest({ configuration, metrics = {}, timeMs, spread, launches, confirmed, ties }: Best): string {
  const evidence = launches > 1 ? ` ${formatSpread(spread)} over ${counted(launches, "launch")}` : "";
  const lines = [
    `${style.bold(`Best: ${printable(describeConfiguration(configuration))}`)}`,
    `  ${formatTime(timeMs)}${evidence}`,
  ];
  if (confirmed) lines[1] += ties.length > 0 ? `; tied with ${counted(ties.length, "other")}` : "; no ties";
  const measured = Object.entries(metrics).map(([name, value]) => `${name} ${formatMetric(name, value)}`);
  return [...lines, ...(measured.length > 0 ? [printable(`  ${measured.join(", ")}`)] : [])].join("\n");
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
