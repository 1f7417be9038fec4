import { titleOf } from "../../analysis/labels.js";
import { counted, formatCount } from "../../problem/figures.js";
import type { SpaceView, View } from "../view.js";
import { answerSection } from "./answer.js";
import { convergenceSection } from "./convergence.js";
import { difficultySection } from "./difficulty.js";
import { distributionSection } from "./distribution.js";
import { type Child, html } from "./dom.js";
import { effectsSection } from "./effects.js";
import { failuresSection } from "./failures.js";
import { heatMapSection } from "./heat-map.js";
import { inspectionSection } from "./inspection.js";
import { choice } from "./memory.js";
import { parallelSection } from "./parallel.js";
import { paretoSection } from "./pareto.js";
import { controls, picker } from "./parts.js";
import { portabilitySection } from "./portability.js";
import { Sheet } from "./sheet.js";
import { strategiesSection } from "./strategies.js";
import { tableSection } from "./table.js";

/** The whole page, for one of the view's spaces. `switched` is called when the reader picks another. */
export function layoutOf(view: View, isLost: boolean, switched: () => void): Child {
  const labels = view.spaces.map(({ label }) => label);
  const shown = choice("space", labels[0] ?? "");
  const space = view.spaces[labels.indexOf(shown.value)] ?? view.spaces[0];
  const details = [...(space ? sectionsOf(new Sheet(space), view) : []), ...view.inspections.map(inspectionSection)];
  const links = details.map(({ id, firstChild }) =>
    html("a", { id: `to-${id}`, href: `#${id}` }, firstChild!.textContent),
  );
  return [
    html(
      "header",
      {},
      html("p", { class: "origin" }, ["kernelsmith report", ...(space ? factsOf(space) : [])].join(" · ")),
      html("h1", {}, space ? titleOf(space) : view.inspections[0]!.title),
      labels.length > 1 && controls(picker(`Showing one of ${labels.length}`, shown, labels, switched)),
      view.live && progressOf(view.live, isLost),
    ),
    html(
      "main",
      {},
      space && answerSection(space),
      links.length > 1 && html("nav", { "aria-label": "Sections" }, links),
      details,
    ),
  ];
}

function sectionsOf(sheet: Sheet, view: View): HTMLElement[] {
  const { space } = sheet;
  const { best, columns, failures, strategies, coverage } = space;
  const table = coverage.recorded > 0 ? tableSection(sheet) : undefined;
  const hasSeveral = best && sheet.order.length > 1;
  const sections = [
    hasSeveral && convergenceSection(sheet),
    hasSeveral && distributionSection(sheet),
    hasSeveral && effectsSection(sheet),
    best && columns.axes.length > 1 && heatMapSection(sheet),
    table && parallelSection(sheet, table.select),
    hasSeveral && paretoSection(sheet),
    view.spaces.length > 1 && portabilitySection(view),
    table?.element,
    failures.count > 0 && failuresSection(failures, coverage.recorded),
    hasSeveral && difficultySection(space),
    strategies.length > 0 && strategiesSection(strategies),
  ];
  return sections.filter((section) => section instanceof HTMLElement);
}

function factsOf({ file, coverage }: SpaceView): string[] {
  return [...(file ? [file] : []), counted(coverage.recorded, "result")];
}

function progressOf({ done, count, ended }: NonNullable<View["live"]>, isLost: boolean): HTMLElement {
  const text = ended
    ? "The run has ended. This page is no longer served, so do not reload it."
    : isLost
      ? "The run no longer answers. This is the last that was heard of it."
      : `Running: ${formatCount(done)} of at most ${formatCount(count)}.`;
  const bar = !ended && html("progress", { value: done, max: Math.max(1, count), "aria-labelledby": "live" });
  return html("p", { class: "live" }, html("span", { id: "live" }, text), bar);
}
