import { InputError, within } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { paretoFront } from "../problem/goal.js";
import { goalOf } from "../problem/goal-options.js";
import type { Recording } from "../problem/recording.js";
import type { Analysis, Centrality, SpaceAnalysis } from "./analysis.js";
import { certaintyOf } from "./certainty.js";
import { coverageOf } from "./coverage.js";
import { distributionOf } from "./distribution.js";
import { failuresOf } from "./failures.js";
import { type FlowGraph, flowGraphOf } from "./flow-graph.js";
import { importanceOf } from "./importance.js";
import { AIM_KEYS, type Aim, type Landscape, landscapeOf, scoreOf } from "./landscape.js";
import { linesOf } from "./lines.js";
import { notesOnAll, notesOnSpace } from "./notes.js";
import { compromiseOf, portabilityBetween } from "./portability.js";
import { randomSearchOf } from "./random-search.js";
import { repaymentOf } from "./repayment.js";
import { type ComparisonOptions, contestOf, standingsOf } from "./strategies.js";

export interface AnalysisOptions extends Aim, ComparisonOptions {
  /** Whether each recording holds its whole space. Default: as its file says, or as its gaps suggest. */
  readonly complete?: boolean | undefined;
}

export const ANALYSIS_KEYS: readonly (keyof AnalysisOptions)[] = [
  ...AIM_KEYS,
  ...(["strategies", "budgets", "runs", "seed", "complete"] as const),
];

const MAX_RECORDINGS = 100;
const TOLERANCES = Array.from({ length: 16 }, (_, percent) => percent / 100);
const LEADING_MINIMA = 10;

/**
 * Says what some results show: about each space, and about how configurations carry over between them.
 *
 * @example
 * const { spaces, portability } = analyze([readResults("a100.json"), readResults("mi250x.json")]);
 * console.log(spaces[0].distribution?.bestOverMedian, portability[0][1]);
 */
export function analyze(recordings: Recording | readonly Recording[], options: AnalysisOptions = {}): Analysis {
  requireKnownKeys("analyze's options", options, ANALYSIS_KEYS);
  return analysisOf(landscapesOf([recordings].flat(), options), options);
}

/** Refuses bad options, which need not wait until there are results. */
export function requireSound(options: AnalysisOptions): void {
  contestOf(options);
  goalOf(options);
}

export function landscapesOf(recordings: readonly Recording[], options: AnalysisOptions): Landscape[] {
  if (recordings.length === 0 || recordings.length > MAX_RECORDINGS) {
    throw new InputError(`an analysis takes from 1 to ${MAX_RECORDINGS} recordings, not ${recordings.length}.`);
  }
  requireSound(options);
  return recordings.map((recording, index) =>
    within(recording?.file ?? `recording ${index + 1}`, () => landscapeOf(recording, options)),
  );
}

export function analysisOf(landscapes: readonly Landscape[], options: AnalysisOptions): Analysis {
  const findings = {
    spaces: landscapes.map((landscape) => spaceAnalysisOf(landscape, options)),
    portability: landscapes.map((from) => landscapes.map((to) => portabilityBetween(from, to))),
    compromise: compromiseOf(landscapes),
  };
  return { ...findings, notes: notesOnAll(findings, landscapes) };
}

function spaceAnalysisOf(landscape: Landscape, options: AnalysisOptions): SpaceAnalysis {
  const { recording, goal, measure, best } = landscape;
  const { file, kernel, device, size, results } = recording;
  const { objectives, maxError, limits, complete, seed = 0 } = options;
  const lines = linesOf(landscape);
  const [hamming, adjacent] = [flowGraphOf(landscape, lines, "hamming"), flowGraphOf(landscape, lines, "adjacent")];
  const front = goal.objectives.length > 1 ? paretoFront(results, goal) : undefined;
  const findings = {
    ...{ file, kernel, device, size, goal, measure, best },
    coverage: coverageOf(landscape, lines, complete),
    failures: failuresOf(landscape),
    localMinima: { hamming: hamming.minima.length, adjacent: adjacent.minima.length },
    certainty: best && certaintyOf(landscape, best),
    distribution: best && distributionOf(landscape),
    importance: importanceOf(landscape, seed),
    centrality: best && { hamming: centralityOf(hamming, landscape), adjacent: centralityOf(adjacent, landscape) },
    randomSearch: best && randomSearchOf(landscape),
    repayment: best && repaymentOf(landscape),
    strategies: best ? standingsOf(landscape, contestOf(options), { objectives, maxError, limits }) : [],
    front: front?.map(({ configuration, timeMs, metrics }) => ({ configuration, timeMs, metrics })) ?? null,
  };
  return { ...findings, notes: notesOnSpace(findings, landscape) };
}

function centralityOf({ minima, pageRank, proportionOfCentrality }: FlowGraph, landscape: Landscape): Centrality {
  const total = minima.reduce((sum, row) => sum + pageRank[row]!, 0);
  const leading = minima.toSorted((a, b) => pageRank[b]! - pageRank[a]!).slice(0, LEADING_MINIMA);
  return {
    proportions: TOLERANCES.map(proportionOfCentrality),
    leading: leading.map((row) => ({
      configuration: landscape.recording.results[row]!.configuration,
      score: scoreOf(landscape, row),
      share: pageRank[row]! / total,
    })),
  };
}
