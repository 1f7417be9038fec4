// Writes the data files that the pages name. The results are made up, and have the parameters of blur.ts.
import { writeFileSync } from "node:fs";
import { writeResults } from "kernelsmith";

const lists = { WG_X: [8, 16, 32, 64], WG_Y: [1, 2, 4, 8], ROWS: [1, 2, 4] };
const parameters = Object.entries(lists).map(([name, values]) => ({ name, values }));
const configurations = lists.WG_X.flatMap((WG_X) =>
  lists.WG_Y.flatMap((WG_Y) => lists.ROWS.map((ROWS) => ({ WG_X, WG_Y, ROWS }))),
);

function recordingOn(device, bestGroup) {
  const results = configurations.map((configuration) => {
    const { WG_X, WG_Y, ROWS } = configuration;
    const timeMs = 1 + Math.log2((WG_X * WG_Y) / bestGroup) ** 2 + 8 / WG_X + 1 / ROWS;
    const counters = { dram_read_transactions: 1e5 * timeMs, dram_utilization: 8 };
    return { configuration, status: "ok", timeMs, samplesMs: [timeMs], counters };
  });
  return { kernel: "blur", device, problemSize: [640, 480], parameters, results };
}

const [a100, mi250x] = [recordingOn("NVIDIA A100", 128), recordingOn("AMD MI250X", 256)];
for (const file of ["a100.json", "gemm-a100.json", "blur.t4.json", "results.json"]) writeResults(file, a100);
for (const file of ["mi250x.json", "gemm-mi250x.json", "gemm-on-the-old-gpu.json"]) writeResults(file, mi250x);
for (const file of ["gemm-cache.json", "gemm-cache.json.gz"]) writeResults(file, a100, "kernel-tuner");
for (const file of ["ktt-output.json", "coulomb_2080Ti.json.gz"]) writeResults(file, a100, "ktt-json");
writeResults("coulomb_1070.json.gz", mi250x, "ktt-json");

const header = `${"{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3, 4), }".padEnd(117)}\n`;
writeFileSync(
  "in.npy",
  `\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}${"x".repeat(24)}`,
  "latin1",
);
