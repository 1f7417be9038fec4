// A table rather than a picture: each cell has its number, so the shades need not be told apart.
import { abridged } from "../../errors/input-error.js";
import { counted } from "../../problem/figures.js";
import { sortedQuantile } from "../../problem/statistics.js";
import type { AxisColumn } from "../view.js";
import { panel } from "./chart.js";
import { html } from "./dom.js";
import { caption, controls, picker, scroller, section, shadeLegend, shadeOf } from "./parts.js";
import { coarsened, type Sheet } from "./sheet.js";

const MAX_VALUES = 32;
const SUMMARIES: Readonly<Record<string, number>> = { "the best": 0, "the median": 0.5 };

export function heatMapSection(sheet: Sheet): HTMLElement {
  const { axes } = sheet.space.columns;
  const names = axes.map(({ name }) => name);
  const [across, down] = [sheet.choice("across", names[0]!), sheet.choice("down", names[1]!)];
  const summary = sheet.choice("summary", "the best");
  const axisOf = (name: string): AxisColumn => coarsened(axes[names.indexOf(name)]!, MAX_VALUES);
  const refresh = (): void => map.refresh();
  const pickers = controls(
    picker("Across", across, names, refresh),
    picker("Down", down, names, refresh),
    picker("Score of", summary, Object.keys(SUMMARIES), refresh),
  );
  const map = panel(() =>
    scroller(
      "heat-map-cells",
      "Heat map",
      tableOf(sheet, axisOf(across.value), axisOf(down.value), SUMMARIES[summary.value]!),
    ),
  );
  const key = "◆ has the winner. × has nothing that can win, and an empty cell was not tried.";
  return section("heat-map", "Heat map", pickers, map.element, shadeLegend(), caption(key));
}

function tableOf(sheet: Sheet, across: AxisColumn, down: AxisColumn, quantile: number): HTMLElement {
  const cellOf = (row: number): number => down.places[row]! * across.labels.length + across.places[row]!;
  const tried = new Set(sheet.rows.map(cellOf));
  const scores = Array.from({ length: across.labels.length * down.labels.length }, (): number[] => []);
  for (const row of sheet.order) scores[cellOf(row)]!.push(sheet.scores[row]!);
  const cellAt = (cell: number): HTMLElement => {
    const { length } = scores[cell]!;
    if (length === 0) return html("td", { class: "void" }, tried.has(cell) && "×");
    const score = sortedQuantile(scores[cell]!, quantile);
    const title = `${sheet.format(sheet.valueAt(score))}, of ${counted(length, "result")}`;
    return html(
      "td",
      { class: shadeOf(score), title },
      cell === cellOf(sheet.space.columns.winner) && "◆ ",
      score.toFixed(2),
    );
  };
  const headingOf = (label: string, scope: string): HTMLElement =>
    html("th", { scope, title: label }, abridged(label, 24));
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      html("td"),
      html("th", { scope: "colgroup", colspan: across.labels.length, class: "name" }, across.name),
    ),
    html(
      "tr",
      {},
      html("th", { scope: "col", class: "name" }, abridged(down.name, 24)),
      across.labels.map((label) => headingOf(label, "col")),
    ),
  );
  const rows = down.labels.map((label, y) =>
    html(
      "tr",
      {},
      headingOf(label, "row"),
      across.labels.map((_, x) => cellAt(y * across.labels.length + x)),
    ),
  );
  return html("table", { class: "matrix" }, head, html("tbody", {}, rows));
}
