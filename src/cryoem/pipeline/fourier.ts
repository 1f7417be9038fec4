import { planFft } from "../../ops.js";
import { mismatchOf, type Operation, onlyOn, type Strategy } from "./operation.js";

type Names = "src" | "dst";

/** Real images into their spectra, unscaled. */
export const fourierTransform: Operation<Names> = transform(false);

/** Spectra into real images, divided by their size. It spoils `src`. */
export const inverseTransform: Operation<Names> = transform(true);

function transform(inverse: boolean): Operation<Names> {
  const strategy: Strategy<Names> = {
    name: "planFft",
    refusal: onlyOn("c"),
    async prepare({ home }, { src: { shape, count } }) {
      const plan = await planFft({
        shape,
        batch: count,
        dtype: "float32",
        inverse,
        overwrite: inverse,
        device: "c",
        home,
      });
      return { run: ({ src, dst }) => plan.run(src as Float32Array, dst as Float32Array) };
    },
  };
  return {
    name: inverse ? "inverse FFT" : "FFT",
    takes: inverse
      ? { src: ["update", "spectra"], dst: ["write", "images"] }
      : { src: ["read", "images"], dst: ["write", "spectra"] },
    refusal: (data) => mismatchOf(data, { dst: { count: data.src.count, shape: data.src.shape } }),
    strategies: [strategy],
  };
}
