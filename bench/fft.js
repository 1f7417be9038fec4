// The FFT beside FFTW 3 with FFTW_MEASURE. Arguments pick the cases whose names match any of them, as patterns.
// FFTW_WISDOM names a file prefix under which FFTW's plans are kept between runs, since making them takes minutes.
import assert from "node:assert/strict";
import { availableParallelism } from "node:os";
import { ffi } from "../dist/devices/ffi.js";
import { fillWithNoise } from "../dist/ops/fft/operation.js";
import { allocate, planFft } from "../dist/ops.js";
import { inEmptyFolder, leastTimes, median, printTable } from "./harness.js";

const cases = (dtype, ...list) => list.map(([shape, batch = 1]) => ({ dtype, shape, batch }));
const GROUPS = {
  "Smooth sizes": [
    ...cases("float32", [[128], 4096], [[256], 4096], [[1000], 1000], [[65_536]], [[2 ** 20]], [[1_000_000]]),
    ...cases("float32", [[48, 48], 64], [[64, 64], 64], [[96, 96], 64], [[192, 192], 64], [[256, 256]]),
    ...cases("float32", [[1024, 1024]], [[2048, 2048]], [[3780, 3840]], [[4096, 4096]]),
    ...cases("float32", [[64, 64, 64]], [[192, 192, 192]], [[512, 512, 512]]),
    ...cases("complex64", [[16], 16_384], [[64], 512], [[256], 4096], [[360], 1000], [[4096], 256], [[16_384]]),
    ...cases("complex64", [[44_100]], [[2 ** 20]], [[2 ** 23]], [[64, 64], 64], [[1080, 1920]], [[128, 128, 128]]),
    ...cases("float64", [[256], 4096], [[2 ** 20]], [[945, 945]], [[1024, 1024]], [[120, 120, 120]]),
    ...cases("complex128", [[1024], 256], [[16_384]], [[100_000]], [[2 ** 20]], [[1000, 1000]], [[128, 128, 128]]),
  ],
  "One small transform at a time": [
    ...cases("complex64", [[64]], [[256]], [[1024]], [[4096]], [[32, 32]]),
    ...cases("float32", [[1024]], [[4096]], [[64, 64]]),
    ...cases("complex128", [[1024]], [[4096]]),
  ],
  "Awkward sizes": [
    ...cases("float32", [[3710, 3838]], [[101, 101], 64], [[4093], 256]),
    ...cases("complex64", [[1_000_003]], [[143, 143, 143]]),
  ],
};
const [ROUNDS, FEW_ROUNDS] = [15, 4];
const ROUND_MS = 4;
const FFTW_MEASURE = 0;
const { FFTW_WISDOM } = process.env;

/** FFTW for one precision, with the same OpenMP as ours. */
function fftwOf(suffix) {
  const [library, threaded] = ["", "_omp"].map((part) => ffi().load(`libfftw3${suffix}${part}.so.3`));
  const func = (result, name, types, from = library) => from.func(`fftw${suffix}_${name}`, result, types);
  const many = ["int", "int *", "int", ...[0, 1].flatMap(() => ["void *", "void *", "int", "int"])];
  const wisdom = (verb) => FFTW_WISDOM && func("int", verb, ["str"])(`${FFTW_WISDOM}${suffix}`);
  func("int", "init_threads", [], threaded)();
  wisdom("import_wisdom_from_filename");
  return {
    useThreads: func("void", "plan_with_nthreads", ["int"], threaded),
    complex: func("void *", "plan_many_dft", [...many, "int", "uint32"]),
    fromReal: func("void *", "plan_many_dft_r2c", [...many, "uint32"]),
    toReal: func("void *", "plan_many_dft_c2r", [...many, "uint32"]),
    execute: func("void", "execute", ["void *"]),
    destroy: func("void", "destroy_plan", ["void *"]),
    remember: () => wisdom("export_wisdom_to_filename"),
  };
}
const FFTW = new Map([
  [Float32Array, fftwOf("f")],
  [Float64Array, fftwOf("")],
]);

async function compare({ shape, dtype, batch }, inverse, home) {
  const [isReal, Type] = [dtype.startsWith("float"), /32|x64/.test(dtype) ? Float32Array : Float64Array];
  // FFTW's inverse real transform also destroys its input.
  const options = { shape, dtype, batch, inverse, overwrite: true, norm: inverse ? "forward" : "backward" };
  const plan = await planFft({ ...options, device: "c", home });
  const [samples, bins] = [shape, plan.spectrumShape].map((extents) => extents.reduce((a, b) => a * b));
  const sides = [
    [allocate(Type, batch * samples * (isReal ? 1 : 2)), null, 1, samples],
    [allocate(Type, batch * bins * 2), null, 1, bins],
  ];
  const [[signal], [spectrum]] = sides;
  if (inverse) sides.reverse();
  const [[src], [dst]] = sides;
  const fftw = FFTW.get(Type);
  const theirs = [...new Set([1, availableParallelism()])].map((threads) => {
    fftw.useThreads(threads);
    const args = [shape.length, Int32Array.from(shape), batch, ...sides.flat()];
    if (!isReal) return fftw.complex(...args, inverse ? 1 : -1, FFTW_MEASURE);
    return (inverse ? fftw.toReal : fftw.fromReal)(...args, FFTW_MEASURE);
  });
  fftw.remember();
  fillWithNoise(signal);
  if (inverse) (await planFft({ shape, dtype, batch, device: "c", home })).run(signal, spectrum);
  const input = src.slice();
  const actions = [() => plan.run(src, dst), ...theirs.map((each) => () => fftw.execute(each))];
  const [found, expected] = actions.slice(0, 2).map((action) => {
    src.set(input);
    action();
    return Array.from({ length: 5000 }, (_, index) => dst[(index * 1_000_003) % dst.length]);
  });
  const error = Math.hypot(...found.map((value, at) => value - expected[at])) / Math.hypot(...expected);
  assert(error < (Type === Float32Array ? 1e-6 : 3e-15), `the results differ by ${error}`);
  const rounds = src.byteLength > 2 ** 26 ? FEW_ROUNDS : ROUNDS;
  const [ms, ...others] = leastTimes(actions, rounds, ROUND_MS, () => inverse && src.set(input));
  for (const each of theirs) fftw.destroy(each);
  return { ms, ratio: ms / Math.min(...others) };
}

const nameOf = ({ dtype, shape, batch }) => `${dtype} ${shape.join("x")}${batch > 1 ? `, ${batch} of them` : ""}`;
const patterns = process.argv.slice(2).map((text) => new RegExp(text));

await inEmptyFolder(async (home) => {
  for (const [group, all] of Object.entries(GROUPS)) {
    const [rows, ratios] = [[], []];
    for (const each of all) {
      if (patterns.length > 0 && !patterns.some((pattern) => pattern.test(`${group} ${nameOf(each)}`))) continue;
      const forward = await compare(each, false, home);
      const inverse = each.dtype.startsWith("float") ? await compare(each, true, home) : undefined;
      ratios.push(forward.ratio, ...(inverse ? [inverse.ratio] : []));
      rows.push({
        [group]: nameOf(each),
        ms: forward.ms.toPrecision(3),
        "Over FFTW's time": forward.ratio.toFixed(2),
        Inverse: inverse?.ratio.toFixed(2) ?? "",
      });
    }
    if (rows.length === 0) continue;
    printTable(rows);
    console.log(`Median ${median(ratios).toFixed(2)}, worst ${Math.max(...ratios).toFixed(2)}\n`);
  }
});
