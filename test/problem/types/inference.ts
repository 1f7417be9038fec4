// Compiled, never run. Each expected error fails the compilation if it does not occur.
import { defineProblem, f32, i32, input, local, output, random, struct, tune, u64 } from "kernelsmith";

const kernel = { file: "k.cl", entry: "k" };

const problem = defineProblem({
  kernel,
  parameters: { WG: [16, 32], TYPE: ["float", "half"], FAST: [false, true] },
  constraints: [
    (p) => p.WG * 2 <= 64 && (p.FAST || p.TYPE === "float"),
    // @ts-expect-error no such parameter
    (p) => p.WGY > 0,
    // @ts-expect-error no such value
    (p) => p.TYPE === "double",
  ],
  launch: (p) => ({ threads: 1024, group: p.WG }),
  options: (p) => (p.FAST ? ["-cl-fast-relaxed-math"] : []),
  args: {
    y: output(Float32Array, 4),
    x: input(random(Int32Array, 4)),
    scratch: (p) => local(Float32Array, p.WG * 2),
    tile: (p) => i32(p.WG / 2),
    // @ts-expect-error no such parameter
    wrong: (p) => i32(p.WGY),
    n: u64(4),
    grid: struct({ step: f32(0.5) }),
  },
});

defineProblem({
  kernel,
  parameters: { WG: [16, 32] },
  args: {
    y: output(Float32Array, 4),
    x: input(random(Int32Array, 4)),
    scratch: (p) => local(Float32Array, p.WG),
    n: u64(4),
    grid: struct({ step: f32(0.5) }),
  },
  reference: ({ x, n, grid }) => {
    const typed: [Int32Array, bigint, number] = [x, n, grid.step];
    return { y: Float32Array.from(typed[0]) };
  },
  check: { buffers: { y: { absolute: 1 } } },
});

// @ts-expect-error n is not a buffer
defineProblem({ kernel, parameters: { A: [1] }, args: { y: output(Int8Array, 1), n: u64(4) }, reference: { n: [1] } });

// @ts-expect-error a bare number has no type
defineProblem({ kernel, parameters: { A: [1] }, args: { n: 4 } });

const { best } = await tune(problem);
export const type: "float" | "half" | undefined = best?.configuration.TYPE;
