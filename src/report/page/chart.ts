import * as Plot from "@observablehq/plot";
import { type Child, fill, html } from "./dom.js";

export const COLOURS = {
  main: "var(--main)",
  mark: "var(--mark)",
  ink: "var(--ink)",
  faint: "var(--faint)",
  paper: "var(--paper)",
} as const;

/** A chart draws no more dots than this. */
export const MAX_DOTS: number = 1500;
const CHARACTER_WIDTH = 7;

const drawings = new WeakMap<Element, (width: number) => Plot.PlotOptions>();
const widths = new WeakMap<Element, number>();

/** The place for a chart, which `drawCharts` fills once its width is known. `summary` is for those who cannot see it. */
export function chart(summary: string, height: number, optionsAt: (width: number) => Plot.PlotOptions): HTMLElement {
  const place = html("div", { class: "chart", role: "img", "aria-label": summary, style: `height: ${height}px` });
  drawings.set(place, (width) => ({ width, height, style: { fontSize: "12px" }, ...optionsAt(width) }));
  return place;
}

/** Draws the charts that are new or have changed their width. */
export function drawCharts(): void {
  const places = [...document.querySelectorAll(".chart")].map((place) => [place, place.clientWidth] as const);
  for (const [place, width] of places) {
    if (width === 0 || widths.get(place) === width) continue;
    widths.set(place, width);
    fill(place, Plot.plot(drawings.get(place)!(width)));
  }
}

/** A part of a section that is made again when a choice changes. */
export function panel(contents: () => Child): { element: HTMLElement; refresh(): void } {
  const element = html("div", {}, contents());
  return {
    element,
    refresh() {
      fill(element, contents());
      drawCharts();
    },
  };
}

/** An axis of positive values that is logarithmic if they span much, with round ticks. */
export function spanOf(low: number, high: number, width: number, format: (value: number) => string): Plot.ScaleOptions {
  const most = Math.max(3, Math.floor(width / 80));
  const domain = low === high ? [low - Math.abs(low) / 10, high + (Math.abs(high) / 10 || 1)] : [low, high];
  if (!(low > 0 && high >= 10 * low)) return { domain, ticks: most - 1, tickFormat: format };
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({ length: Math.ceil(Math.log10(high)) - first + 1 }, (_, step) => 10 ** (first + step));
  const lists = [[1, 2, 5], [1, 3], [1]].map((steps) =>
    decades.flatMap((decade) => steps.map((step) => step * decade)).filter((tick) => tick >= low && tick <= high),
  );
  const sparsest = lists.at(-1)!;
  const ticks =
    lists.find(({ length }) => length <= most) ??
    sparsest.filter((_, index) => index % Math.ceil(sparsest.length / most) === 0);
  return { type: "log", domain, ticks, tickFormat: format };
}

/** The margin that some labels need. */
export function roomFor(labels: readonly string[]): number {
  return 14 + CHARACTER_WIDTH * Math.max(1, ...labels.map(({ length }) => length));
}
