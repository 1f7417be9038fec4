import { defineProblem, i32, input, output, random } from "kernelsmith";

const [width, height] = [2048, 2048];

function stencil(src: Float32Array): Float32Array {
  const dst = src.slice();
  for (let y = 1; y < height - 1; y++) {
    for (let at = y * width + 1; at < (y + 1) * width - 1; at++) {
      dst[at] = 0.2 * (src[at]! + src[at - 1]! + src[at + 1]! + src[at - width]! + src[at + width]!);
    }
  }
  return dst;
}

export default defineProblem({
  kernel: { file: new URL("stencil.cl", import.meta.url), entry: "stencil" },
  parameters: { WG_X: [16, 32, 64, 128], WG_Y: [1, 2, 4, 8], ROWS: [1, 2, 4] },
  launch: (p) => ({ threads: [width, height / p.ROWS], group: [p.WG_X, p.WG_Y] }),
  args: {
    dst: output(Float32Array, width * height),
    src: input(random(Float32Array, width * height)),
    width: i32(width),
    height: i32(height),
  },
  reference: ({ src }) => ({ dst: stencil(src) }),
});
