// The module that every arrangement names. It converts on the device, records with the kernels of kernelsmith/ops.
import type { Converter } from "../../devices/arranging.js";
import { backEndNamed } from "../../devices/back-ends.js";
import type { Device, DeviceBuffer, Kernel, LaunchArgument } from "../../devices/device.js";
import type { Step } from "../../devices/steps.js";
import { placeholder } from "../../ops/engine/placeholder.js";
import { convertLayoutInPlace } from "../../ops/layouts/convert-layout.js";
import { gpuProblemInPlace } from "../../ops/layouts/gpu-problems.js";
import { conversionOf, type Layout, type Records } from "../../ops/layouts/layout.js";
import type { Field } from "../../ops/layouts/structure.js";
import { input, u32 } from "../../problem/arguments.js";
import { bytesOf } from "../../problem/elements.js";
import { buffersOf, defineProblem, type Problem } from "../../problem/problem.js";
import { candidateOf } from "../../tuning/candidate.js";
import { inDialectOf } from "../../tuning/dialect.js";
import { Sources } from "../../tuning/sources.js";
import { type Placement, placeIn, type Scattering, type Tiling } from "./placement.js";

/** Runs a composition on the buffers that are given. It has any others to itself. */
type Recipe = (given: Readonly<Record<string, DeviceBuffer | undefined>>) => void;

/** The elements of a row that one warp, or one thread of a CPU, moves. */
const PIECE = 1024;
/** As scatter.cl has it. */
const SIDE = ["extent", "phaseShift", "shift", "across", "between", "within"] as const;

/** Layouts differ only in their launches, so a few kernels serve them all. */
const kernels = new WeakMap<Device, Map<string, Promise<Kernel>>>();

export async function converterOn(device: Device, layout: Placement): Promise<Converter> {
  const problemFor = (isBack: boolean): Problem =>
    layout.kind === "tiling"
      ? gpuProblemInPlace(conversionOf(optionsOf(layout, isBack)), { device: device.info })
      : scatterProblem(layout, isBack, device.info.cpu);
  const [there, back] = [await recipeOf(device, problemFor(false)), await recipeOf(device, problemFor(true))];
  return { arrange: (data, twin) => there({ data, twin }), restore: (data, twin) => back({ data, twin }) };
}

export async function arrangeOnHost(layout: Placement, from: Uint8Array, to: Uint8Array): Promise<void> {
  if (layout.kind === "tiling") return convertLayoutInPlace(to, { ...optionsOf(layout, false), device: "js" });
  const size = layout.elementBytes;
  for (let element = 0, count = countOf(layout); element < count; element++)
    for (let byte = 0, place = placeIn(layout, element); byte < size; byte++)
      to[place * size + byte] = from[element * size + byte]!;
}

function optionsOf({ fields, count, from, to }: Tiling, isBack: boolean): Records & { from: Layout; to: Layout } {
  return {
    fields: fields as Field[],
    count,
    packed: true,
    from: { tile: isBack ? to : from },
    to: { tile: isBack ? from : to },
  };
}

function countOf({ sides }: Scattering): number {
  return sides.reduce((count, { extent }) => count * extent, 1);
}

function scatterProblem(layout: Scattering, isBack: boolean, isCpu: boolean): Problem {
  const { sides, offset, elementBytes } = layout;
  const { extent } = sides.at(-1)!;
  const pieces = (countOf(layout) / extent) * Math.ceil(extent / PIECE);
  const lanes = isCpu ? 1 : 32;
  return defineProblem({
    kernels: { scatter: { file: new URL("scatter.cl", import.meta.url), entry: "scatter" } },
    parameters: { LANES: [lanes] },
    defaults: { LANES: lanes },
    options: wordOptionsFor(elementBytes),
    args: {
      data: placeholder("inout", countOf(layout) * elementBytes),
      twin: placeholder("inout", layout.length * elementBytes),
      sides: input(Uint32Array.from(sides.flatMap((side) => SIDE.map((key) => side[key])))),
    },
    host({ launch }) {
      const numbers = [sides.length, offset, pieces, PIECE, Number(isBack)].map(u32);
      launch("scatter", ["data", "twin", "sides", ...numbers], { threads: pieces * lanes, group: isCpu ? 16 : 128 });
    },
  });
}

/** The launches are noted once, so that they can be made without a promise. */
async function recipeOf(device: Device, given: Problem): Promise<Recipe> {
  const problem = inDialectOf(backEndNamed(device.info.id).name, given);
  const { job } = candidateOf(problem, new Sources(problem), problem.defaults!);
  const launches: (Step & { kind: "launch" })[] = [];
  await job.conduct!(
    async (steps) => ({ ms: launches.push(...steps.filter((step) => step.kind === "launch")) }),
    job.args,
  );
  if (!kernels.has(device)) kernels.set(device, new Map());
  const built = kernels.get(device)!;
  const used = new Map<number, Kernel>();
  for (const { kernel } of launches) {
    const program = job.programs[kernel]!;
    const key = `${program.path} ${program.entry} ${JSON.stringify([program.macros, program.options])}`;
    if (!built.has(key)) built.set(key, device.compile(program));
    used.set(kernel, await built.get(key)!);
  }
  return (buffers) => {
    const own = [...buffersOf(problem)].flatMap(([name, { data, access }]) => {
      if (buffers[name]) return [];
      const memory = device.allocate(data.byteLength);
      if (access === "input") memory.write(0, bytesOf(data));
      return [[name, memory] as const];
    });
    const all = { ...buffers, ...Object.fromEntries(own) };
    try {
      for (const { kernel, args, grid } of launches)
        used.get(kernel)!.launch(
          args.map((each) => (each.kind === "buffer" ? { ...each, buffer: all[each.name]! } : each) as LaunchArgument),
          grid,
        );
    } finally {
      for (const [, memory] of own) memory.release();
    }
  };
}

/** The compiler's options for a kernel that moves elements in the widest words that divide them. */
function wordOptionsFor(elementBytes: number): string[] {
  const wordBytes = Math.min(4, elementBytes & -elementBytes);
  return [`-DWORD=u${8 * wordBytes}`, `-DPARTS=${elementBytes / wordBytes}`];
}
