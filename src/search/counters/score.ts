import type { Point } from "../../space/parameter.js";
import type { Random } from "../../space/random.js";
import { type Bottleneck, type Bottlenecks, INSTRUCTION_KINDS } from "./bottlenecks.js";

/** For each counter, how much it should rise (up to 1) or fall (down to -1). Those that may stay are left out. */
export type Changes = ReadonlyMap<Bottleneck, number>;

/** Above 0 for a point that promises to be faster than the one that it is compared with. */
export type Score = (point: Point) => number;

const THRESHOLDED: ReadonlySet<Bottleneck> = new Set([...INSTRUCTION_KINDS, "issue"]);
const RELIEVED_BY_MORE: ReadonlySet<Bottleneck> = new Set(["issue", "multiprocessors", "threads"]);
const CUTOFF = -0.25;
const LEAST_WEIGHT = 1e-4;

/** The paper's section 3.5.2. Instructions count only above `reaction`. */
export function changesFor(bottlenecks: Bottlenecks, reaction: number): Changes {
  const changes = new Map<Bottleneck, number>();
  for (const [name, level] of Object.entries(bottlenecks) as [Bottleneck, number][]) {
    const urgency = THRESHOLDED.has(name) ? (level - reaction) / (1 - reaction) : level;
    if (urgency > 0) changes.set(name, RELIEVED_BY_MORE.has(name) ? urgency : -urgency);
  }
  return changes;
}

/**
 * (to - from) / (to + from), given their logarithms: a term of equation 16. As printed it has from - to, which would
 * reward more traffic on a memory that is already the bottleneck.
 */
export function relativeRise(logFrom: number, logTo: number): number {
  return 1 - 2 / (1 + Math.exp(logTo - logFrom));
}

/** Equation 17, whose exponent is 8. */
export function weightsOf(scores: readonly number[], exponent: number): number[] {
  const [least, most] = [Math.min(...scores), Math.max(...scores)];
  return scores.map((score) => {
    if (score > 0) return (1 + score / most) ** exponent;
    if (score <= CUTOFF) return LEAST_WEIGHT;
    return score === 0 ? 1 : Math.max(LEAST_WEIGHT, (1 - score / least) ** exponent);
  });
}

/** An index, with a chance in proportion to its weight. */
export function drawWeighted(weights: readonly number[], random: Random): number {
  let rest = random.float() * weights.reduce((sum, weight) => sum + weight, 0);
  for (const [index, weight] of weights.entries()) {
    rest -= weight;
    if (rest < 0) return index;
  }
  return weights.length - 1;
}
