import { InputError } from "../../errors/input-error.js";
import type { Result } from "../../problem/result.js";
import { type Profile, profileOf } from "./profile.js";

export const INSTRUCTION_KINDS = ["fp32", "fp64", "integer", "misc", "loadStore", "control", "conversion"] as const;

/** A part of the GPU that can hold a kernel back. The last three do so by being idle. */
export type Bottleneck =
  | `${"dram" | "l2" | "shared"}${"Read" | "Write"}`
  | "texture"
  | "local"
  | (typeof INSTRUCTION_KINDS)[number]
  | "issue"
  | "multiprocessors"
  | "threads";

/** From 0 (no hindrance) to 1 (at its limit). One whose counters are missing is left out. */
export type Bottlenecks = Readonly<Partial<Record<Bottleneck, number>>>;

const THREADS_PER_CORE = 5;

/**
 * What held a launch back, from NVIDIA's counters of either generation. `threads` needs the GPU's number of cores.
 *
 * @example
 * const { dramRead, fp32 } = bottlenecksOf(readResults("ktt-output.json").results[0], { cores: 4352 });
 */
export function bottlenecksOf(
  { counters, grid }: Pick<Result, "counters" | "grid">,
  { cores }: { readonly cores?: number | undefined } = {},
): Bottlenecks {
  if (cores !== undefined && !(Number.isInteger(cores) && cores > 0)) {
    throw new InputError(`cores must be a whole number, 1 or more, not ${cores}.`);
  }
  const profile = profileOf(counters, grid);
  return profile ? analyse(profile, cores) : {};
}

/** The paper's equations 6 to 14. A missing counter is NaN, which spreads to just the bottlenecks that need it. */
export function analyse(profile: Profile, cores: number = NaN): Bottlenecks {
  const { multiprocessors = NaN, threads = NaN } = profile.values;
  const all = {
    ...memoryBottlenecks(profile),
    ...instructionBottlenecks(profile),
    multiprocessors: 1 - multiprocessors / 100,
    threads: 1 - threads / (THREADS_PER_CORE * cores),
  };
  const known = Object.entries(all).filter(([, value]) => !Number.isNaN(value));
  return Object.fromEntries(known.map(([name, value]) => [name, Math.min(1, Math.max(0, value))]));
}

function memoryBottlenecks({ values, sinceVolta }: Profile): Bottlenecks {
  const { dramLevel, l2Level, textureLevel, local = NaN, l2Write = NaN } = values;
  // From Volta on the counter is a number of sectors, where the formula needs a share of the traffic.
  const localShare = sinceVolta ? Math.min(1, share(local, l2Write)) : local / 100;
  const found: Partial<Record<Bottleneck, number>> = {
    texture: (textureLevel ?? NaN) / 10,
    local: (localShare * largest([dramLevel, l2Level, textureLevel])) / 10,
  };
  for (const memory of ["dram", "l2", "shared"] as const) {
    const [reads = NaN, writes = NaN, level = NaN] = (["Read", "Write", "Level"] as const).map(
      (part) => values[`${memory}${part}`],
    );
    found[`${memory}Read`] = (share(reads, reads + writes) * level) / 10;
    found[`${memory}Write`] = (share(writes, reads + writes) * level) / 10;
  }
  return found;
}

function instructionBottlenecks({ values, sinceVolta }: Profile): Bottlenecks {
  const { executed = NaN, issue = NaN, warpEfficiency = NaN, unpredicatedEfficiency = NaN } = values;
  const fitted = 32 * executed * (100 / warpEfficiency) * (100 / unpredicatedEfficiency);
  // Volta issues integer and floating-point instructions separately, so half the slots fill one path.
  const utilisation = Math.min(1, issue / (sinceVolta ? 50 : 100));
  const shares = INSTRUCTION_KINDS.map((kind) => share(values[kind] ?? NaN, fitted));
  return {
    ...Object.fromEntries(INSTRUCTION_KINDS.map((kind, index) => [kind, shares[index]! * utilisation])),
    issue: largest(shares) * (1 - issue / 100),
  };
}

function share(part: number, whole: number): number {
  return part === 0 && whole === 0 ? 0 : part / whole;
}

function largest(values: readonly (number | undefined)[]): number {
  const known = values.filter((value): value is number => Number.isFinite(value));
  return known.length > 0 ? Math.max(...known) : NaN;
}
