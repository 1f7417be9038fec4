import { settingsOf } from "../c-version.js";
import { cyclesOfStages } from "../cost.js";
import { programOf, workBytesOf } from "../program.js";
import { recipeOf } from "../radices.js";
import { stagesOf } from "../stages.js";
import { isSweep, laneLengthOf } from "../steps.js";
import { Tables } from "../tables.js";
import type { Transform } from "../transform.js";
import { type FftCandidate, type Request, transformFor } from "./request.js";

/** From JavaScript to the kernel and back. */
const CALL_CYCLES = 2000;

/** For the whole batch. */
export function cyclesOf(candidate: FftCandidate, request: Request): number {
  const transform = transformFor(candidate, request);
  const settings = settingsOf(transform);
  const cycles = cyclesOfStages(stagesOf(transform, settings, candidate.inPlace), settings);
  return (request.batch / transform.batch) * (CALL_CYCLES + cycles);
}

/** The passes of butterflies that each number goes through. */
export function passesOf(candidate: FftCandidate, request: Request): number {
  const transform = transformFor(candidate, request);
  const settings = settingsOf(transform);
  const ofLine = (length: number): number =>
    recipeOf(length, settings.largestRadix).passes.reduce(
      (sum, { convolution }) => sum + (convolution ? 2 * ofLine(convolution) : 1),
      0,
    );
  const sweeps = stagesOf(transform, settings, candidate.inPlace).flatMap(({ steps }) => steps.filter(isSweep));
  return sweeps.reduce((sum, sweep) => sum + ofLine(laneLengthOf(sweep)), 0);
}

export function arrayBytesOf({ srcLength, dstLength, scalarBytes }: Transform, inPlace: boolean): number {
  return ((inPlace ? 0 : srcLength) + dstLength) * scalarBytes;
}

/** Source, destination and work space. The tables are only laid out, and not filled. */
export function bytesOf(candidate: FftCandidate, request: Request): number {
  const transform = transformFor(candidate, request);
  const program = programOf(transform, settingsOf(transform), new Tables(transform.scalarBytes), [candidate.inPlace]);
  return arrayBytesOf(transform, candidate.inPlace) + workBytesOf(program);
}
