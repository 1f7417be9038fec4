export const FFT_DTYPES = ["float32", "float64", "complex64", "complex128"];

export const productOf = (values) => values.reduce((product, value) => product * value, 1);
export const arrayTypeOf = (dtype) => (dtype === "float32" || dtype === "complex64" ? Float32Array : Float64Array);

/** The lengths of `src` and `dst`. */
export function lengthsOf({ shape, dtype, batch = 1, inverse }) {
  const [rows, n] = [batch * productOf(shape.slice(0, -1)), shape.at(-1)];
  if (dtype.startsWith("complex")) return [2 * rows * n, 2 * rows * n];
  const lengths = [rows * n, rows * 2 * (Math.floor(n / 2) + 1)];
  return inverse ? lengths.reverse() : lengths;
}

/** As a spectrum it is not Hermitian, so an inverse real transform has parts to ignore. */
export function noiseFor(options) {
  let state = 1;
  return new (arrayTypeOf(options.dtype))(lengthsOf(options)[0]).map(() => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2 ** 30 - 1;
  });
}

/** The root mean square of the difference, over that of `expected`. */
export function errorOf(found, expected) {
  let [difference, size] = [found.length === expected.length ? 0 : Infinity, 0];
  for (let at = 0; at < expected.length; at++) {
    difference += (found[at] - expected[at]) ** 2;
    size += expected[at] ** 2;
  }
  return Math.sqrt(difference / size);
}

/** The sums of the definition along an axis of `n`, whose neighbours are `inner` numbers apart. */
function summed(data, n, inner, sign) {
  const result = new Float64Array(data.length);
  const [cos, sin] = [Math.cos, Math.sin].map((f) =>
    Float64Array.from({ length: n }, (_, k) => f((sign * 2 * Math.PI * k) / n)),
  );
  for (let at = 0; at < data.length / 2; at++) {
    const k = Math.floor(at / inner) % n;
    for (let j = 0; j < n; j++) {
      const from = 2 * (at + (j - k) * inner);
      const root = (j * k) % n;
      result[2 * at] += data[from] * cos[root] - data[from + 1] * sin[root];
      result[2 * at + 1] += data[from] * sin[root] + data[from + 1] * cos[root];
    }
  }
  return result;
}

export function dft(src, { shape, dtype, inverse = false, norm = "backward" }) {
  const [n, sign] = [shape.at(-1), inverse ? 1 : -1];
  const isReal = dtype.startsWith("float");
  const kept = isReal ? Math.floor(n / 2) + 1 : n;
  const alongOthers = (data) =>
    shape
      .slice(0, -1)
      .reduce((each, extent, axis) => summed(each, extent, kept * productOf(shape.slice(axis + 1, -1)), sign), data);
  const mirrored = (half) =>
    Float64Array.from({ length: (half.length / kept) * n }, (_, at) => {
      const [row, k, part] = [Math.floor(at / 2 / n), (at >> 1) % n, at % 2];
      return k < kept ? half[2 * (row * kept + k) + part] : (1 - 2 * part) * half[2 * (row * kept + n - k) + part];
    });
  const whole =
    isReal && !inverse ? Float64Array.from({ length: 2 * src.length }, (_, at) => (at % 2 ? 0 : src[at / 2])) : src;
  const result =
    isReal && inverse
      ? summed(mirrored(alongOthers(src)), n, 1, sign).filter((_, at) => at % 2 === 0)
      : alongOthers(summed(whole, n, 1, sign).filter((_, at) => (at >> 1) % n < kept));
  const power = { backward: Number(inverse), ortho: 0.5, forward: Number(!inverse) }[norm];
  return result.map((value) => value / productOf(shape) ** power);
}
