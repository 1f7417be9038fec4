import * as Plot from "@observablehq/plot";
import { describeMinima, describeRandomSearch, describeRepayment } from "../../analysis/sentences.js";
import type { SpaceView } from "../view.js";
import { COLOURS, chart } from "./chart.js";
import { caption, cautions, legend, prose, section } from "./parts.js";

const PARTIAL = "These figures need the whole space. Here they describe only what was tried.";

export function difficultySection(space: SpaceView): HTMLElement {
  const { centrality, randomSearch, repayment, coverage } = space;
  const lineOf = (proportions: readonly number[], options: Plot.LineOptions): Plot.Markish =>
    Plot.line([...proportions.entries()], { curve: "step-after", strokeWidth: 2.5, ...options });
  const plot = chart(describeMinima(space), 230, () => ({
    marginTop: 30,
    marginBottom: 42,
    x: { label: "distance from the best", ticks: [0, 5, 10, 15], tickFormat: (percent: number) => `${percent}%` },
    y: { label: "proportion of centrality", domain: [0, 1], ticks: 4, grid: true },
    marks: [
      lineOf(centrality!.hamming.proportions, { stroke: COLOURS.main }),
      lineOf(centrality!.adjacent.proportions, { stroke: COLOURS.mark, strokeDasharray: "5 4" }),
    ],
  }));
  return section(
    "difficulty",
    "How hard it is to search",
    cautions(coverage.complete ? [] : [PARTIAL]),
    prose(describeRandomSearch(randomSearch!), repayment && describeRepayment(repayment)),
    prose(describeMinima(space)),
    legend(["line", "steps to any value"], ["line dashed", "steps to an adjacent value"]),
    plot,
    caption(
      "Centrality estimates where a local search ends. The higher the curve, the likelier that is near the best.",
    ),
  );
}
