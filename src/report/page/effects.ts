import * as Plot from "@observablehq/plot";
import { describeModel, describeReduction } from "../../analysis/sentences.js";
import { abridged } from "../../errors/input-error.js";
import { counted } from "../../problem/figures.js";
import { sortedQuantile } from "../../problem/statistics.js";
import type { AxisColumn } from "../view.js";
import { COLOURS, chart, roomFor } from "./chart.js";
import { html } from "./dom.js";
import { caption, legend, prose, section } from "./parts.js";
import { coarsened, type Sheet } from "./sheet.js";

/** The scores of the results that have one value of a parameter. */
interface Effect {
  readonly place: number;
  readonly count: number;
  readonly best: number;
  readonly upper: number;
  readonly median: number;
  readonly lower: number;
}

const MAX_PARAMETERS = 36;
const MAX_VALUES = 16;
const ROW_HEIGHT = 20;

export function effectsSection(sheet: Sheet): HTMLElement {
  const { importance, columns } = sheet.space;
  const rest = columns.axes.length - MAX_PARAMETERS;
  const figures = columns.axes.slice(0, MAX_PARAMETERS).map((axis, rank) => {
    const weight = importance?.parameters[rank]?.importance;
    const share = (weight ?? 0) / (importance?.parameters[0]?.importance || 1);
    const meter = html("span", { class: "meter" }, html("i", { style: `width: ${100 * share}%` }));
    const title = html(
      "figcaption",
      {},
      html("code", {}, axis.name),
      weight !== undefined && html("span", { class: "weight" }, "importance", meter, weight.toFixed(2)),
    );
    return html("figure", {}, title, effectChart(sheet, coarsened(axis, MAX_VALUES)));
  });
  return section(
    "effects",
    "Each parameter's effect",
    importance && prose(describeReduction(importance)),
    legend(
      ["box", "the middle half of the scores with a value"],
      ["tick", "their median"],
      ["ring", "their best"],
      ["diamond", "the winner"],
    ),
    html("div", { class: "multiples" }, figures),
    rest > 0 && caption(`The table has ${counted(rest, "more parameter")}.`),
    importance && caption(describeModel(importance)),
  );
}

function effectChart(sheet: Sheet, { name, labels, places }: AxisColumn): HTMLElement {
  const groups = labels.map((): number[] => []);
  for (const row of sheet.order) groups[places[row]!]!.push(sheet.scores[row]!);
  const effects = groups.flatMap((scores, place): Effect | [] => {
    const [best, upper, median, lower] = [0, 0.25, 0.5, 0.75].map((share) => sortedQuantile(scores, share));
    return scores.length > 0
      ? { place, count: scores.length, best: best!, upper: upper!, median: median!, lower: lower! }
      : [];
  });
  const valueAt = (score: number): string => sheet.format(sheet.valueAt(score));
  const describe = ({ place, count, best, median }: Effect): string =>
    `${labels[place]}: ${counted(count, "result")}\nbest ${valueAt(best)}\nmedian ${valueAt(median)}`;
  const short = labels.map((label) => abridged(label, 16));
  const empty = [...labels.keys()].filter((place) => groups[place]!.length === 0);
  const summary = `${name}. ${effects.map(describe).join(". ").replaceAll("\n", ", ")}.`;
  return chart(summary, ROW_HEIGHT * labels.length + 26, () => ({
    marginTop: 2,
    marginBottom: 24,
    marginRight: 12,
    marginLeft: Math.max(36, roomFor(short)),
    x: { domain: [0, 1], ticks: [0, 0.25, 0.5, 0.75, 1], tickFormat: String, grid: true, label: null },
    y: {
      type: "band",
      domain: [...labels.keys()],
      tickFormat: (place: number) => short[place],
      tickSize: 0,
      label: null,
      padding: 0.35,
    },
    marks: [
      Plot.ruleY(effects, { y: "place", x1: "upper", x2: "best", stroke: COLOURS.faint }),
      Plot.barX(effects, { y: "place", x1: "lower", x2: "upper", fill: COLOURS.main, fillOpacity: 0.55 }),
      Plot.tickX(effects, { y: "place", x: "median", stroke: COLOURS.ink, strokeWidth: 2 }),
      Plot.dot(effects, { y: "place", x: "best", r: 3, stroke: COLOURS.ink, fill: COLOURS.paper }),
      Plot.dot([[1, places[sheet.space.columns.winner]]], { symbol: "diamond2", r: 6, fill: COLOURS.mark }),
      Plot.text(empty, {
        y: Plot.identity,
        x: 0,
        dx: 4,
        textAnchor: "start",
        text: () => "none can win",
        fontStyle: "italic",
      }),
      Plot.tip(effects, Plot.pointerY({ y: "place", x: "median", title: describe })),
    ],
  }));
}
