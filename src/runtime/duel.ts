import { median } from "../problem/statistics.js";
import type { Variant } from "./workshop.js";

/** A challenger that is this much slower on copies never serves a call. */
export const HOPELESS: number = 1.35;
const MAX_ROUNDS = 6;
/** No warm cache explains such a gain in a launch of some length, and every further round costs a slow one. */
const LANDSLIDE = 0.5;
const STEADY_MS = 5;

/** A challenger against the champion. They are timed in pairs, so that a machine whose speed drifts misleads neither. */
export class Duel {
  readonly samplesMs: number[] = [];
  private readonly ratios: number[] = [];

  constructor(
    readonly challenger: Variant,
    readonly compileMs: number,
  ) {}

  /** The second of a pair finds warmer caches, so they take turns. */
  get challengerGoesFirst(): boolean {
    return this.ratios.length % 2 === 1;
  }

  /** The challenger's time over the champion's. */
  get ratio(): number {
    return median(this.ratios);
  }

  get verdict(): "won" | "lost" | undefined {
    const { length: rounds } = this.ratios;
    if (rounds === 0) return undefined;
    // One short launch is too easily disturbed to lose by.
    if (rounds === 1 && this.samplesMs[0]! < STEADY_MS) return undefined;
    if (Math.min(...this.ratios) > 1 + 0.2 / rounds) return "lost";
    if (this.ratio < LANDSLIDE && this.samplesMs[0]! > STEADY_MS) return "won";
    if (rounds % 2 === 1) return undefined;
    if (Math.max(...this.ratios) < 1 - 0.4 / rounds) return "won";
    if (rounds >= MAX_ROUNDS) return this.ratio < 0.98 ? "won" : "lost";
    return rounds >= 4 && this.ratio > 1 ? "lost" : undefined;
  }

  take(challengerMs: number, championMs: number): void {
    this.samplesMs.push(challengerMs);
    // A coarse clock can give 0.
    this.ratios.push((challengerMs + 1e-6) / (championMs + 1e-6));
  }
}
