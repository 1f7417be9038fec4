/** The value below which a share `q` of the samples lie, interpolated. */
export function quantile(samples: readonly number[], q: number): number {
  return sortedQuantile(
    samples.toSorted((a, b) => a - b),
    q,
  );
}

/** The value a share `q` of the way along, interpolated. */
export function sortedQuantile(sorted: ArrayLike<number>, q: number): number {
  const place = q * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)]!, sorted[Math.ceil(place)]!];
  return below + (above - below) * (place - Math.floor(place));
}

export function median(samples: readonly number[]): number {
  return quantile(samples, 0.5);
}

/** Half the interquartile range, as a share of the median. A stray slow launch does not move it. */
export function spreadOf(samples: readonly number[]): number {
  return samples.length < 2 ? 0 : (quantile(samples, 0.75) - quantile(samples, 0.25)) / (2 * median(samples)) || 0;
}

/** The standard error of the median, from the quartiles, scaled as for normal noise. */
export function medianError(samples: readonly number[]): number {
  const deviation = (quantile(samples, 0.75) - quantile(samples, 0.25)) / 1.349;
  return (1.253 * deviation) / Math.sqrt(samples.length);
}

/**
 * Whether `samples` are slower than `rival`'s by more than noise and more than `margin`, a share.
 * The two were measured in turns, so comparing them round by round cancels the machine's drift.
 */
export function isSlower(samples: readonly number[], rival: readonly number[], margin: number): boolean {
  const rounds = Math.min(samples.length, rival.length);
  if (rounds === 0) return false;
  const excess = samples.slice(0, rounds).map((ms, round) => (ms - rival[round]!) / (rival[round]! || 1));
  // Quartiles of a few samples understate the noise, so the bound widens as Student's t does.
  const confidence = 2 + 6 / rounds;
  return median(excess) > Math.max(margin, confidence * medianError(excess));
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** At most `length` of the items, evenly spaced, with both ends. */
export function thinned<T>(items: readonly T[], length: number): readonly T[] {
  if (items.length <= length) return items;
  return Array.from({ length }, (_, index) => items[Math.round((index * (items.length - 1)) / (length - 1))]!);
}
