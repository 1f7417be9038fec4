/** Counts of what takes time, by name. */
export type Features = Readonly<Record<string, number>>;
/** Nanoseconds for one of each feature. */
export type Weights = Readonly<Record<string, number>>;

export interface Observation {
  readonly features: Features;
  readonly timeMs: number;
}

/** Straying from a guess by its whole size costs as much as this share of one observation's being wrong by 100%. */
const PULL = 0.5;
const SWEEPS = 300;
/** Errors beyond this share count in proportion, not squared, so that a disturbed timing does little harm. */
const OUTLIER = 0.1;

export function predictedMs(weights: Weights, features: Features): number {
  let nanoseconds = 0;
  for (const name in features) nanoseconds += weights[name]! * features[name]!;
  return nanoseconds / 1e6;
}

/** The weights, none negative, with the least relative error. It descends along one coordinate at a time. */
export function fittedWeights(guesses: Weights, observations: readonly Observation[]): Weights {
  const ratios = observations
    .map(({ features, timeMs }) => timeMs / predictedMs(guesses, features))
    .sort((a, b) => a - b);
  const speed = ratios[ratios.length >> 1] ?? 1;
  const names = Object.keys(guesses);
  // Each weight is a factor times its guess, scaled to this device, and each row should add up to 1.
  const rows = observations.map(({ features, timeMs }) =>
    names.map((name) => (speed * guesses[name]! * (features[name] ?? 0)) / 1e6 / timeMs),
  );
  const factors = names.map(() => 1);
  const errors = rows.map((row) => row.reduce((sum, part) => sum + part, -1));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const trust = errors.map((error) => Math.min(1, OUTLIER / Math.abs(error)));
    for (const [column, factor] of factors.entries()) {
      let [slope, curvature] = [PULL * (factor - 1), PULL];
      for (const [index, row] of rows.entries()) {
        slope += trust[index]! * row[column]! * errors[index]!;
        curvature += trust[index]! * row[column]! ** 2;
      }
      factors[column] = Math.max(0, factor - slope / curvature);
      for (const [index, row] of rows.entries()) errors[index]! += (factors[column]! - factor) * row[column]!;
    }
  }
  return Object.fromEntries(names.map((name, column) => [name, speed * guesses[name]! * factors[column]!]));
}
