/** With repeats, from the smallest. */
export function primeFactorsOf(n: number): number[] {
  const factors: number[] = [];
  let rest = n;
  for (let prime = 2; prime * prime <= rest; prime += prime === 2 ? 1 : 2) {
    for (; rest % prime === 0; rest /= prime) factors.push(prime);
  }
  return rest > 1 ? [...factors, rest] : factors;
}

export function divisorsOf(n: number): number[] {
  const divisors = [1];
  let [before, start] = [0, 0];
  for (const prime of primeFactorsOf(n)) {
    // A prime that repeats multiplies only what it gave the time before.
    const multiples = divisors.slice(prime === before ? start : 0).map((each) => each * prime);
    [before, start] = [prime, divisors.length];
    divisors.push(...multiples);
  }
  return divisors;
}

/** The numbers from `least` to `most` with no prime factor above 7, in order. */
export function smoothBetween(least: number, most: number): number[] {
  const found: number[] = [];
  for (let sevens = 1; sevens <= most; sevens *= 7) {
    for (let fives = sevens; fives <= most; fives *= 5) {
      for (let threes = fives; threes <= most; threes *= 3) {
        for (let n = threes; n <= most; n *= 2) if (n >= least) found.push(n);
      }
    }
  }
  return found.sort((a, b) => a - b);
}

/** 1, g, g², … for a `g` whose powers are all the numbers below `prime`, which must be below 2^26. */
export function generatorPowersOf(prime: number): Uint32Array {
  const powers = new Uint32Array(prime - 1);
  for (let generator = 2; ; generator++) {
    let [count, power] = [0, 1];
    do {
      powers[count++] = power;
      power = (power * generator) % prime;
    } while (power !== 1);
    if (count === prime - 1) return powers;
  }
}

/** Writes exp(-2πi·k/n) as number `index` of `into`. The angle is kept small, so that quarter turns are exact. */
export function putRoot(into: Float32Array | Float64Array, index: number, k: number, n: number): void {
  const quarters = Math.round((4 * k) / n);
  const angle = (Math.PI * (4 * k - quarters * n)) / (2 * n);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const sign = quarters & 2 ? -1 : 1;
  into[2 * index] = sign * (quarters & 1 ? -sin : cos);
  into[2 * index + 1] = sign * (quarters & 1 ? -cos : -sin);
}

export function leastBy<T>(items: readonly T[], cost: (item: T) => number): T {
  const costs = items.map(cost);
  return items[costs.indexOf(Math.min(...costs))]!;
}

export function productOf(values: readonly number[]): number {
  return values.reduce((product, value) => product * value, 1);
}
