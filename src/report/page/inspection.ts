import type { Finding } from "../../inspect/inspection.js";
import type { Listing } from "../../inspect/listing.js";
import type { InspectionView } from "../view.js";
import { type Child, html } from "./dom.js";
import { caption, prose, section } from "./parts.js";

export function inspectionSection(
  { title, sentences, findings, listings }: InspectionView,
  index: number,
): HTMLElement {
  const [modelling, ...rest] = sentences;
  return section(
    index === 0 ? "inspection" : `inspection-${index + 1}`,
    "Inspection",
    html("p", {}, html("code", {}, title)),
    caption(`${modelling} Nothing here was measured on that GPU.`),
    findings.length > 0
      ? html("ol", { class: "findings" }, findings.map(itemOf))
      : prose("Nothing slow or wrong was found."),
    listings.map(listingOf),
    rest.map((sentence) => prose(sentence)),
  );
}

function itemOf({ severity, kind, file, line, message, cure }: Finding): HTMLElement {
  const heading = html("p", {}, html("strong", {}, `${severity}: ${kind}`), " ", html("code", {}, `${file}:${line}`));
  return html("li", {}, heading, prose(message), prose(`Cure: ${cure}`));
}

function listingOf({ file, lines }: Listing): HTMLElement {
  const rows = lines.map(({ line, text, notes }, index): Child => {
    const marks = notes.map(({ text, severity }) =>
      html("span", { class: severity && "finding" }, severity && "▲ ", text),
    );
    const isMarked = notes.some(({ severity }) => severity);
    return [
      index > 0 && line > lines[index - 1]!.line + 1 && html("div", {}, html("b", {}, "⋮")),
      html("div", { class: isMarked && "marked" }, html("b", {}, String(line)), html("code", {}, text), marks),
    ];
  });
  return html("figure", { class: "listing" }, html("figcaption", {}, html("code", {}, file)), rows);
}
