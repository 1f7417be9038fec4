import type { Recording } from "../../problem/recording.js";
import { isTimed } from "../../problem/result.js";
import type { Point } from "../../space/parameter.js";
import type { Space } from "../../space/space.js";
import { adviceOf } from "./advice.js";
import type { Hunch } from "./hunches.js";

/** Priors share these. Each has a factor of its own, so measurements can overrule one and keep another. */
const TRUST = 1.3;
const DOUBT = 0.05;
/** After this many results without a gain, the trust is halved. It goes on falling. */
const PATIENCE = 4;
const MIN_GAIN = 0.02;

/** The priors of a search, and how far they are trusted: less and less while following them gains nothing. */
export class Panel {
  readonly hunches: readonly Hunch[];
  readonly favourites: readonly Point[];
  /** The results since the last gain. */
  stalled: number = 0;
  private markMs: number = Infinity;

  constructor(priors: readonly Recording[], space: Space) {
    const advice = priors.filter(({ results }) => results.some(isTimed)).map((prior) => adviceOf(prior, space));
    const trust = (): number => TRUST / advice.length / (1 + (this.stalled / PATIENCE) ** 2);
    this.favourites = advice.flatMap(({ favourites }) => favourites);
    this.hunches = advice.map(({ scoreOf }) => ({
      read: scoreOf,
      doubt: DOUBT / advice.length,
      get trust(): number {
        return trust();
      },
    }));
  }

  hear(timeMs: number): void {
    this.stalled++;
    if (timeMs < this.markMs * (1 - MIN_GAIN)) [this.markMs, this.stalled] = [timeMs, 0];
  }
}
