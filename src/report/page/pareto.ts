import * as Plot from "@observablehq/plot";
import { counted, formatValue } from "../../problem/figures.js";
import { undominated } from "../../problem/goal.js";
import { thinned } from "../../problem/statistics.js";
import type { MetricColumn } from "../view.js";
import { COLOURS, chart, MAX_DOTS, panel, spanOf } from "./chart.js";
import type { Child } from "./dom.js";
import { type Choice, keepingFocus } from "./memory.js";
import { caption, controls, legend, picker, prose, section } from "./parts.js";
import type { Sheet } from "./sheet.js";

/** A metric and its direction. */
interface Side extends MetricColumn {
  /** 1 if less is better, and -1 if more is. */
  readonly sign: number;
}

const DIRECTIONS = ["less is better", "more is better"];
/** A first guess at a metric that is no objective. */
const RATE = /\/|flops|gbps|_per_|throughput|bandwidth|efficiency/i;

export function paretoSection(sheet: Sheet): HTMLElement | undefined {
  const { columns, goal } = sheet.space;
  const metrics = columns.metrics.filter(({ values }) => sheet.order.some((row) => values[row] !== null));
  if (metrics.length < 2) return undefined;
  const names = metrics.map(({ name }) => name);
  const aimedAt = [...goal.objectives.map(({ name }) => name), ...Object.keys(goal.limits)];
  const [first, second] = new Set([...aimedAt, ...names.filter((name) => /energy/i.test(name)), ...names]);
  const choices = [sheet.choice("front-across", first!), sheet.choice("front-up", second!)];
  const directionOf = (name: string): Choice<string> => {
    const maximise = goal.objectives.find((each) => each.name === name)?.maximise ?? RATE.test(name);
    return sheet.choice(`direction-${name}`, DIRECTIONS[Number(maximise)]!);
  };
  const refresh = (): void => keepingFocus(whole.refresh);
  const whole = panel(() => {
    const pickers = choices.map((chosen, index) => [
      picker(index === 0 ? "Across" : "Up", chosen, names, refresh),
      chosen.value !== choices[index - 1]?.value && picker("where", directionOf(chosen.value), DIRECTIONS, refresh),
    ]);
    const [x, y] = choices.map(({ value }) => ({
      ...metrics[names.indexOf(value)]!,
      sign: directionOf(value).value === DIRECTIONS[0] ? 1 : -1,
    }));
    return [pickers.map((pair) => controls(pair)), frontOf(sheet, x!, y!)];
  });
  const listed = `The table of results can list the front in ${goal.objectives.map(({ name }) => name).join(" and ")}, which has ${counted(columns.front.length, "configuration")}.`;
  return section("pareto", "Pareto front", whole.element, columns.front.length > 0 && caption(listed));
}

function frontOf(sheet: Sheet, x: Side, y: Side): Child {
  const { able, winner } = sheet.space.columns;
  const known = sheet.rows.filter((row) => x.values[row] !== null && y.values[row] !== null);
  const [kept, missing] = [known.filter((row) => able[row]), known.filter((row) => !able[row])];
  if (kept.length === 0) return prose(`No result has both ${x.name} and ${y.name}.`);
  const front = undominated(kept, (row) => [x.sign * x.values[row]!, y.sign * y.values[row]!]);
  const [drawn, others, outside] = [front, kept, missing].map((rows) => thinned(rows, MAX_DOTS));
  const place = { x: (row: number) => x.values[row], y: (row: number) => y.values[row] };
  const textOf = ({ name, values }: Side, row: number): string => `${name} ${formatValue(name, values[row]!)}`;
  const describe = (row: number): string => `${textOf(x, row)}\n${textOf(y, row)}\n${sheet.describe(row)}`;
  const ends = [...new Set([front[0]!, front.at(-1)!])].map((row) => `${textOf(x, row)} with ${textOf(y, row)}`);
  const summary =
    front.length === 1
      ? `One configuration is best in both: ${ends[0]}.`
      : `${counted(front.length, "configuration")} cannot be beaten in one without losing in the other, from ${ends.join(" to ")}.`;
  const scaleOf = ({ name, values }: Side, length: number): Plot.ScaleOptions => {
    const all = [...drawn!, ...others!, ...outside!].map((row) => values[row]!);
    const span = spanOf(Math.min(...all), Math.max(...all), length, (value) => formatValue(name, value));
    return { ...span, label: name, grid: true, inset: 10 };
  };
  const plot = chart(summary, 360, (width) => ({
    marginTop: 30,
    marginBottom: 42,
    marginLeft: 72,
    marginRight: 24,
    x: scaleOf(x, width - 100),
    y: scaleOf(y, 560),
    marks: [
      Plot.dot(outside, { ...place, symbol: "times", r: 2.5, stroke: COLOURS.faint, strokeWidth: 1 }),
      Plot.dot(others, { ...place, r: 2.4, fill: COLOURS.faint, fillOpacity: 0.7 }),
      Plot.line(drawn, { ...place, curve: "step-after", stroke: COLOURS.main, strokeWidth: 2 }),
      Plot.dot(drawn, { ...place, r: 4, fill: COLOURS.main }),
      Plot.dot([winner], { ...place, symbol: "diamond2", r: 7, fill: COLOURS.mark }),
      Plot.tip([...drawn!, ...others!], Plot.pointer({ ...place, title: describe })),
    ],
  }));
  const rest = others!.length < kept.length ? "a sample of the rest" : "the rest";
  const key = legend(
    ["line", "the front"],
    ["diamond", "the winner"],
    ["dot", rest],
    missing.length > 0 && ["cross", "misses a limit"],
  );
  return [prose(summary), key, plot];
}
