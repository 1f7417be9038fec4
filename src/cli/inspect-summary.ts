import { relative } from "node:path";
import type { Place } from "../gpu/trace.js";
import type { Finding, Inspection } from "../inspect/inspection.js";
import { type Listing, listingsOf } from "../inspect/listing.js";
import { describeModelling, describeOccupancy, describeRoofline, titleOf } from "../inspect/sentences.js";
import { counted } from "../problem/figures.js";
import { paragraphs, printable, style, wrapped } from "./terminal.js";

const MAX_FINDINGS = 20;
/** Code that is longer has its notes below it. */
const MAX_CODE_WIDTH = 72;

/** What a person reads of an inspection. */
export function summaryOf(inspection: Inspection): string {
  const { findings, notes } = inspection;
  const listings = listingsOf(inspection);
  const rest = findings.length - MAX_FINDINGS;
  return `${style.bold(printable(titleOf(inspection)))}\n${printable(describeModelling(inspection))}\n${paragraphs([
    ...findings.slice(0, MAX_FINDINGS).map((finding, index) => describeFinding(finding, index, listings)),
    ...(rest > 0 ? [[`--json has ${counted(rest, "more finding")}.`]] : []),
    ...(findings.length === 0 ? [[style.bold("Nothing slow or wrong was found.")]] : []),
    ...listings.map(describeListing),
    [wrapped(describeOccupancy(inspection)), wrapped(describeRoofline(inspection))],
    ...(notes.length > 0 ? [notes.map((note) => style.dim(wrapped(note)))] : []),
  ])}`;
}

function describeFinding(finding: Finding, index: number, listings: readonly Listing[]): string[] {
  const { kind, severity, file, line, related, message, cure } = finding;
  const colour = severity === "error" ? style.red : style.yellow;
  const excerpt = (place: Place): string => {
    const text = listings
      .find((each) => each.file === place.file)
      ?.lines.find((each) => each.line === place.line)?.text;
    return `${gutter(place.line)}${printable(text?.trim() ?? "")}`;
  };
  const places = related && (related.line !== line || related.file !== file) ? [related, finding] : [finding];
  return [
    `${style.bold(colour(`${index + 1}. ${severity}: ${kind}`))}  ${pathOf(file)}:${line}`,
    ...places.map(excerpt),
    wrapped(message, "   "),
    wrapped(`Cure: ${cure}`, "   "),
  ];
}

function describeListing({ file, lines }: Listing): string[] {
  const widths = lines.flatMap(({ text, notes }) =>
    notes.length > 0 && text.length <= MAX_CODE_WIDTH ? text.length : [],
  );
  const width = Math.max(32, ...widths) + 2;
  const rows = lines.flatMap(({ line, text, notes }, index) => {
    const marks = notes.map(({ text: note, severity }) =>
      (severity ? style.yellow : style.dim)(printable(`${severity ? "!" : "·"} ${note}`)),
    );
    const beside = text.length < width ? marks.shift() : undefined;
    return [
      ...(index > 0 && line > lines[index - 1]!.line + 1 ? [gutter("⋮").trimEnd()] : []),
      gutter(line) + (beside ? printable(text).padEnd(width) + beside : printable(text)),
      ...marks.map((mark) => gutter("") + " ".repeat(width) + mark),
    ];
  });
  return [style.bold(pathOf(file)), ...rows];
}

function gutter(line: number | string): string {
  return style.dim(`${String(line).padStart(5)} │ `);
}

function pathOf(file: string): string {
  const near = relative(".", file);
  return printable(near.length < file.length ? near : file);
}
