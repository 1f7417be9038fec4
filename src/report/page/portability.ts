import { formatPortability, PORTABILITY_LEGEND } from "../../analysis/sentences.js";
import { abridged } from "../../errors/input-error.js";
import type { View } from "../view.js";
import { html } from "./dom.js";
import { caption, cautions, configurationList, prose, scroller, section, shadeLegend, shadeOf } from "./parts.js";

export function portabilitySection({ spaces, portability, compromise, notes }: View): HTMLElement {
  const headingOf = (label: string, scope: string): HTMLElement =>
    html("th", { scope, title: label }, abridged(label, 60));
  const rowOf = (label: string, scores: readonly (number | null)[]): HTMLElement => {
    const cells = scores.map((score, to) =>
      html("td", { class: score ? shadeOf(score) : "void" }, formatPortability(score, spaces[to]!)),
    );
    return html("tr", {}, headingOf(label, "row"), cells);
  };
  const table = html(
    "table",
    { class: "matrix wordy" },
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        html("td"),
        spaces.map(({ label }) => headingOf(`on ${label}`, "col")),
      ),
    ),
    html(
      "tbody",
      {},
      spaces.map(({ label }, from) => rowOf(`Best of ${label}`, portability[from]!)),
      compromise && rowOf("Best across all", compromise.scores),
    ),
  );
  return section(
    "portability",
    "Portability",
    caption(PORTABILITY_LEGEND),
    scroller("portability-cells", "Portability", table),
    shadeLegend(),
    compromise && [
      prose(
        `This configuration does best across all, with a harmonic mean score of ${compromise.harmonicMean.toFixed(3)}:`,
      ),
      configurationList(compromise.configuration),
    ],
    cautions(notes),
  );
}
