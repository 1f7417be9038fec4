// Permutation of float32 on OpenCL, beside a naive kernel and CLBlast. Times are the kernels', without copies.
import assert from "node:assert/strict";
import { permute, planPermute } from "../dist/ops.js";
import { inEmptyFolder, peer, printTable } from "./harness.js";

const CASES = [
  "4096,4096 1,0",
  "3001,5003 1,0",
  "256,255,256 2,1,0",
  "512,384,80 1,0,2",
  "2048,2048,3 1,0,2",
  "16,16,16,16,16,16 4,1,5,0,3,2",
  "256,256,8,4,8 1,4,0,3,2",
].map((text) => text.split(" ").map((list) => list.split(",").map(Number)));

const src = Int32Array.from({ length: 2 ** 24 }, (_, index) => index);
const [dst, expected] = [0, 1].map(() => new Int32Array(src.length));
const { output } = await peer("permute_opencl.py", JSON.stringify(CASES));

await inEmptyFolder(async (home) => {
  const rows = [];
  for (const [index, [shape, axes]] of CASES.entries()) {
    const plan = await planPermute({ shape, axes, dtype: "float32", device: "opencl", home });
    assert.match(plan.device, /^opencl/);
    let ms = Infinity;
    for (let run = 0; run < 4; run++) ms = Math.min(ms, (await plan.run(src, dst)) ?? plan.lastMs);
    await permute(src, expected, { shape, axes, device: "js" });
    assert.deepEqual(dst, expected);
    const { naive, CLBlast } = output[index];
    rows.push({
      Shape: shape.join(" x "),
      Axes: axes.join(", "),
      Schema: plan.schema,
      ms: ms.toFixed(1),
      "Gain over naive": (naive / ms).toFixed(1),
      "Gain over CLBlast": CLBlast ? (CLBlast / ms).toFixed(1) : "",
    });
  }
  printTable(rows);
});
