// The bandwidth of the tuned 8192 x 8192 transposition, as a share of a threaded memcpy's.
import { createJiti } from "jiti";
import { defineProblem, input, output, tune, u64 } from "../dist/index.js";
import { inEmptyFolder, inProject, median, printTable } from "./harness.js";

const SIDE = 8192;
const { transposition } = await createJiti(import.meta.url).import(inProject("examples/transpose/simd.ts"));
const problem = transposition(SIDE, SIDE);
const { data } = problem.args.src;
const copy = defineProblem({
  kernel: { file: inProject("bench/memcpy.c"), entry: "copy" },
  parameters: { STREAM: [false, true] },
  args: { dst: output(Float32Array, data.length), src: input(data), count: u64(data.length) },
  reference: { dst: data },
});

await inEmptyFolder(async (home) => {
  const { best } = await tune(problem, { strategy: "exhaustive", home });
  const parameters = problem.parameters.map((each) => ({ ...each, values: [best.configuration[each.name]] }));
  const winner = { ...problem, parameters, defaults: undefined };
  const pairs = [];
  for (let run = 0; run < 7; run++) {
    pairs.push([
      (await tune(winner, { home, fresh: true })).best.timeMs,
      (await tune(copy, { home, fresh: true })).best.timeMs,
    ]);
  }
  const bandwidth = (ms) => `${((2 * data.byteLength) / ms / 1e6).toFixed(1)} GB/s`;
  printTable([
    {
      Winner: best.flags.join(" "),
      Transposition: bandwidth(median(pairs.map(([ms]) => ms))),
      "Threaded copy": bandwidth(median(pairs.map(([, ms]) => ms))),
      Share: median(pairs.map(([ours, limit]) => limit / ours)).toFixed(2),
    },
  ]);
});
