import type { Point } from "../../space/parameter.js";
import type { Random } from "../../space/random.js";
import type { Space } from "../../space/space.js";

/** Of a longer list, only this many values are tried. */
const MAX_VALUES = 40;
const MAX_NEIGHBOURS = 200;

/** Ways from a point to valid points near it, whose work does not grow with the lists of values. */
export class Moves {
  private readonly varying: readonly number[];

  constructor(
    private readonly space: Space,
    private readonly random: Random,
  ) {
    this.varying = space.parameters.flatMap(({ values }, position) => (values.length > 1 ? position : []));
  }

  /** Points that differ in one parameter: all of them, unless they are very many. */
  neighbours(point: Point): Point[] {
    const { space, random } = this;
    const steps = this.varying.flatMap((position) =>
      this.indicesNear(position, point[position]!).map((index) => [position, index] as const),
    );
    return (steps.length > MAX_NEIGHBOURS ? random.shuffle(steps).slice(0, MAX_NEIGHBOURS) : steps)
      .map(([position, index]) => point.with(position, index))
      .filter((other) => space.contains(other));
  }

  /** Up to `count` points that differ from one of `origins` in two or three parameters. */
  *leaps(origins: readonly Point[], count: number): Generator<Point> {
    const { space, random, varying } = this;
    if (origins.length === 0 || varying.length === 0) return;
    for (let leap = 0; leap < count; leap++) {
      const point = [...random.pick(origins)];
      for (let change = 0; change < 2 + (leap % 2); change++) {
        const position = random.pick(varying);
        point[position] = random.below(space.parameters[position]!.values.length);
      }
      if (space.contains(point)) yield point;
    }
  }

  private indicesNear(position: number, own: number): number[] {
    const { values } = this.space.parameters[position]!;
    if (values.length <= MAX_VALUES) return [...values.keys()].filter((index) => index !== own);
    // Strides of every order of magnitude, up and down.
    const stride = (): number => Math.floor(values.length ** this.random.float());
    const indices = Array.from({ length: MAX_VALUES }, (_, draw) => own + (draw % 2 === 0 ? stride() : -stride()));
    return indices.filter((index) => index >= 0 && index < values.length);
  }
}
