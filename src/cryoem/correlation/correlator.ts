import { inverseTransform } from "../pipeline/fourier.js";
import { cOperation } from "../pipeline/kernels.js";
import { mismatchOf, type Operation } from "../pipeline/operation.js";
import { lengthOf, Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";

function multiplication(parts: number): Operation<"products" | "firsts" | "seconds" | "pairs"> {
  return cOperation({
    name: "multiply",
    file: new URL("multiply.c", import.meta.url),
    takes: {
      products: ["write", "spectra"],
      firsts: ["read", "spectra"],
      seconds: ["read", "spectra"],
      pairs: ["read", "records"],
    },
    refusal(data) {
      const { count, shape } = data.products;
      return mismatchOf(data, { firsts: { shape }, seconds: { shape }, pairs: { count, shape: [2] } });
    },
    sizes: ({ products }) => ({ length: lengthOf({ ...products, count: 1 }) / 2, parts, count: products.count }),
  });
}

const peakSearch: Operation<"peaks" | "maps"> = cOperation({
  name: "peak",
  file: new URL("peak.c", import.meta.url),
  takes: { peaks: ["write", "records"], maps: ["read", "images"] },
  refusal: (data) => mismatchOf(data, { peaks: { count: data.maps.count, shape: [2] } }),
  sizes: ({ maps: { shape, count } }) => ({ rows: shape.at(-2) ?? 1, columns: shape.at(-1)!, count }),
  scalars: { limit: "int" },
});

/** Finds how far images are displaced from others, for `count` pairs at a time. */
export class Correlator {
  /** The numbers of a first and a second spectrum. */
  readonly pairs: Payload;
  /** Along x and y. What the second image has at a place, the first has this much further on. */
  readonly peaks: Payload;
  private readonly products: Payload;
  private readonly maps: Payload;
  private readonly multiplication: ReturnType<typeof multiplication>;

  /** With `parts`, each image is that many spectra in a row, whose correlations are added. */
  constructor(
    private readonly pipeline: Pipeline,
    readonly shape: readonly number[],
    count: number,
    parts: number = 1,
  ) {
    this.pairs = Payload.of({ kind: "records", count, shape: [2] });
    this.peaks = Payload.of({ kind: "records", count, shape: [2] });
    this.products = Payload.of({ kind: "spectra", count, shape });
    this.maps = Payload.of({ kind: "images", count, shape });
    this.multiplication = multiplication(parts);
  }

  /** Looks no further than `limit` pixels along each axis. */
  submit(firsts: Payload, seconds: Payload, limit: number): void {
    const { pipeline, pairs, products, maps, peaks } = this;
    pipeline.submit(this.multiplication, { products, firsts, seconds, pairs });
    pipeline.submit(inverseTransform, { src: products, dst: maps });
    pipeline.submit(peakSearch, { peaks, maps }, { limit: Math.ceil(limit) });
  }
}
