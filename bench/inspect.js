// What inspecting and emulating a tiled transposition cost, beside compiling it.

import { createJiti } from "jiti";
import { buildKernel } from "../dist/devices/emulator/build.js";
import { findToolchain } from "../dist/devices/emulator/toolchain.js";
import { inspect, openTuner } from "../dist/index.js";
import { candidateOf } from "../dist/tuning/candidate.js";
import { Sources } from "../dist/tuning/sources.js";
import { inEmptyFolder, inProject, median, printTable, timeOf } from "./harness.js";

const RUNS = 7;
const TILED = { TILED: 1, PAD: 1, DIAGONAL: 0, BARRIER: 1, ROWS: 8 };
const { transposition } = await createJiti(import.meta.url).import(inProject("examples/gpu/transpose.ts"));

const secondsOf = async (action) => (await timeOf(action)) / 1000;

/** The same problem under a macro that no cache has seen. */
let salt = 0;
const unseen = (problem) => ({ ...problem, options: [`-DTILE=TILE_${salt++}`] });

await inEmptyFolder(async (home) => {
  const first = await secondsOf(() => inspect(transposition(64), { home }));
  const toolchain = await findToolchain({ builds: home, scratch: home });
  const rows = [];
  for (const side of [256, 1024, 4096, 8192]) {
    const problem = transposition(side);
    const [compiling, inspecting] = [[], []];
    let seen;
    for (let run = 0; run < RUNS; run++) {
      const [one, other] = [unseen(problem), unseen(problem)];
      const [program] = candidateOf(one, new Sources(one), TILED).job.programs;
      compiling.push(await secondsOf(() => buildKernel(toolchain, program)));
      inspecting.push(await secondsOf(async () => (seen = await inspect(other, { set: TILED, home }))));
    }
    rows.push({
      Side: side,
      "Groups traced": seen.launch.tracedGroups,
      "Registers from NVRTC": seen.occupancy.registers ?? "no",
      Compiling: `${median(compiling).toFixed(2)} s`,
      Inspecting: `${median(inspecting).toFixed(2)} s`,
      Ratio: (median(inspecting) / median(compiling)).toFixed(2),
    });
  }
  printTable(rows);
  console.log(`The very first inspection, which builds the tracer, took ${first.toFixed(1)} s.`);

  const problem = { ...transposition(1024), defaults: TILED };
  const values = { out: new Float32Array(2 ** 20), in: problem.args.in.data };
  const tuner = await openTuner("emulator", { home });
  const kernel = tuner.kernel(problem, { frozen: true });
  const whole = await secondsOf(() => kernel(values));
  const launches = [];
  for (let run = 0; run < RUNS; run++) launches.push(await secondsOf(() => kernel(values)));
  await tuner.close();
  if (values.out[1] !== values.in[1024]) throw new Error("The emulator's result is wrong.");
  console.log(
    `The emulator runs 1024 x 1024 in ${median(launches).toFixed(3)} s, and compiles, checks and runs it in ${whole.toFixed(2)} s.`,
  );
});
