// Estimates in cycles of one core with vectors of 32 bytes. Only their ratios are used, apart from choosing threads.
import { recipeOf } from "./radices.js";
import { isSweep, laneLengthOf, type Mapping, type Settings, type Stage, type Step, type Sweep } from "./steps.js";

const VECTOR_BYTES = 32;
const STEP_CYCLES = 60;
const BLOCK_CYCLES = 80;

/** For each vector of complex numbers: into the lanes and out again, and what the kind does besides. */
const SWEEP_CYCLES: Readonly<Record<Sweep["kind"], number>> = {
  columns: 6,
  turn: 11,
  rows: 9,
  fromReal: 12,
  toReal: 12,
};
const MAP_CYCLES: Readonly<Record<Mapping["kind"], number>> = {
  ...{ untangle: 14, tangle: 14, multiply: 6 },
  ...{ copy: 16, mirror: 16, widen: 16, narrow: 12 },
};

export function cyclesOfStages(stages: readonly Stage[], settings: Settings): number {
  return stages.reduce((sum, { items, steps }) => sum + items * cyclesOfSteps(steps, settings), 0);
}

export function cyclesOfSteps(steps: readonly Step[], settings: Settings): number {
  return steps.reduce((sum, step) => sum + STEP_CYCLES + cyclesOf(step, settings), 0);
}

function cyclesOf(step: Step, { scalarBytes, largestRadix }: Settings): number {
  const groups = Math.ceil((step.count * scalarBytes) / VECTOR_BYTES);
  if (!isSweep(step)) return groups * MAP_CYCLES[step.kind];
  const length = laneLengthOf(step);
  return (
    step.slabs * groups * (BLOCK_CYCLES + length * (SWEEP_CYCLES[step.kind] + cyclesOfPasses(length, largestRadix)))
  );
}

/** For each number of a line, which slows as the line outgrows each cache. */
export function cyclesOfPasses(length: number, largestRadix: number): number {
  const doublingsPast = (bytes: number): number => Math.max(0, Math.log2((2 * VECTOR_BYTES * length) / bytes));
  return recipeOf(length, largestRadix).cycles + 1.5 * doublingsPast(2 ** 14) + 8 * doublingsPast(2 ** 18);
}
