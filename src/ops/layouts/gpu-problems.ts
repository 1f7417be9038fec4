import { input, u32 } from "../../problem/arguments.js";
import type { Host } from "../../problem/host.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { placeholder } from "../engine/placeholder.js";
import type { Site } from "../engine/site.js";
import type { Conversion } from "./layout.js";
import { allowanceOf, flagWordsOf, periodOf, routeOf, type Step, unitsOf } from "./route.js";
import { type Wording, wordingOf } from "./structure.js";

const STAGE_BYTES: readonly number[] = [8192, 16384, 32768];
const GROUP_SIZES: readonly number[] = [32, 64, 128, 256];
/** The fewest records that a stage holds. */
const MIN_STAGE = 32;
/** A unit of this many bytes fills a memory transaction. */
const UNIT_BYTES = 128;
/** Enough groups to fill a device, and under CUDA's limit for the second axis. */
const MAX_SLIDING_GROUPS = 1024;

const SOURCES: Readonly<Record<Step["kind"], readonly [file: string, ...entries: string[]]>> = {
  stage: ["convert.cl", "convert"],
  cycle: ["cycles.cl", "clear_flags", "follow_cycles"],
  slide: ["slide.cl", "move_edges", "slide"],
};

/** The problem for convert.cl, out of place. */
export function gpuProblem(conversion: Conversion, site: Pick<Site, "device">): Problem {
  const { count, bytes, from, to } = conversion;
  const wording = wordingOf(conversion.structure);
  const { parameters, defaults } = sharedSpace(site);
  const stagesBytes = isWide(wording, STAGE_BYTES[0]!) ? allowanceOf(conversion) : 8;
  return defineProblem({
    kernels: kernelsFor(["stage"]),
    parameters,
    hostOnly: ["GROUP_SIZE"],
    defaults,
    options: (p) => macrosOf(wording, p.STAGE_BYTES),
    args: {
      dst: placeholder("output", bytes),
      src: placeholder("input", bytes),
      table: input(wording.table),
      stages: placeholder("scratch", stagesBytes),
    },
    host(host, p) {
      const step: Step = { kind: "stage", first: 0, span: count, repeats: 1, from, to };
      stageTiles({ ...p, launch: host.launch as Host["launch"], wording, stagesBytes }, step, "dst", "src");
    },
  });
}

/** The composition of convert.cl, cycles.cl and slide.cl, in place. */
export function gpuProblemInPlace(conversion: Conversion, site: Pick<Site, "device">): Problem {
  const wording = wordingOf(conversion.structure);
  const { parameters, defaults } = sharedSpace(site);
  const routeFor = (stageBytes: number): Step[] =>
    routeOf(conversion, { stage: stageOf(wording, stageBytes), unit: UNIT_BYTES / wording.wordBytes });
  const steps = parameters.STAGE_BYTES.flatMap(routeFor);
  const flagWords = flagWordsOf(steps, wording.words);
  const needsStages = isWide(wording, STAGE_BYTES[0]!) || steps.some(({ kind }) => kind === "slide");
  const stagesBytes = needsStages ? allowanceOf(conversion) - 4 * flagWords : 8;
  return defineProblem({
    kernels: kernelsFor(["stage", ...steps.map(({ kind }) => kind)]),
    parameters: { ...parameters, UNIT_GROUP_SIZE: parameters.GROUP_SIZE },
    hostOnly: ["GROUP_SIZE", "UNIT_GROUP_SIZE"],
    defaults: { ...defaults, UNIT_GROUP_SIZE: parameters.GROUP_SIZE[0]! },
    options: (p) => macrosOf(wording, p.STAGE_BYTES),
    args: {
      data: placeholder("inout", conversion.bytes),
      table: input(wording.table),
      stages: placeholder("scratch", stagesBytes),
      flags: placeholder("scratch", 4 * flagWords),
    },
    host(host, p) {
      const run = { ...p, launch: host.launch as Host["launch"], wording, stagesBytes };
      for (const step of routeFor(p.STAGE_BYTES)) {
        if (step.kind === "stage") stageTiles(run, step, "data", "data");
        else if (step.kind === "cycle") followCycles(run, step, p.UNIT_GROUP_SIZE);
        else slideColumns(run, step);
      }
    },
  });
}

/** Each kernel is a build, so only those that may be launched are listed. */
function kernelsFor(kinds: readonly Step["kind"][]): Record<string, { file: URL; entry: string }> {
  const kernels = kinds.flatMap((kind) => {
    const [file, ...entries] = SOURCES[kind];
    return entries.map((entry) => [entry, { file: new URL(file, import.meta.url), entry }]);
  });
  return Object.fromEntries(kernels);
}

/** What every step of one run needs. */
interface Run {
  readonly launch: Host["launch"];
  readonly wording: Wording;
  readonly stagesBytes: number;
  readonly GROUP_SIZE: number;
  readonly STAGE_BYTES: number;
}

function stageTiles(run: Run, step: Step, dst: string, src: string): void {
  const { wording } = run;
  const [stage, period] = [stageOf(wording, run.STAGE_BYTES), periodOf(step)];
  const chunk = period <= stage ? stage - (stage % period) : stage;
  const chunks = step.repeats * Math.ceil(step.span / chunk);
  const batch = isWide(wording, run.STAGE_BYTES) ? Math.floor(run.stagesBytes / (chunk * pitchOf(wording))) : chunks;
  for (let skipped = 0; skipped < chunks; skipped += batch) {
    const numbers = [wording.words, step.first, step.span, step.from, step.to, chunk, skipped].map(u32);
    const groups = Math.min(batch, chunks - skipped);
    run.launch("convert", [dst, src, "table", "stages", ...numbers], { groups, group: run.GROUP_SIZE });
  }
}

function followCycles({ launch, wording: { words } }: Run, step: Step, group: number): void {
  const flagWords = flagWordsOf([step], words);
  const numbers = [words, step.first, step.span, step.from, step.to].map(u32);
  launch("clear_flags", ["flags", u32(flagWords)], { threads: flagWords, group });
  launch("follow_cycles", ["data", "table", "flags", ...numbers], {
    groups: step.repeats * unitsOf(step, words),
    group,
  });
}

/** Takes as many spans at a time, in as many parts, as there is room for their edges. */
function slideColumns(run: Run, { first, span, repeats, from, to }: Step): void {
  const { words, wordBytes } = run.wording;
  const edges = Math.min(MAX_SLIDING_GROUPS, Math.floor(run.stagesBytes / (Math.abs(from - to) * words * wordBytes)));
  const batch = Math.min(repeats, Math.floor(edges / 2));
  for (let done = 0; done < repeats; done += batch) {
    const numbers = [words, first + done * span, span, from, to].map(u32);
    const grid = {
      groups: [Math.floor(edges / batch), Math.min(batch, repeats - done)],
      group: [run.GROUP_SIZE, 1],
    } as const;
    run.launch("move_edges", ["data", "table", "stages", ...numbers, u32(1)], grid);
    run.launch("slide", ["data", "table", ...numbers], grid);
    run.launch("move_edges", ["data", "table", "stages", ...numbers, u32(0)], grid);
  }
}

type Shared<T> = Record<"GROUP_SIZE" | "STAGE_BYTES", T>;

function sharedSpace({ device: { limits, cpu } }: Pick<Site, "device">): {
  parameters: Shared<number[]>;
  defaults: Shared<number>;
} {
  const groups = [...new Set([...(cpu ? [1] : []), ...GROUP_SIZES].map((size) => Math.min(size, limits!.groupSize)))];
  const stages = STAGE_BYTES.filter((bytes) => bytes <= limits!.localBytes);
  // On a CPU a single thread is best, since its loops are then plain ones.
  return {
    parameters: { GROUP_SIZE: groups, STAGE_BYTES: stages },
    defaults: { GROUP_SIZE: groups.at(cpu ? 0 : -1)!, STAGE_BYTES: stages[1] ?? stages[0]! },
  };
}

/** The bytes of a record in a stage. */
function pitchOf({ words, wordBytes }: Wording): number {
  return (words | 1) * wordBytes;
}

function isWide(wording: Wording, stageBytes: number): boolean {
  return MIN_STAGE * pitchOf(wording) > stageBytes;
}

/** The records in a stage. */
function stageOf(wording: Wording, stageBytes: number): number {
  return MIN_STAGE * Math.max(1, Math.floor(stageBytes / pitchOf(wording) / MIN_STAGE));
}

function macrosOf(wording: Wording, stageBytes: number): string[] {
  return [`-DELEMENT_BYTES=${wording.wordBytes}`, `-DWIDE_RECORDS=${Number(isWide(wording, stageBytes))}`];
}
