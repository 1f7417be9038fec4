// Estimates in cycles of one core with vectors of 32 bytes, fitted to times on a Zen 3. Only their ratios are used,
// apart from choosing the number of threads.
import { recipeOf } from "./radices.js";
import { isSweep, laneLengthOf, type Settings, type Stage, type Step, type Sweep } from "./steps.js";

const VECTOR_BYTES = 32;
const STEP_CYCLES = 60;
const BLOCK_CYCLES = 60;

// These are for each vector of complex numbers.
const SWEEP_CYCLES: Readonly<Record<Sweep["kind"], number>> = {
  columns: 6,
  turn: 10.5,
  rows: 7,
  fromReal: 10.5,
  toReal: 10.5,
};
const MAP_CYCLES = 17;
const MULTIPLY_CYCLES = 8;
const GATHER_CYCLES = 100;
const PARTIAL_STORE_CYCLES = 8;

export function cyclesOfStages(stages: readonly Stage[], settings: Settings): number {
  return stages.reduce((sum, { items, steps }) => sum + items * cyclesOfSteps(steps, settings), 0);
}

export function cyclesOfSteps(steps: readonly Step[], settings: Settings): number {
  return steps.reduce((sum, step) => sum + STEP_CYCLES + cyclesOf(step, settings), 0);
}

/** For each number of a line, which slows as the line outgrows each cache. */
export function cyclesOfPasses(length: number, largestRadix: number): number {
  const past = (limit: number): number => doublings(2 * VECTOR_BYTES * length, limit);
  return recipeOf(length, largestRadix).cycles + past(2 ** 14) + 4 * past(2 ** 17) + 8 * past(2 ** 19);
}

function cyclesOf(step: Step, { scalarBytes, largestRadix }: Settings): number {
  const vectors = (step.count * scalarBytes) / VECTOR_BYTES;
  const groups = Math.ceil(vectors);
  const strides = [step.from.stride ?? 2, step.to.stride ?? 2];
  if (!isSweep(step)) {
    return (
      groups * (step.kind === "multiply" ? MULTIPLY_CYCLES : Math.max(...strides) > 2 ? GATHER_CYCLES : MAP_CYCLES)
    );
  }
  const length = laneLengthOf(step);
  const isDown = step.kind === "columns" || step.kind === "turn";
  // Columns slow as their slab leaves the cache. Rows that are whole pages apart compete for one of its sets.
  const memory = isDown
    ? 2.2 * Math.min(7, doublings(2 * length * step.count * scalarBytes, 2 ** 18))
    : 1.2 * strides.filter((stride) => (stride * scalarBytes) % 4096 === 0).length;
  const each = SWEEP_CYCLES[step.kind] + memory + cyclesOfPasses(length, largestRadix);
  const partial = isDown && groups > vectors ? length * PARTIAL_STORE_CYCLES : 0;
  return step.slabs * (groups * (BLOCK_CYCLES + length * each) + partial);
}

function doublings(bytes: number, limit: number): number {
  return bytes > limit ? Math.log2(bytes / limit) : 0;
}
