import type { Place } from "../gpu/trace.js";
import { many, percent } from "./figures.js";
import type { Access, Finding, Inspection } from "./inspection.js";

export interface Note {
  readonly text: string;
  /** Of a note that is a finding. */
  readonly severity?: Finding["severity"];
}

/** The lines of a file that have notes, and those around them. */
export interface Listing {
  readonly file: string;
  readonly lines: readonly { readonly line: number; readonly text: string; readonly notes: readonly Note[] }[];
}

const CONTEXT = 2;

export function listingsOf({ sources, accesses, divergence, findings }: Inspection): Listing[] {
  const notes: (Place & Note)[] = [
    ...marksOf(findings),
    ...accesses.map((access) => ({ file: access.file, line: access.line, text: describeAccess(access) })),
    ...divergence
      .filter(({ idleShare }) => idleShare >= 0.005)
      .map(({ file, line, idleShare }) => ({ file, line, text: `diverges: ${percent(idleShare)} of slots idle` })),
  ];
  const cited: Place[] = [...notes, ...findings.flatMap(({ related }) => related ?? [])];
  const listings = Object.entries(sources).map(([file, source]) => {
    const around = ({ line }: Place): number[] =>
      Array.from({ length: 2 * CONTEXT + 1 }, (_, step) => line - CONTEXT + step);
    const shown = new Set(cited.filter((place) => place.file === file).flatMap(around));
    const lines = source
      .trimEnd()
      .split(/\r\n|\r|\n/)
      .flatMap((text, index) => {
        const line = index + 1;
        // A gap of one line takes as much room as its mark would.
        if (!shown.has(line) && !(shown.has(line - 1) && shown.has(line + 1))) return [];
        return {
          line,
          text: text.replaceAll("\t", "    ").trimEnd(),
          notes: notes.filter((note) => note.file === file && note.line === line),
        };
      });
    return { file, lines };
  });
  return listings.filter(({ lines }) => lines.length > 0);
}

/** One for each kind of finding on a line, with the findings' numbers. */
function marksOf(findings: readonly Finding[]): (Place & Note)[] {
  return findings.flatMap(({ file, line, kind, severity }, index) => {
    const alike = findings.flatMap((each, at) =>
      each.file === file && each.line === line && each.kind === kind ? at + 1 : [],
    );
    return alike[0] === index + 1 ? { file, line, severity, text: `${kind} (${alike.join(", ")})` } : [];
  });
}

function describeAccess(access: Access): string {
  const { array, kind, atomic, sectorsPerRequest, usedShare, transactionsPerRequest, bankConflictWays: ways } = access;
  const cost =
    sectorsPerRequest !== null
      ? `${many(sectorsPerRequest, "sector")} in ${many(transactionsPerRequest, "transaction")}, ${percent(usedShare!)} used`
      : ways === null
        ? `constant, ${many(transactionsPerRequest, "turn")}`
        : ways > 1
          ? `${ways}-way conflicts`
          : "no conflicts";
  return `${atomic ? "atomic" : kind} ${array}${access.caller ? ` for line ${access.caller.line}` : ""}: ${cost}`;
}
