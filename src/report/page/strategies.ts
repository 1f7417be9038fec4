import * as Plot from "@observablehq/plot";
import { cellsOfStanding, describeStandings, STANDING_COLUMNS } from "../../analysis/sentences.js";
import type { Standing } from "../../analysis/strategies.js";
import { formatCount } from "../../problem/figures.js";
import { chart } from "./chart.js";
import { html } from "./dom.js";
import { caption, plainTable, scroller, section } from "./parts.js";

/** Five hues and seven marks: 35 strategies differ in one, and seven differ without colour. */
const HUES = 5;
const MARKS = ["●", "▲", "■", "◆", "▼", "✚", "★"];

export function strategiesSection(standings: readonly Standing[]): HTMLElement {
  const names = [...new Set(standings.map(({ strategy }) => strategy))];
  const budgets = [...new Set(standings.map(({ budget }) => budget))];
  const colourOf = (index: number): string => `var(--series-${index % HUES})`;
  const markOf = (index: number): string => MARKS[index % MARKS.length]!;
  const curveOf = (name: string, index: number): Plot.Markish => {
    const [own, colour] = [standings.filter(({ strategy }) => strategy === name), colourOf(index)];
    return [
      Plot.areaY(own, { x: "budget", y1: "low", y2: "high", fill: colour, fillOpacity: 0.14 }),
      Plot.ruleX(own, { x: "budget", y1: "low", y2: "high", stroke: colour }),
      Plot.line(own, { x: "budget", y: "mean", stroke: colour, strokeWidth: 2 }),
      Plot.text(own, { x: "budget", y: "mean", text: () => markOf(index), fill: colour, fontSize: 15 }),
    ];
  };
  const plot = chart("Each strategy's score by budget. The table below has the same figures.", 320, () => ({
    marginTop: 30,
    marginBottom: 42,
    x: { type: "log", label: "evaluations", ticks: budgets, tickFormat: formatCount, inset: 14 },
    y: { label: "score", grid: true, nice: true, ticks: 5 },
    marks: names.map(curveOf),
  }));
  const key = names.map((name, index) =>
    html("li", {}, html("b", { style: `color: ${colourOf(index)}` }, markOf(index)), name),
  );
  return section(
    "strategies",
    "Strategies",
    html("ul", { class: "legend" }, key),
    plot,
    scroller("standings", "Strategies by budget", plainTable(STANDING_COLUMNS, standings.map(cellsOfStanding), [1, 4])),
    caption(describeStandings(standings[0]!.scores.length)),
  );
}
