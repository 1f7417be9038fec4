// Hot and dead pixels do not move with the specimen, so even a few pull every shift towards zero.

/** A pixel, and the sound ones that stand in for it. */
export interface Defect {
  readonly pixel: number;
  readonly neighbours: readonly number[];
}

const DEVIATIONS = 6;
/** A sum of 0 is a dead pixel's, where the mean is this many deviations above that. */
const LIVELY = 4;
const REACH = 2;
/** More than this share are the specimen's own. */
const MOST = 0.02;

/** In the sum of some frames: those that are far from both the mean and the pixels around them. */
export function defectsIn(sum: Float32Array, columns: number): Defect[] {
  let [mean, deviation] = [0, Infinity];
  // The first pass's deviation is mostly the hottest pixels'.
  for (let pass = 0; pass < 3; pass++) [mean, deviation] = statisticsOf(sum, mean, DEVIATIONS * deviation);
  const [limit, zeroIsDead] = [DEVIATIONS * deviation + 1e-5 * Math.abs(mean), mean > LIVELY * deviation];
  const isOdd = (pixel: number): boolean => Math.abs(sum[pixel]! - mean) > limit || (zeroIsDead && sum[pixel] === 0);
  const defects: Defect[] = [];
  for (let pixel = 0, odd = 0; pixel < sum.length; pixel++) {
    if (!isOdd(pixel)) continue;
    if (++odd > MOST * sum.length) return [];
    const around = pixelsAround(pixel, columns, sum.length);
    const neighbours = around.filter((other) => !isOdd(other));
    const median = around.map((other) => sum[other]!).sort((a, b) => a - b)[around.length >> 1]!;
    if (neighbours.length > 0 && (sum[pixel] === 0 || Math.abs(sum[pixel]! - median) > limit))
      defects.push({ pixel, neighbours });
  }
  return defects;
}

export function repair(frame: Float32Array, defects: readonly Defect[]): void {
  for (const { pixel, neighbours } of defects)
    frame[pixel] = neighbours.reduce((total, other) => total + frame[other]!, 0) / neighbours.length;
}

/** The mean and the deviation of the values within `reach` of `centre`. */
function statisticsOf(values: Float32Array, centre: number, reach: number): [number, number] {
  let [count, sum, squares] = [0, 0, 0];
  for (let at = 0; at < values.length; at++) {
    const gap = values[at]! - centre;
    if (!(Math.abs(gap) <= reach)) continue;
    count++;
    sum += gap;
    squares += gap * gap;
  }
  return count === 0
    ? [centre, 0]
    : [centre + sum / count, Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2))];
}

function pixelsAround(pixel: number, columns: number, length: number): number[] {
  const pixels: number[] = [];
  for (let down = -REACH; down <= REACH; down++) {
    for (let across = -REACH; across <= REACH; across++) {
      const [x, other] = [(pixel % columns) + across, pixel + down * columns + across];
      if (x >= 0 && x < columns && other >= 0 && other < length && other !== pixel) pixels.push(other);
    }
  }
  return pixels;
}
