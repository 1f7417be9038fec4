import { stagesOf } from "./stages.js";
import { ARRAYS, isSweep, laneLengthOf, MAPS, type Place, type Settings, type Step, SWEEPS } from "./steps.js";
import type { Table, Tables } from "./tables.js";
import { teamOf } from "./team.js";
import type { Transform } from "./transform.js";

/** A transform with one choice of settings, laid out for fft.c. */
export interface Program {
  readonly start: number;
  readonly tables: readonly Table[];
  readonly scratchBytes: number;
}

const KINDS: readonly Step["kind"][] = [...SWEEPS, ...MAPS];

/** `placements` are the values of `inPlace` that it will be run with. */
export function programOf(
  transform: Transform,
  settings: Settings,
  tables: Tables,
  placements: readonly boolean[],
): Program {
  let scratchBytes = 0;
  const links = placements.map((inPlace) => {
    const stages = stagesOf(transform, settings, inPlace);
    const team = teamOf(stages, transform, settings);
    scratchBytes = Math.max(scratchBytes, team.scratchBytes);
    const described = stages.flatMap(({ items, abreast = 1, steps }, index) => {
      const link = tables.words(steps.flatMap((step) => wordsOf(step, tables, settings)));
      return [items, abreast, Number(team.spread[index]), steps.length, link];
    });
    return tables.words([team.threads, team.sharedBytes, team.vectorBytes, team.ownBytes, stages.length, ...described]);
  });
  return { start: tables.words(links), tables: tables.takeAsked(), scratchBytes };
}

export function workBytesOf({ tables, scratchBytes }: Program): number {
  return tables.reduce((sum, { bytes }) => sum + bytes, scratchBytes);
}

function wordsOf(step: Step, tables: Tables, { largestRadix }: Settings): number[] {
  const { kind, count, length = 0, scale = 1 } = step;
  const sweep = isSweep(step) ? step : undefined;
  const isHalved = kind === "fromReal" && length % 2 === 0;
  const line = sweep ? tables.line(laneLengthOf(sweep), sweep.inverse, largestRadix) : 0;
  return [
    ...new Uint32Array(Float64Array.of(isHalved ? scale / 2 : scale).buffer),
    ...[KINDS.indexOf(kind), count, sweep?.slabs ?? 1, length, line, ...factorsOf(step, tables, largestRadix)],
    ...[step.from, step.to].flatMap(wordsOfPlace),
    0,
  ];
}

function factorsOf(step: Step, tables: Tables, largestRadix: number): [factors: number, extra: number] {
  const { kind, count, length = 0 } = step;
  if (step.kind === "turn") return tables.turns(length, count, step.inverse);
  if (step.kind === "multiply") return [tables.chirp(step.chirp!, count), 0];
  if (length % 2 === 1) return [0, kind === "fromReal" ? tables.realPlaces(length, largestRadix) : 0];
  if (kind === "fromReal" || kind === "untangle") return [tables.tangles(length, false), 0];
  return [kind === "toReal" || kind === "tangle" ? tables.tangles(length, true) : 0, 0];
}

function wordsOfPlace({ array, offset = 0, perItem = 0, perSlab = 0, stride = 2 }: Place): number[] {
  return [ARRAYS.indexOf(array), offset, perItem, perSlab, stride];
}
