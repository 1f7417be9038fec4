import * as Plot from "@observablehq/plot";
import { formatCount } from "../../problem/figures.js";
import { thinned } from "../../problem/statistics.js";
import { COLOURS, chart, MAX_DOTS, roomFor, spanOf } from "./chart.js";
import { caption, legend, prose, section } from "./parts.js";
import type { Sheet } from "./sheet.js";

const SCORE_TICKS = [0, 0.25, 0.5, 0.75, 1];

export function convergenceSection(sheet: Sheet): HTMLElement {
  const { scores, rows, space } = sheet;
  const records: number[] = [];
  for (const row of rows) if (scores[row]! > (scores[records.at(-1)!] ?? 0)) records.push(row);
  const drawn = thinned(records, MAX_DOTS / 3);
  const steps = [...drawn.map((row) => [row + 1, scores[row]!]), [rows.length, 1]];
  // The axis is logarithmic, so the early evaluations are all drawn.
  const dots = [...rows.slice(0, MAX_DOTS / 3), ...thinned(rows.slice(MAX_DOTS / 3), (2 * MAX_DOTS) / 3)];
  const [working, lost] = [dots.filter((row) => scores[row]! > 0), dots.filter((row) => scores[row] === 0)];
  const { curve } = space.randomSearch!;
  const { complete } = space.coverage;
  const place = { x: (row: number) => row + 1, y: (row: number) => scores[row] };
  const near = records.find((row) => scores[row]! >= 0.9)! + 1;
  const summary = `The run reached a score of 0.9 at evaluation ${formatCount(near)}, and found the best at ${formatCount(space.certainty!.foundAt)} of ${formatCount(rows.length)}.`;
  const valueAt = (score: number): string => sheet.format(sheet.valueAt(score));
  const plot = chart(summary, 320, (width) => ({
    marginTop: 30,
    marginBottom: 42,
    marginRight: roomFor(SCORE_TICKS.slice(1).map(valueAt)),
    x: { ...spanOf(1, Math.max(2, rows.length), width, wholeOnly), label: "evaluations", inset: 6 },
    y: { domain: [0, 1], insetTop: 6 },
    marks: [
      Plot.gridY(SCORE_TICKS),
      Plot.axisY(SCORE_TICKS, { label: "score", tickFormat: String }),
      Plot.axisY(SCORE_TICKS.slice(1), {
        anchor: "right",
        label: null,
        tickSize: 0,
        tickPadding: 8,
        tickFormat: valueAt,
      }),
      Plot.dot(working, { ...place, r: dots.length > 300 ? 1.6 : 2.6, fill: COLOURS.faint, fillOpacity: 0.7 }),
      Plot.dot(lost, { ...place, symbol: "times", r: 2.5, stroke: COLOURS.ink, strokeWidth: 1 }),
      complete
        ? Plot.areaY(curve, { x: "evaluations", y1: "low", y2: "high", fill: COLOURS.mark, fillOpacity: 0.14 })
        : null,
      complete
        ? Plot.line(curve, {
            x: "evaluations",
            y: "mean",
            stroke: COLOURS.mark,
            strokeDasharray: "5 4",
            strokeWidth: 2,
          })
        : null,
      Plot.line(steps, { curve: "step-after", stroke: COLOURS.main, strokeWidth: 2.5 }),
      Plot.dot(drawn, { ...place, r: 3.5, fill: COLOURS.main }),
      Plot.tip([...working, ...drawn], Plot.pointer({ ...place, title: (row: number) => sheet.describe(row) })),
    ],
  }));
  const { name, maximise } = space.measure;
  return section(
    "convergence",
    "Convergence",
    prose(summary),
    legend(
      ["line", "best so far"],
      ["dot", dots.length < rows.length ? "a sample of the evaluations" : "an evaluation"],
      lost.length > 0 && ["cross", "one that cannot win"],
      complete && ["band", "random search: its mean, and 9 runs in 10"],
    ),
    plot,
    caption(
      `A score is ${maximise ? `a result's ${name} over the best's` : `the best's ${name} over a result's`}, so 1 is best.`,
    ),
  );
}

function wholeOnly(count: number): string {
  return Number.isInteger(count) ? formatCount(count) : "";
}
