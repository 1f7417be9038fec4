// How long large spaces take to build, beside Kernel Tuner, and the memory needed to draw from a huge one.
// Each figure comes from a new process, and leaves out the time that it takes to load its libraries.
import { inProject, median, peer, printTable, publicData, runCold } from "./harness.js";

const PROBLEMS = [
  "benchmark_hub-hotspot_milo",
  "benchmark_hub-gemm_milo",
  "bat-hotspot-CAFF",
  "kernel_tuner-test_T1_input",
];
const ours = (file) => runCold([process.execPath, inProject("bench/build-space.js"), file]);

const rows = [];
for (const name of PROBLEMS) {
  const file = publicData(`problems/${name}.json`);
  const runs = [];
  for (let run = 0; run < 5; run++) runs.push([(await ours(file)).output, (await peer("build_space.py", file)).output]);
  const [[{ size }, theirs]] = runs;
  if (size !== theirs.size) throw new Error(`${name}: we count ${size}, and Kernel Tuner ${theirs.size}`);
  rows.push({
    Problem: name,
    Valid: size.toLocaleString("en-US"),
    kernelsmith: `${median(runs.map(([a]) => a.ms)).toFixed(0)} ms`,
    "Kernel Tuner": `${median(runs.map(([, b]) => b.ms)).toFixed(0)} ms`,
    "Times as fast": median(runs.map(([a, b]) => b.ms / a.ms)).toFixed(0),
  });
}
printTable(rows);

const { output } = await ours(publicData("problems/bat-FFT-CAFF.json"));
console.log(
  `Drawing ${output.drawn} of ${output.size} configurations: the process peaks at ${output.megabytes.toFixed(0)} MB.`,
);
