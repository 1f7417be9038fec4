// Wavelet transforms by their definitions: filters for floats, and JPEG 2000's two equations for integers.
export const ARRAYS = {
  ...{ int8: Int8Array, int16: Int16Array, int32: Int32Array, float32: Float32Array, float64: Float64Array },
  ...{ complex64: Float32Array, complex128: Float64Array },
};

/** From the centre outwards. */
const LOW_9_7 = [
  0.8526986790088938, 0.37740285561283066, -0.11062440441843718, -0.023849465019556843, 0.03782845550726404,
];
const HIGH_9_7 = [-0.7884856164055829, 0.41809227322161724, 0.04068941760916406, -0.06453888262869706];

const channelsOf = (dtype) => (dtype.startsWith("complex") ? 2 : 1);

/** Integers take their whole range, so that sums wrap around. */
export function noise({ shape, dtype }) {
  const length = shape.reduce((product, extent) => product * extent, channelsOf(dtype));
  const scale = dtype.startsWith("int") ? 1 : 2 ** -28;
  return ARRAYS[dtype].from({ length }, (_, at) => scale * Math.imul(at ^ (at >>> 5), (at * 0x9e3779b1) | 1));
}

function coefficientsOf(line, wavelet, Type) {
  const n = line.length;
  const mirrored = (at) => (at < 0 ? mirrored(-at) : at >= n ? mirrored(2 * n - 2 - at) : at);
  const x = (at) => line[mirrored(at)];
  const partner = (at) => line[Math.min(at + 1, n - 1)];
  const filter = (taps) => (at) => taps.reduce((sum, tap, k) => sum + tap * (k ? x(at - k) + x(at + k) : x(at)), 0);
  const cell = new Type(1);
  const wrapped = (value) => cell.fill(value)[0];
  const detail = (at) => wrapped(x(at) - ((x(at - 1) + x(at + 1)) >> 1));
  const difference = (at) => wrapped(partner(at - 1) - x(at - 1));
  const [low, high] = {
    "9/7": [filter(LOW_9_7), filter(HIGH_9_7)],
    "5/3": [(at) => wrapped(x(at) + ((detail(at - 1) + detail(at + 1) + 2) >> 2)), detail],
    haar: Type.name.startsWith("Int")
      ? [(at) => wrapped(x(at) + (difference(at + 1) >> 1)), difference]
      : [(at) => (x(at) + partner(at)) / Math.SQRT2, (at) => (x(at - 1) - x(at)) / Math.SQRT2],
  }[wavelet];
  const evens = Math.ceil(n / 2);
  return line.map((_, place) => (place < evens ? low(2 * place) : high(2 * (place - evens) + 1)));
}

export function transformed(samples, { shape, wavelet, dtype, levels = 1 }) {
  const [values, channels] = [Float64Array.from(samples), channelsOf(dtype)];
  const pitch = shape.at(-1) * channels;
  const along = (start, length, stride) => {
    if (length < 2) return;
    const line = Float64Array.from({ length }, (_, at) => values[start + at * stride]);
    for (const [at, value] of coefficientsOf(line, wavelet, ARRAYS[dtype]).entries())
      values[start + at * stride] = value;
  };
  for (let level = 0; level < levels; level++) {
    const [rows, columns] = [shape.at(-2) ?? 1, shape.at(-1)].map((extent) => Math.ceil(extent / 2 ** level));
    for (let lane = 0; lane < columns * channels; lane++) along(lane, rows, pitch);
    for (let lane = 0; lane < rows * channels; lane++)
      along(Math.floor(lane / channels) * pitch + (lane % channels), columns, channels);
  }
  return values;
}
