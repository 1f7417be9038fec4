import { median, medianError } from "../problem/statistics.js";

/** The search needs times only this good, since the finalists are measured again. */
const TARGET_ERROR = 0.02;
const MIN_LAUNCHES = 3;
const MAX_LAUNCHES = 12;
/** A long kernel is steady enough with fewer launches. */
const MAX_TOTAL_MS = 1000;
/** One interrupt can spoil a short launch, so short ones come several at a time, to fill this long. */
const MIN_EVIDENCE_MS = 2;
const MAX_AT_ONCE = 6;
/** After n launches, a candidate whose fastest is more than 1 + SLACK / n times the best is plainly slower. */
const SLACK = 0.5;

/** How many more launches to time, given those so far and the launch that warmed the kernel up. */
export function launchesWanted(samplesMs: readonly number[], warmUpMs: number, bestMs: number): number {
  const { length } = samplesMs;
  const fastest = Math.min(warmUpMs, ...samplesMs);
  const atOnce = Math.max(1, Math.min(MAX_AT_ONCE, Math.floor(MIN_EVIDENCE_MS / fastest)));
  if (length === 0) return atOnce;
  const plainlySlower = fastest > bestMs * (1 + SLACK / length);
  const precise = length >= MIN_LAUNCHES && medianError(samplesMs) <= TARGET_ERROR * median(samplesMs);
  const costly = length >= MAX_LAUNCHES || (length > 1 && samplesMs.reduce((sum, ms) => sum + ms) > MAX_TOTAL_MS);
  return plainlySlower || precise || costly ? 0 : atOnce;
}
