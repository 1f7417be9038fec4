import { batchedGemm } from "./algebra/batched-gemm.js";
import { bicg } from "./algebra/bicg.js";
import { gemm } from "./algebra/gemm.js";
import { reduction } from "./algebra/reduction.js";
import { transpose } from "./algebra/transpose.js";
import type { Benchmark } from "./benchmark.js";
import { convolution, mixedConvolution } from "./grids/convolution.js";
import { dedispersion } from "./grids/dedispersion.js";
import { hotspot } from "./grids/hotspot.js";
import { insertion } from "./grids/insertion.js";
import { bessel } from "./mixed/bessel.js";
import { blackScholes } from "./mixed/black-scholes.js";
import { coClustering } from "./mixed/co-clustering.js";
import { inverseKinematics } from "./mixed/inverse-kinematics.js";
import { kmeans } from "./mixed/kmeans.js";
import { lavamd } from "./mixed/lavamd.js";
import { mriQ } from "./mixed/mri-q.js";
import { newtonRaphson } from "./mixed/newton-raphson.js";
import { coulomb, mixedCoulomb } from "./pairs/coulomb.js";
import { expdist } from "./pairs/expdist.js";
import { nbody } from "./pairs/nbody.js";
import { pnpoly } from "./pairs/pnpoly.js";

export const BENCHMARKS: readonly Benchmark[] = [
  ...[bicg, convolution, coulomb, gemm, batchedGemm, hotspot, transpose, nbody, reduction],
  ...[pnpoly, expdist, dedispersion, insertion],
  ...[bessel, mixedConvolution, kmeans, lavamd, inverseKinematics, newtonRaphson, mixedCoulomb, mriQ, blackScholes],
  coClustering,
];
