import * as Plot from "@observablehq/plot";
import { describeDistribution } from "../../analysis/sentences.js";
import { counted } from "../../problem/figures.js";
import { COLOURS, chart, spanOf } from "./chart.js";
import { prose, section } from "./parts.js";
import type { Sheet } from "./sheet.js";

interface Bin {
  readonly from: number;
  readonly to: number;
  count: number;
}

export function distributionSection(sheet: Sheet): HTMLElement {
  const { space, order } = sheet;
  const { best, median } = space.distribution!;
  const values = order.map((row) => sheet.values[row]!).sort((a, b) => a - b);
  const [low, high] = [Math.min(best, values[0]!), Math.max(best, values.at(-1)!)];
  const summary = describeDistribution(space);
  const plot = chart(summary, 250, (width) => {
    const x = spanOf(low, high, width, (value) => sheet.format(value));
    const count = Math.min(Math.floor(width / 10), Math.max(10, Math.ceil(2 * Math.sqrt(values.length))));
    const bins = binsOf(values, x.domain as [number, number], count, x.type === "log");
    const describe = ({ from, to, count }: Bin): string =>
      `${counted(count, "configuration")}\n${sheet.format(from)} to ${sheet.format(to)}`;
    const marker = (value: number, name: string, dy: number, strokeDasharray?: string): Plot.Markish => {
      const isLeft = x.type === "log" ? value * value < low * high : 2 * value <= low + high;
      const label = { x: Plot.identity, text: () => `${name} ${sheet.format(value)}`, frameAnchor: "top" as const };
      return [
        Plot.ruleX([value], { stroke: COLOURS.mark, strokeWidth: 2, strokeDasharray, insetTop: dy }),
        Plot.text([value], { ...label, dy, dx: isLeft ? 6 : -6, textAnchor: isLeft ? "start" : "end" }),
      ];
    };
    return {
      marginTop: 30,
      marginBottom: 42,
      marginLeft: 52,
      marginRight: 28,
      x: { ...x, label: space.measure.name, inset: 6 },
      y: {
        label: "configurations",
        grid: true,
        insetTop: 36,
        ticks: 4,
        tickFormat: (count: number) => (count % 1 ? "" : count.toLocaleString("en-US")),
      },
      marks: [
        Plot.rectY(bins, {
          x1: "from",
          x2: "to",
          y: "count",
          fill: COLOURS.main,
          insetRight: 1,
          title: describe,
          tip: "x",
        }),
        Plot.ruleY([0]),
        marker(best, "best", 0),
        marker(median, "median", 18, "5 4"),
      ],
    };
  });
  return section("distribution", "Distribution", prose(summary), plot);
}

function binsOf(values: readonly number[], ends: [number, number], count: number, isLog: boolean): Bin[] {
  const [forth, back] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const [start, step] = [forth(ends[0]), (forth(ends[1]) - forth(ends[0])) / count];
  const bins = Array.from({ length: count }, (_, index) => ({
    from: back(start + index * step),
    to: back(start + (index + 1) * step),
    count: 0,
  }));
  for (const value of values) bins[Math.min(count - 1, Math.floor((forth(value) - start) / step))]!.count++;
  return bins;
}
