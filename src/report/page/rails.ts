// The axes of the parallel coordinates, and the ranges that the reader has brushed on them.
import { formatValue } from "../../problem/figures.js";
import type { AxisColumn, MetricColumn } from "../view.js";
import type { Choice } from "./memory.js";
import type { Sheet } from "./sheet.js";

/** An axis with a whole number of steps. */
export interface Rail {
  readonly name: string;
  /** For each step. */
  readonly labels: readonly string[];
  /** For each row, its step. */
  readonly steps: ArrayLike<number>;
  /** The labels of its ends, since steps shift as a watched run finds more values. `null` is all of it. */
  readonly brush: Choice<readonly [string, string] | null>;
}

const MAX_PARAMETERS = 24;
const METRIC_STEPS = 60;
/** Sets the rows without a value apart from the worst. */
const GAP = 8;

export function railsOf(sheet: Sheet): Rail[] {
  const { columns, goal, best } = sheet.space;
  const isAimedAt = ({ name }: MetricColumn, index: number): boolean =>
    index === 0 || Object.hasOwn(goal.limits, name) || goal.objectives.some((objective) => objective.name === name);
  const metrics = best ? columns.metrics.filter(isAimedAt).map(stepped) : [];
  return [...metrics, ...columns.axes.slice(0, MAX_PARAMETERS)].map(({ name, labels, places }, index) => ({
    name,
    labels,
    steps: places,
    brush: sheet.choice(`brush-${index < metrics.length ? "metric" : "parameter"}-${name}`, null),
  }));
}

/** The first and last step of a rail's brush. */
export function rangeOf({ labels, brush }: Rail): [number, number] {
  const [from, to] = brush.value ?? [];
  return [Math.max(0, labels.indexOf(from!)), labels.includes(to!) ? labels.lastIndexOf(to!) : labels.length - 1];
}

export function setRange({ labels, brush }: Rail, from: number, to: number): void {
  brush.value = from === 0 && to === labels.length - 1 ? null : [labels[from]!, labels[to]!];
}

/** For each row, 1 if it lies within every brush. */
export function selectionOf(rails: readonly Rail[], count: number): Uint8Array {
  const selection = new Uint8Array(count).fill(1);
  for (const rail of rails.filter(({ brush }) => brush.value)) {
    const [[from, to], { steps }] = [rangeOf(rail), rail];
    for (let row = 0; row < count; row++) if (steps[row]! < from || steps[row]! > to) selection[row] = 0;
  }
  return selection;
}

/** A metric in even steps of its logarithm, or of itself if it is not always positive. */
function stepped({ name, values }: MetricColumn): AxisColumn {
  const known = values.filter((value) => value !== null);
  const [low, high] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  const [forth, back] = low > 0 ? [Math.log, Math.exp] : [Number, Number];
  const width = (forth(high) - forth(low)) / METRIC_STEPS || 1;
  const last = low === high ? 0 : METRIC_STEPS;
  const labels = Array.from({ length: last + 1 }, (_, step) => formatValue(name, back(forth(low) + step * width)));
  if (known.length < values.length) labels.push(...Array<string>(GAP - 1).fill(labels.at(-1)!), "fails");
  const stepOf = (value: number | null): number =>
    value === null ? last + GAP : Math.round((forth(value) - forth(low)) / width);
  return { name, labels, places: values.map(stepOf) };
}
