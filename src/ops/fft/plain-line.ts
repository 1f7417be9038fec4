import { primeFactorsOf, putRoot } from "./numbers.js";

/** Transforms interleaved complex numbers forwards, in place. */
export type LineTransform = (line: Float64Array) => void;

/** Above this prime, a convolution is quicker than the definition. */
const LARGEST_DIRECT = 31;

export function plainLine(n: number): LineTransform {
  const primes = primeFactorsOf(n);
  if (primes.at(-1)! > LARGEST_DIRECT) return byChirps(n);
  const twos = primes.filter((prime) => prime === 2).length;
  const radices = [...Array<number>(twos >> 1).fill(4), ...primes.slice(twos & ~1)];
  const [roots, spare] = [new Float64Array(2 * n), new Float64Array(2 * n)];
  for (let k = 0; k < n; k++) putRoot(roots, k, k, n);
  return (line) => {
    let [from, to, stride]: [Float64Array, Float64Array, number] = [line, spare, 1];
    for (const radix of radices) {
      (radix === 4 ? passOfFour : pass)(from, to, roots, stride, radix);
      [from, to, stride] = [to, from, stride * radix];
    }
    if (from !== line) line.set(from);
  };
}

/** One of Stockham's passes, which leave the numbers in order. */
function pass(from: Float64Array, to: Float64Array, roots: Float64Array, stride: number, radix: number): void {
  const size = roots.length;
  const gap = size / radix;
  for (let start = 0; start < gap; start += 2 * stride) {
    for (let k = 0; k < radix; k++) {
      const cos = roots[start * k]!;
      const sin = roots[start * k + 1]!;
      for (let at = start, out = start * radix + 2 * stride * k; at < start + 2 * stride; at += 2, out += 2) {
        let re = from[at]!;
        let im = from[at + 1]!;
        for (let j = at + gap, root = k * gap; j < size; j += gap, root += k * gap) {
          if (root >= size) root -= size;
          re += from[j]! * roots[root]! - from[j + 1]! * roots[root + 1]!;
          im += from[j]! * roots[root + 1]! + from[j + 1]! * roots[root]!;
        }
        to[out] = re * cos - im * sin;
        to[out + 1] = re * sin + im * cos;
      }
    }
  }
}

function passOfFour(from: Float64Array, to: Float64Array, roots: Float64Array, stride: number): void {
  const gap = roots.length / 4;
  for (let start = 0; start < gap; start += 2 * stride) {
    for (let at = start, out = 4 * start; at < start + 2 * stride; at += 2, out += 2) {
      const sumRe = from[at]! + from[at + 2 * gap]!;
      const sumIm = from[at + 1]! + from[at + 2 * gap + 1]!;
      const gapRe = from[at]! - from[at + 2 * gap]!;
      const gapIm = from[at + 1]! - from[at + 2 * gap + 1]!;
      const oddSumRe = from[at + gap]! + from[at + 3 * gap]!;
      const oddSumIm = from[at + gap + 1]! + from[at + 3 * gap + 1]!;
      const oddGapRe = from[at + gap]! - from[at + 3 * gap]!;
      const oddGapIm = from[at + gap + 1]! - from[at + 3 * gap + 1]!;
      to[out] = sumRe + oddSumRe;
      to[out + 1] = sumIm + oddSumIm;
      putProduct(to, out + 2 * stride, gapRe + oddGapIm, gapIm - oddGapRe, roots, start);
      putProduct(to, out + 4 * stride, sumRe - oddSumRe, sumIm - oddSumIm, roots, 2 * start);
      putProduct(to, out + 6 * stride, gapRe - oddGapIm, gapIm + oddGapRe, roots, 3 * start);
    }
  }
}

function putProduct(to: Float64Array, at: number, re: number, im: number, factors: Float64Array, factor: number): void {
  to[at] = re * factors[factor]! - im * factors[factor + 1]!;
  to[at + 1] = re * factors[factor + 1]! + im * factors[factor]!;
}

/** exp(∓πi·k²/n), by which Bluestein's method multiplies before and after its convolution. */
export function chirpOf(n: number, inverse: boolean): Float64Array {
  const chirp = new Float64Array(2 * n);
  for (let k = 0, square = 0; k < n; square = (square + 2 * k + 1) % (2 * n), k++) {
    putRoot(chirp, k, inverse ? -square : square, 2 * n);
  }
  return chirp;
}

/** The spectrum that it convolves with, divided by its length. */
export function chirpSpectrumOf(n: number, padded: number, inverse: boolean): Float64Array {
  const spectrum = new Float64Array(2 * padded);
  const chirp = chirpOf(n, !inverse);
  for (let at = 0; at < 2 * n; at++) {
    spectrum[at] = spectrum[(2 * padded - at + 2 * (at & 1)) % (2 * padded)] = chirp[at]! / padded;
  }
  plainLine(padded)(spectrum);
  return spectrum;
}

function byChirps(n: number): LineTransform {
  const padded = 2 ** Math.ceil(Math.log2(2 * n - 1));
  const [chirp, spectrum] = [chirpOf(n, false), chirpSpectrumOf(n, padded, false)];
  const [transform, work] = [plainLine(padded), new Float64Array(2 * padded)];
  return (line) => {
    for (let at = 0; at < 2 * n; at += 2) putProduct(work, at, line[at]!, line[at + 1]!, chirp, at);
    transform(work.fill(0, 2 * n));
    for (let at = 0; at < 2 * padded; at += 2) putProduct(work, at, work[at]!, work[at + 1]!, spectrum, at);
    // A second forward transform is the inverse, read backwards.
    transform(work);
    for (let at = 0; at < 2 * n; at += 2) {
      const from = at === 0 ? 0 : 2 * padded - at;
      putProduct(line, at, work[from]!, work[from + 1]!, chirp, at);
    }
  };
}
