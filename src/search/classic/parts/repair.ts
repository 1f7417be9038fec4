import { keyOf, type Point } from "../../../space/parameter.js";
import type { Random } from "../../../space/random.js";
import type { Space } from "../../../space/space.js";

/** How many places along its list one parameter is moved in search of a valid point. */
const MAX_SHIFT = 3;
const MIN_LANDMARKS = 16;
const MAX_LANDMARKS = 256;
const MAX_REMEMBERED = 10_000;

/** Makes a function that maps any combination of values to a valid point near it, without listing the space. */
export function repairer(space: Space, random: Random, free: readonly number[]): (point: Point) => Point {
  // Remembered so that a minimiser that returns to a place finds the same time there.
  const repairs = new Map<string, Point>();
  const landmarks: Point[] = [];

  function shifted(target: Point): Point | undefined {
    const parameters = random.shuffle(free);
    const sign = random.pick([-1, 1]);
    for (let shift = 1; shift <= MAX_SHIFT; shift++) {
      for (const parameter of parameters) {
        for (const index of [target[parameter]! + sign * shift, target[parameter]! - sign * shift]) {
          if (space.parameters[parameter]!.values[index] === undefined) continue;
          const point = target.with(parameter, index);
          if (space.contains(point)) return point;
        }
      }
    }
    return undefined;
  }

  /** Starts from the nearest of some valid points, and takes over each of the target's values that it can. */
  function approached(target: Point): Point {
    do landmarks.push(space.sample(random));
    while (landmarks.length < MIN_LANDMARKS);
    if (landmarks.length > MAX_LANDMARKS) landmarks.shift();
    const distances = landmarks.map((landmark) =>
      free.reduce((sum, at) => sum + Math.abs(landmark[at]! - target[at]!) / space.parameters[at]!.values.length, 0),
    );
    let point = landmarks[distances.indexOf(Math.min(...distances))]!;
    for (const parameter of random.shuffle(free)) {
      const closer = point.with(parameter, target[parameter]!);
      if (space.contains(closer)) point = closer;
    }
    return point;
  }

  return (target) => {
    if (space.contains(target)) return target;
    if (repairs.size >= MAX_REMEMBERED) repairs.clear();
    const key = keyOf(target);
    const point = repairs.get(key) ?? shifted(target) ?? approached(target);
    repairs.set(key, point);
    return point;
  };
}
