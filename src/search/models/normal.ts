/** The density of the standard normal distribution. */
function normalPdf(z: number): number {
  return Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

/** The chance that a standard normal variable is below `z`. The lower tail keeps its relative accuracy. */
export function normalCdf(z: number): number {
  if (z > 3) return 1 - normalCdf(-z);
  if (z < -3) {
    // The continued fraction for the ratio of density to tail.
    let ratio = -z;
    for (let depth = 40; depth > 0; depth--) ratio = depth / ratio - z;
    return normalPdf(z) / ratio;
  }
  let sum = z;
  for (let term = z, odd = 3; Math.abs(term) > 1e-16; odd += 2) {
    term *= (z * z) / odd;
    sum += term;
  }
  return 0.5 + normalPdf(z) * sum;
}

/** The `z` at which `normalCdf` is `probability`. */
export function inverseNormalCdf(probability: number): number {
  if (probability > 0.5) return -inverseNormalCdf(1 - probability);
  if (probability === 0) return -Infinity;
  // The logarithm of the distribution is concave, so Newton's method on it never overshoots from below.
  let z = -Math.sqrt(-2 * Math.log(probability));
  for (let step = Infinity; step > 1e-8; z += step) {
    const below = normalCdf(z);
    step = (Math.log(probability / below) * below) / normalPdf(z);
  }
  return z;
}

/** How far below `best` a normal variable is expected to fall, counting nothing when it is above. */
export function expectedImprovement(mean: number, deviation: number, best: number): number {
  if (!(deviation > 0)) return Math.max(0, best - mean);
  const z = (best - mean) / deviation;
  return Math.max(0, deviation * (z * normalCdf(z) + normalPdf(z)));
}
