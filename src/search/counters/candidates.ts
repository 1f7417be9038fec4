import { keyOf, type Point } from "../../space/parameter.js";
import type { Grid } from "../classic/parts/grid.js";
import type { History } from "../classic/parts/history.js";
import type { Score } from "./score.js";

export interface Candidate {
  readonly point: Point;
  readonly score: number;
}

const SAMPLE = 128;
const MAX_NEIGHBOURS = 48;
const CLIMBS = 2;

/** A bounded number of untried points: a random sample, and the neighbours of the leaders and of the best scored. */
export function candidatesOf(grid: Grid, history: History, leaders: readonly Point[], score: Score): Candidate[] {
  const found = new Map<string, Candidate>();
  let top: Candidate | undefined;
  const consider = (points: readonly Point[], most: number): void => {
    for (const point of points.filter((other) => !history.has(other)).slice(0, most)) {
      const key = keyOf(point);
      if (found.has(key)) continue;
      const candidate = { point, score: score(point) };
      found.set(key, candidate);
      if (!top || candidate.score > top.score) top = candidate;
    }
  };
  consider(grid.samples(SAMPLE), SAMPLE);
  for (const leader of leaders) consider(grid.neighbours(leader, "hamming"), MAX_NEIGHBOURS);
  for (let climb = 0; climb < CLIMBS && top; climb++) consider(grid.neighbours(top.point, "hamming"), MAX_NEIGHBOURS);
  return [...found.values()];
}
