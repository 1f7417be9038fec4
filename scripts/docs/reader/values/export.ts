import { type Configuration, defineProblem, i32, openTuner, output, type Problem } from "kernelsmith";

export const tuner = await openTuner("c");

export const problemAt = ({ width }: { width: number }): Problem<Configuration> =>
  defineProblem({
    kernel: { source: "void fill(float *dst, int n) { while (n--) dst[n] = 1; }", language: "c", entry: "fill" },
    parameters: { WG_X: [16, 32] },
    defaults: { WG_X: 16 },
    args: { dst: output(Float32Array, width), width: i32(width) },
  });

export const blur = tuner.kernel(problemAt);
await blur.tune({ dst: new Float32Array(640) }, { width: 640 });
