import { dot, type Matrix, mixed, RADIANS, unit, type Vector } from "../geometry/rotation.js";
import { degreesBetween } from "../geometry/symmetry.js";

/** Between neighbouring corners of an icosahedron. */
const EDGE_DEGREES = Math.atan(2) / RADIANS;
/** It is on no axis of any group, so the directions that are nearer to it than to its images are one asymmetric unit. */
const POLE = unit([0.31, 0.17, 0.93]);

/** Directions about `step` degrees apart, on a subdivided icosahedron: 42 for 30, and 1,692 for 5. */
export function viewsEvery(step: number, group: readonly Matrix[]): Vector[] {
  const parts = Math.max(1, Math.round(EDGE_DEGREES / step));
  const views = new Map<string, Vector>();
  for (const [a, b, c] of faces()) {
    for (let i = 0; i <= parts; i++) {
      for (let j = 0; i + j <= parts; j++) {
        const point = mixed(mixed(a, i, b, j), 1, c, parts - i - j);
        views.set(point.map((value) => Math.round(value * 1e4 + 0.123)).join(), unit(point));
      }
    }
  }
  // Those just outside the unit are kept too, or its border would have gaps.
  return [...views.values()].filter(
    (view) => degreesBetween(view, POLE, group.slice(0, 1)) <= degreesBetween(view, POLE, group) + step / 2,
  );
}

function faces(): [Vector, Vector, Vector][] {
  const golden = (1 + Math.sqrt(5)) / 2;
  const corners = [1, -1].flatMap((p) =>
    [golden, -golden].flatMap((q): Vector[] => [
      [0, p, q],
      [p, q, 0],
      [q, 0, p],
    ]),
  );
  const laterNeighbours = (corner: Vector, among: readonly Vector[]): Vector[] =>
    among.slice(among.indexOf(corner) + 1).filter((other) => dot(corner, other) > 0);
  return corners.flatMap((a) => {
    const near = laterNeighbours(a, corners);
    return near.flatMap((b) => laterNeighbours(b, near).map((c): [Vector, Vector, Vector] => [a, b, c]));
  });
}
