import { InputError } from "../../../errors/input-error.js";
import { productOf } from "../numbers.js";
import { lossOf } from "../sizes.js";
import { candidatesOf, extentsOf } from "./candidates.js";
import { arrayBytesOf, bytesOf, cyclesOf } from "./estimate.js";
import { type FftCandidate, type Request, transformFor } from "./request.js";

/** By the number of axes. An extent's promise is judged without the other axes, so more are tried than are needed. */
const SPARE_EXTENTS = [12, 4, 1];

/** The best candidates by their estimates that fit in the memory. Few extents are crossed, unless too few of those fit. */
export function shortlistOf(request: Request): FftCandidate[] {
  const { original, count, maxBytes } = request;
  const extents = extentsOf(request);
  for (let width = Math.ceil(count ** (1 / extents.length)) + SPARE_EXTENTS[extents.length - 1]!; ; width *= 2) {
    const tried = extents.map((sizes, axis) => [...new Set([original.shape[axis]!, ...sizes.slice(0, width)])]);
    const best = bestThatFit(candidatesOf(tried, request), request);
    if (best.length < count && extents.some((sizes) => sizes.length > width)) continue;
    if (best.length > 0) return best;
    const needed = bytesOf(original, request);
    throw new InputError(`no transform that is allowed fits in ${maxBytes} bytes. The original needs ${needed}.`);
  }
}

/** What a candidate is ranked by, given its time in any unit. */
export function scoreOf({ shape }: FftCandidate, time: number, { original }: Request): number {
  return time * lossOf(productOf(shape), productOf(original.shape));
}

function bestThatFit(candidates: readonly FftCandidate[], request: Request): FftCandidate[] {
  const { count, maxBytes } = request;
  const fits = (bytes: () => number): boolean => {
    try {
      return bytes() <= maxBytes;
    } catch (error) {
      // The options have been checked, so it is padding that has taken an array past 4 GiB.
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const ranked = candidates
    .filter((each) => fits(() => arrayBytesOf(transformFor(each, request), each.inPlace)))
    .map((candidate) => ({ candidate, score: scoreOf(candidate, cyclesOf(candidate, request), request) }))
    .sort((a, b) => a.score - b.score);
  const best: FftCandidate[] = [];
  for (const { candidate } of ranked) {
    if (fits(() => bytesOf(candidate, request)) && best.push(candidate) === count) break;
  }
  return best;
}
