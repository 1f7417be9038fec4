import { describeCertainty, describeLack, gainOf, verdictOf } from "../../analysis/sentences.js";
import { formatTime } from "../../problem/budget.js";
import { formatSpread, formatValue } from "../../problem/figures.js";
import { shellQuoted } from "../../problem/shell.js";
import type { SpaceView } from "../view.js";
import { html } from "./dom.js";
import { cautions, configurationList, prose, section } from "./parts.js";

export function answerSection(space: SpaceView): HTMLElement {
  const { best, distribution, measure, baseline, flags = [], notes } = space;
  if (!best) return section("answer", "No winner", prose(describeLack(space)), cautions(notes));
  const gain = baseline
    ? tile("Gain", `${baseline.gain.toFixed(2)}×`, `as fast as the untuned kernel (${formatTime(baseline.timeMs)})`)
    : tile("Gain", ...gainOf(space));
  const others = space.columns.metrics
    .slice(1, 4)
    .flatMap(({ name, values }) =>
      values[space.columns.winner] === null ? [] : [[name, values[space.columns.winner]!] as const],
    )
    .map(([name, value]) => `${name} ${formatValue(name, value)}`);
  const spread = measure.name === "time" && best.launches > 1 ? [formatSpread(best.spread)] : [];
  return section(
    "answer",
    "Best configuration",
    configurationList(best.configuration),
    html(
      "div",
      { class: "tiles" },
      tile(
        measure.name === "time" ? "Time" : measure.name,
        formatValue(measure.name, distribution!.best),
        [...spread, ...others].join(", "),
      ),
      gain,
      tile("How sure", verdictOf(space), ""),
    ),
    prose(...describeCertainty(space)),
    flags.length > 0 && html("pre", { class: "recipe" }, flags.map(shellQuoted).join(" ")),
    cautions(notes),
  );
}

function tile(title: string, figure: string, detail: string): HTMLElement {
  return html("p", {}, html("span", {}, title), " ", html("strong", {}, figure), " ", html("span", {}, detail));
}
