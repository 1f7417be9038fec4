// Each example of rewriting, at a small size that no tile divides.
import { fileURLToPath } from "node:url";
import { createJiti } from "jiti";

const box = { nx: 35, ny: 7, nz: 5 };
const SIZES = {
  "structure/black-scholes": { count: 203 },
  "structure/ell": { rows: 203, width: 7 },
  "structure/lattice-boltzmann": box,
  "grid/heat": box,
  "grid/gauss-seidel": box,
  "grid/lattice-boltzmann": box,
  "coalescing/scale-rows": { rows: 203, columns: 45 },
  "coalescing/mri-fhd": { voxels: 203, samples: 45 },
  "coalescing/tpacf": { threads: 75, perThread: 11, others: 13 },
  "sweep/shortest-paths": { vertices: 75, degree: 3 },
  "sweep/network": { inputs: 19, first: 13, second: 11, outputs: 3 },
  "sweep/joint-histogram": { pixels: 203 },
  "sweep/gaussian": { width: 19, height: 13 },
};

export const REWRITE_EXAMPLES = Object.keys(SIZES);

export async function rewriteExample(name) {
  const file = fileURLToPath(new URL(`../../examples/rewrite/${name}.ts`, import.meta.url));
  const module = await createJiti(import.meta.url).import(file);
  return module[name.split("/")[1].replace(/-(.)/, (_, letter) => letter.toUpperCase())](SIZES[name]);
}
