import { basename } from "node:path";
import { type AnalysisOptions, analysisOf, landscapesOf } from "../analysis/analyze.js";
import { labelsOf } from "../analysis/labels.js";
import type { Inspection } from "../inspect/inspection.js";
import { listingsOf } from "../inspect/listing.js";
import { describeModelling, describeOccupancy, describeRoofline, titleOf } from "../inspect/sentences.js";
import type { Recording } from "../problem/recording.js";
import type { Tuning } from "../tuning/tuning.js";
import { columnsOf } from "./columns.js";
import type { InspectionView, SpaceView, View } from "./view.js";

export interface ReportOptions extends AnalysisOptions {
  /** From `inspect`, to show as annotated source. */
  readonly inspections?: readonly Inspection[] | undefined;
}

/** A recording, with whatever a run knows besides. */
export type Reportable = Recording & Partial<Pick<Tuning, "best" | "baseline" | "checked">>;

const MAX_CAUSES = 8;
/** With base64 and the script, this makes a page of under 10 MB. */
const ROOM = 6_500_000;
const UNCHECKED =
  "Outputs were not checked, since the problem has no reference. A fast configuration may be a wrong one.";

export function viewOf(recordings: readonly Reportable[], { inspections = [], ...options }: ReportOptions): View {
  const landscapes = recordings.length === 0 && inspections.length > 0 ? [] : landscapesOf(recordings, options);
  const analysis = analysisOf(landscapes, options);
  const labels = labelsOf(analysis.spaces);
  const spaces = analysis.spaces.map((space, index): SpaceView => {
    const { best, baseline, checked, warnings = [] } = recordings[index]!;
    const { count, byCause, byValue } = space.failures;
    // Under another goal than the run's, its winner may not be the report's.
    const isSameWinner = best && best.configuration === space.best?.configuration;
    return {
      ...space,
      ...(isSameWinner && { baseline, flags: best.flags }),
      label: labels[index]!,
      front: null,
      failures: { count, byCause: byCause.slice(0, MAX_CAUSES), byValue: byValue.slice(0, MAX_CAUSES) },
      columns: columnsOf(landscapes[index]!, space, ROOM / recordings.length),
      // A report is passed on, so it names files without their folders.
      file: space.file && basename(space.file),
      notes: [
        ...(checked === false ? [UNCHECKED] : []),
        ...warnings.map((warning) => warning.replace(`${space.file}: `, "The file: ")),
        ...space.notes,
      ],
    };
  });
  return { ...analysis, spaces, inspections: inspections.map(inspectionViewOf) };
}

function inspectionViewOf(inspection: Inspection): InspectionView {
  const files = Object.keys(inspection.sources);
  const nameOf = (file: string): string =>
    files.some((other) => other !== file && basename(other) === basename(file)) ? file : basename(file);
  return {
    title: titleOf(inspection),
    sentences: [describeModelling, describeOccupancy, describeRoofline]
      .map((describe) => describe(inspection))
      .concat(inspection.notes),
    findings: inspection.findings.map((finding) => ({ ...finding, file: nameOf(finding.file), related: undefined })),
    listings: listingsOf(inspection).map(({ file, lines }) => ({
      file: nameOf(file),
      lines: lines.map((line) => ({ ...line, notes: line.notes.map(({ text, severity }) => ({ text, severity })) })),
    })),
  };
}
