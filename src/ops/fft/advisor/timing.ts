import { bytesOf, viewOf } from "../../../problem/elements.js";
import { allocate } from "../../allocate.js";
import { fillWithNoise } from "../operation.js";
import { planFft } from "../plan.js";
import type { Floats } from "../transform.js";
import { type FftCandidate, type Request, transformFor } from "./request.js";

/** A shorter time says more of the clock and the caches than of the transform. */
const LEAST_MS = 0.5;
/** For each round, how many times as slow as the best a candidate may have been, and still be timed again. */
const ROUNDS = [Infinity, Infinity, 2, 1.5, 1.3, 1.3, 1.2, 1.2, 1.1, 1.1];

/** Gives the time that it took. Any transform would have to wait for a first build, so that is not the advice's cost. */
export async function buildKernels(candidates: readonly FftCandidate[], { home }: Request): Promise<number> {
  const started = performance.now();
  for (const dtype of new Set(candidates.map((each) => each.dtype)))
    await planFft({ shape: [2], dtype, device: "c", home });
  return performance.now() - started;
}

/** Each one's time for the whole batch: the least over rounds in which they take turns on the same arrays. */
export async function timesOf(candidates: readonly FftCandidate[], request: Request): Promise<number[]> {
  const { batch, overwrite, home } = request;
  const transforms = candidates.map((each) => transformFor(each, request));
  const bytes = Math.max(...transforms.map((each) => Math.max(each.srcLength, each.dstLength) * each.scalarBytes));
  const [srcBytes, dstBytes] = [0, 1].map(() => bytesOf(allocate(Float64Array, Math.ceil(bytes / 8))));
  // These bits are ordinary numbers in either precision.
  fillWithNoise(viewOf("float32", srcBytes!) as Floats);
  const timers: (() => number)[] = [];
  for (const [index, { shape, dtype, inverse, inPlace }] of candidates.entries()) {
    const { scalar, batch: together } = transforms[index]!;
    const plan = await planFft({ shape, dtype, inverse, overwrite, batch: together, norm: "ortho", device: "c", home });
    const [src, dst] = [srcBytes!, dstBytes!].map((each) => viewOf(scalar, each)) as [Floats, Floats];
    timers.push(() => (batch / together) * timeOf(() => plan.run(inPlace ? dst : src, dst)));
  }
  const times = timers.map(() => Infinity);
  for (const slack of ROUNDS) {
    const limit = slack * Math.min(...times);
    for (const [index, timer] of timers.entries()) {
      if (times[index]! <= limit) times[index] = Math.min(times[index]!, timer());
    }
  }
  return times;
}

function timeOf(run: () => unknown): number {
  const started = performance.now();
  for (let runs = 1; ; runs++) {
    run();
    const elapsed = performance.now() - started;
    if (elapsed >= LEAST_MS) return elapsed / runs;
  }
}
