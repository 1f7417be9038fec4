// The kernels that measure a device's peaks, at sizes that the emulator can run. No public function gives their problems.
import { computing, copying, reading } from "../../dist/suite/peaks/probes.js";
import { problemOf } from "../../dist/suite/problem.js";

export const PROBES = [
  [reading, { n: 2 ** 21 }],
  [copying, { n: 2 ** 18 }],
  [computing, { n: 3 * 2 ** 11, rounds: 8 }],
].map(([probe, size]) => problemOf(probe.task(size), probe.gpu(size), size));
