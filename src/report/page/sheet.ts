import { costOf, valueAt } from "../../analysis/measure.js";
import { formatValue } from "../../problem/figures.js";
import type { AxisColumn, SpaceView } from "../view.js";
import { type Choice, choice } from "./memory.js";

/** A space's results, with what every section needs of them. */
export class Sheet {
  /** Of the measure. */
  readonly values: readonly (number | null)[];
  /** 0 for a row that cannot win. */
  readonly scores: Float64Array;
  /** The rows that can win, best first. */
  readonly order: readonly number[];
  readonly rows: readonly number[];
  /** `order`, and then the rest. */
  readonly ranking: readonly number[];

  constructor(readonly space: SpaceView) {
    const { metrics, able, winner } = space.columns;
    this.values = metrics[0]!.values;
    this.rows = [...able.keys()];
    const ratios = Float64Array.from(able, (isAble, row) => (isAble ? this.ratioOf(this.values[row]!) : 0));
    this.scores = ratios.map((ratio, row) => (row === winner ? 1 : Math.min(1, ratio)));
    this.order = this.rows
      .filter((row) => able[row])
      .sort((a, b) => Number(b === winner) - Number(a === winner) || ratios[b]! - ratios[a]!);
    this.ranking = [...this.order, ...this.rows.filter((row) => !able[row])];
  }

  /** The value that has a score. */
  valueAt(score: number): number {
    const { distribution, measure } = this.space;
    return score === 1 ? distribution!.best : valueAt(costOf(distribution!.best, measure) / score, measure);
  }

  format(value: number): string {
    return formatValue(this.space.measure.name, value);
  }

  /** A row, for a tooltip. */
  describe(row: number): string {
    const { axes } = this.space.columns;
    const settings = axes.map(({ name, labels, places }) => `${name} = ${labels[places[row]!]}`);
    return [`#${row + 1}: ${this.format(this.values[row]!)}`, ...settings.slice(0, 16)].join("\n");
  }

  /** Each space has choices of its own. */
  choice<T>(name: string, otherwise: T): Choice<T> {
    return choice(`${name}-${encodeURIComponent(this.space.label.replace(/\p{Cs}/gu, "?"))}`, otherwise);
  }

  private ratioOf(value: number): number {
    const { distribution, measure } = this.space;
    return costOf(distribution!.best, measure) / costOf(value, measure);
  }
}

/** A parameter with runs of its values joined, so that it has no more than `most`. */
export function coarsened(axis: AxisColumn, most: number): AxisColumn {
  const { name, labels, places } = axis;
  const run = Math.ceil(labels.length / most);
  if (run === 1) return axis;
  return {
    name,
    labels: Array.from({ length: Math.ceil(labels.length / run) }, (_, index) => {
      const some = labels.slice(index * run, (index + 1) * run);
      return some.length > 1 ? `${some[0]} to ${some.at(-1)}` : some[0]!;
    }),
    places: places.map((place) => Math.floor(place / run)),
  };
}
