import { defineProblem, i32, input, output } from "kernelsmith";
import { blurOnHost, height, image, width } from "./image.js";

export default defineProblem({
  kernel: { file: new URL("blur.cl", import.meta.url), entry: "blur" },
  parameters: { WG_X: [16, 32], WG_Y: [1], ROWS: [1] },
  defaults: { WG_X: 16, WG_Y: 1, ROWS: 1 },
  launch: (p) => ({ threads: [width, height / p.ROWS], group: [p.WG_X, p.WG_Y] }),
  args: { dst: output(Float32Array, width * height), src: input(image), width: i32(width) },
  reference: ({ src }) => ({ dst: blurOnHost(src) }),
});
