import { defineProblem, i32, input, output, random } from "kernelsmith";
import { transposed } from "./reference.js";

const [rows, cols] = [2048, 2048];

/** A transposition in JavaScript, which needs nothing but Node. The default is the loop without blocking. */
export default defineProblem({
  kernel: { file: new URL("transpose.js", import.meta.url), entry: "transpose" },
  parameters: { BLOCK_ROWS: [8, 16, 64, 2048], BLOCK_COLS: [8, 16, 64, 2048], ALONG: ["src", "dst"] },
  defaults: { BLOCK_ROWS: 2048, BLOCK_COLS: 2048, ALONG: "src" },
  args: {
    dst: output(Float32Array, rows * cols),
    src: input(random(Float32Array, rows * cols)),
    rows: i32(rows),
    cols: i32(cols),
  },
  reference: ({ src }) => ({ dst: transposed(src, rows, cols) }),
});
