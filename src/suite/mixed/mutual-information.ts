/**
 * How far two labellings agree, from 0 to 1, whatever they call their clusters: their mutual information over the
 * mean of their entropies.
 */
export function normalisedMutualInformation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const apart = entropyOf(Array.from(a)) + entropyOf(Array.from(b));
  const together = entropyOf(Array.from(a, (label, index) => `${label} ${b[index]}`));
  return apart === 0 ? 1 : Math.min(1, (2 * (apart - together)) / apart);
}

function entropyOf(labels: readonly unknown[]): number {
  const counts = new Map<unknown, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return [...counts.values()].reduce(
    (sum, count) => sum - (count / labels.length) * Math.log(count / labels.length),
    0,
  );
}
