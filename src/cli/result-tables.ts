import { abridged } from "../errors/input-error.js";
import type { Best } from "../problem/best.js";
import { formatTime } from "../problem/budget.js";
import { counted, formatCount, formatMetric, formatSpread } from "../problem/figures.js";
import { FASTEST, type Goal, isAboutTime, metricOf, namesIn, paretoFront, ranked } from "../problem/goal.js";
import type { Recording } from "../problem/recording.js";
import { gistOf, type Result, STATUSES, type Timed } from "../problem/result.js";
import { spreadOf, thinned } from "../problem/statistics.js";
import { describeConfiguration } from "../space/parameter.js";
import { printable, style, table } from "./terminal.js";

const ROWS = 8;
const FRONT_ROWS = 20;
const MESSAGE_LINES = 20;

/** The best few, or under several objectives the Pareto front. Parameters that have one value are left out. */
export function leaderTable({ parameters, results, goal = FASTEST }: Recording, best: Best): string {
  const varying = parameters
    .filter(({ values }) => values.length > 1 || parameters.length === 1)
    .map(({ name }) => name);
  const metrics = namesIn(goal).filter((name) => name !== "time");
  const front = goal.objectives.length > 1 ? frontOf(paretoFront(results, goal)) : undefined;
  const ties = new Set(best.ties);
  const remarkOn = ({ configuration, timeMs }: Timed): string => {
    if (configuration === best.configuration) return "best";
    const isEarlier = timeMs < best.timeMs && isAboutTime(goal);
    return `${(timeMs / best.timeMs).toFixed(2)}x${ties.has(configuration) ? " tie" : isEarlier ? " before the final" : ""}`;
  };
  const shown = front?.shown ?? leadersOf(results, goal);
  const rows = shown.map((result) => [
    ...varying.map((name) => abridged(String(result.configuration[name]), 30)),
    ...metrics.map((name) => formatMetric(name, metricOf(result, name))),
    formatTime(result.timeMs),
    result.samplesMs.length > 2 ? formatSpread(spreadOf(result.samplesMs)) : "",
    remarkOn(result),
  ]);
  const heading = [...varying, ...metrics, "time", "spread", ""];
  return (front ? `${front.title}:\n` : "") + table(heading, rows, [heading.length - 1]);
}

/** The untuned kernel is a finalist however slow it is, so behind the winner only the objectives give the order. */
function leadersOf(results: readonly Result[], goal: Goal): Timed[] {
  const [winner, ...others] = ranked(results, goal).slice(0, ROWS);
  const alike = others.map((result) => ({ ...result, finalist: false }));
  return winner ? [winner, ...ranked(alike, goal)] : [];
}

/** As much of a Pareto front as suits a terminal. */
export function frontOf<T>(front: readonly T[]): { shown: readonly T[]; title: string } {
  const shown = thinned(front, FRONT_ROWS);
  const part = shown.length < front.length ? `, of which ${shown.length} are shown` : "";
  return { shown, title: `The Pareto front has ${counted(front.length, "configuration")}${part}` };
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
    const shown = printable(whole ? message! : gistOf(message!)).split("\n", MESSAGE_LINES);
    return [`First ${status}, at ${printable(describeConfiguration(configuration))}:`, ...shown].join("\n  ");
  };
  return examples.map(describe).join("\n");
}
