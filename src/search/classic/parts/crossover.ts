import type { Point } from "../../../space/parameter.js";
import type { Run } from "./adapter.js";
import type { Trial } from "./history.js";
import { oneOf, type Rule } from "./options.js";

export type Crossover = "one-point" | "two-point" | "uniform";

export const CROSSOVER_RULE: Rule = oneOf("one-point", "two-point", "uniform");

/** Pairs the parents at random, and gives as many valid children as there are parents. */
export function offspring(run: Run, parents: readonly Trial[], crossover: Crossover): Point[] {
  const points = run.random.shuffle(parents).map(({ point }) => point);
  const children: Point[] = [];
  for (let index = 0; index < points.length; index += 2) {
    const [mother, father] = [points[index]!, points[index + 1] ?? points[0]!];
    const swapped = new Set(swappedParameters(run, crossover));
    children.push(mother.map((own, parameter) => (swapped.has(parameter) ? father[parameter]! : own)));
    children.push(father.map((own, parameter) => (swapped.has(parameter) ? mother[parameter]! : own)));
  }
  return children.slice(0, parents.length).map(run.grid.repair);
}

function swappedParameters({ grid: { free }, random }: Run, crossover: Crossover): number[] {
  if (crossover === "uniform") return free.filter(() => random.float() < 0.5);
  const cuts = random.shuffle([...free.keys()].slice(1)).slice(0, crossover === "one-point" ? 1 : 2);
  return free.slice(...cuts.sort((a, b) => a - b));
}
