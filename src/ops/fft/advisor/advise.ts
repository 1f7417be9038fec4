import { productOf } from "../numbers.js";
import { bytesOf, cyclesOf, passesOf } from "./estimate.js";
import { type AdviseFftOptions, type FftCandidate, type Request, requestOf } from "./request.js";
import { scoreOf, shortlistOf } from "./shortlist.js";
import { buildKernels, timesOf } from "./timing.js";

export interface FftRecommendation extends FftCandidate {
  /** The samples gained or lost, as a share of the original's. */
  readonly change: number;
  /** The passes of butterflies that each number goes through. */
  readonly passes: number;
  /** Source, destination and work space. */
  readonly bytes: number;
  /** The original's time over its own, by the heuristic. */
  readonly estimatedGain: number;
  /** Measured, for the whole batch. */
  readonly timeMs?: number;
  /** The original's time over its own, measured. */
  readonly gain?: number;
}

export interface FftAdvice {
  readonly original: FftRecommendation;
  /** From the best. The original is among them if it deserves to be. */
  readonly recommendations: readonly FftRecommendation[];
  /** What the advice took. */
  readonly spentMs: number;
  /** With "measure": after how many batches the best has saved `spentMs`, or null if it saves nothing. */
  readonly breakEven?: number | null;
}

/**
 * Recommends sizes and settings that make a transform quicker, for a caller who may pad or crop the signal.
 *
 * @example
 * const { recommendations } = await adviseFft({ shape: [3710, 3838], change: "pad", maxChange: 0.1 });
 * const plan = await planFft({ shape: recommendations[0].shape, dtype: "float32" });
 */
export async function adviseFft(options: AdviseFftOptions): Promise<FftAdvice> {
  let started = performance.now();
  const request = requestOf(options);
  const original = described(request.original, request);
  const recommendations = shortlistOf(request).map((each) => described(each, request));
  if (request.effort === "estimate") return { original, recommendations, spentMs: performance.now() - started };

  started += await buildKernels([original, ...recommendations], request);
  // The original is timed once, even if it is also a recommendation.
  const distinct = new Map([original, ...recommendations].map((each) => [JSON.stringify(each), each]));
  const times = await timesOf([...distinct.values()], request);
  const timed = (each: FftRecommendation): Required<FftRecommendation> => {
    const timeMs = times[[...distinct.keys()].indexOf(JSON.stringify(each))]!;
    return { ...each, timeMs, gain: times[0]! / timeMs };
  };
  const ranked = recommendations
    .map(timed)
    .sort((a, b) => scoreOf(a, a.timeMs, request) - scoreOf(b, b.timeMs, request));
  const [spentMs, savedMs] = [performance.now() - started, times[0]! - ranked[0]!.timeMs];
  return {
    original: timed(original),
    recommendations: ranked,
    spentMs,
    breakEven: savedMs > 0 ? Math.ceil(spentMs / savedMs) : null,
  };
}

function described(candidate: FftCandidate, request: Request): FftRecommendation {
  return {
    ...candidate,
    change: productOf(candidate.shape) / productOf(request.original.shape) - 1,
    passes: passesOf(candidate, request),
    bytes: bytesOf(candidate, request),
    estimatedGain: cyclesOf(request.original, request) / cyclesOf(candidate, request),
  };
}
