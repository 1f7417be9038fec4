import { type Chart, type Series, svgOf } from "../plot.js";
import { localShiftAt, type Motion } from "./motion.js";

const PLACES = 7;

/** The path of the whole frame, and those of places in it, as an SVG document. */
export function plotMotion(motion: Motion): string {
  const { shifts, pixelSize } = motion;
  const centre = ([0, 1] as const).map(
    (axis) => (Math.min(...shifts.map((each) => each[axis])) + Math.max(...shifts.map((each) => each[axis]))) / 2,
  );
  const reach =
    1.1 * Math.max(0.1, ...shifts.flatMap(([x, y]) => [Math.abs(x - centre[0]!), Math.abs(y - centre[1]!)]));
  const [x, y] = ["x", "y"].map((name, axis) => ({
    label: `${name} (pixels of ${Number(pixelSize.toPrecision(4))} Å)`,
    range: [centre[axis]! - reach, centre[axis]! + reach] as const,
  }));
  const whole: Chart = {
    ...{ title: "Drift of the whole frame", x: x!, y: y! },
    series: [{ label: `${shifts.length} frames, from the ring`, style: "track", points: shifts }],
  };
  return svgOf(motion.field ? [whole, localChartOf(motion)] : [whole]);
}

function localChartOf({ width, height, shifts, field }: Motion): Chart {
  const paths = Array.from({ length: PLACES ** 2 }, (_, index) => {
    const [x, y] = [
      (((index % PLACES) + 0.5) * width) / PLACES,
      ((Math.floor(index / PLACES) + 0.5) * height) / PLACES,
    ];
    return { x, y, moves: shifts.map((_, frame) => localShiftAt(field, [x, y, frame])) };
  });
  const longest = paths.reduce((most, { moves }) => Math.max(most, ...moves.map((move) => Math.hypot(...move))), 0.01);
  const factor = Number((Math.min(width, height) / PLACES / 2.2 / longest).toPrecision(2));
  const series = paths.map(
    ({ x, y, moves }): Series => ({
      label: `${factor} times as large, from the ring`,
      style: "path",
      points: moves.map(([dx, dy]) => [x + factor * dx, y + factor * dy]),
    }),
  );
  return {
    title: `Motion besides the drift, of up to ${longest.toFixed(1)} pixels`,
    x: { label: "x (pixels)", range: [0, width] },
    y: { label: "y (pixels)", range: [0, height] },
    series,
  };
}
