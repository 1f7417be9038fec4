// Tuned kernels of the suite beside OpenBLAS, CLBlast and the rate of reading. Names as arguments choose contests.
import { join } from "node:path";
import { exportSuiteProblem, suiteProblem, tune } from "../dist/index.js";
import { inEmptyFolder, median, peer, printTable } from "./harness.js";

const cube = (n) => ({ m: n, n, k: n });
const CONTESTS = {
  "c-gemm": { name: "gemm", device: "c", size: cube(2048), budget: 120 },
  "c-reduction": { name: "reduction", device: "c", size: { n: 2 ** 27 }, budget: 60 },
  "opencl-gemm": { name: "gemm", device: "opencl", size: cube(1024), budget: 150 },
};

const rows = [];
for (const contest of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CONTESTS)) {
  const { name, device, size, budget } = CONTESTS[contest];
  const problem = await suiteProblem(name, { size, device });
  const { best } = await tune(problem, { budget });
  console.error(contest, best.flags.join(" "));
  const { output } = await inEmptyFolder(async (folder) => {
    const [, source] = await exportSuiteProblem(name, join(folder, "ours.json"), {
      size: "small",
      device,
      data: false,
    });
    return peer("suite.py", contest, source, String(size.n), JSON.stringify(best));
  });
  const { flops, bytes } = problem.work;
  const rate = (ms) => `${((flops ?? bytes) / ms / 1e6).toFixed(0)} ${flops ? "GFLOP/s" : "GB/s"}`;
  const add = (Peer, oursMs, theirMs, ratio) =>
    rows.push({ Kernel: contest, Peer, Ours: rate(oursMs), Theirs: rate(theirMs), Ratio: ratio.toFixed(2) });
  for (const { ours, ...others } of output) {
    for (const [title, theirs] of Object.entries(others))
      add(title, median(ours), median(theirs), median(ours.map((ms, round) => theirs[round] / ms)));
  }
}
printTable(rows);
