import { resolve } from "node:path";
import { sumOf } from "../../../gpu/lanes.js";
import { architectureOf, type GpuProfile } from "../../../gpu/profile.js";
import { type Fault, type Memory, type Trace, tripleAt, volumeOf } from "../../../gpu/trace.js";
import { sizeOf } from "../../../problem/elements.js";
import type { Grid } from "../../../problem/launch.js";
import type { PlainArgument, PlainBuffer } from "../../../problem/plain-argument.js";
import { Failure, type Program } from "../../device.js";
import { passedOf } from "../../dialect/binding.js";
import { shapeOf } from "../../dialect/shape.js";
import { type Build, buildKernel } from "../build.js";
import { launchText, localBytesOf, type ModuleDescription, SPACES } from "../launch-text.js";
import { buildTracer, type Toolchain } from "../toolchain.js";
import { type CodeMap, mapCode } from "./code-map.js";
import { faultsOf, keyOf } from "./faults.js";
import type { GroupRecord } from "./records.js";
import { sampleOf } from "./sample.js";
import { Session } from "./session.js";
import { sitesOf } from "./sites.js";
import { branchesOf, type Legend, workOf } from "./summary.js";
import { entryOf, Tally } from "./tally.js";

/** A launch, with its buffers as they are when it starts. */
export interface TracedLaunch {
  readonly program: Program;
  readonly grid: Grid | undefined;
  readonly args: readonly PlainArgument[];
  contents(name: string, offset: number, bytes: number): Uint8Array;
  /** The buffers that hold one value throughout. */
  readonly uniform: readonly string[];
}

/** How much of a launch to trace. A step takes one thread to its next access or branch. */
export interface Extent {
  readonly groups: number;
  /** After this many, no further group is begun, once the first, the last and one between are done. */
  readonly steps: number;
  /** After this many in one group, that group is given up. */
  readonly groupSteps: number;
}

/** Runs some groups of a launch in a process of their own, and leaves the buffers as they were. */
export async function traceLaunch(
  toolchain: Toolchain,
  launch: TracedLaunch,
  gpu: GpuProfile,
  extentOf: (groups: number) => Extent,
): Promise<Trace> {
  const extent = extentOf(volumeOf(shapeOf(launch.grid).groups));
  const building = buildKernel(toolchain, launch.program, { isTraced: true, architecture: architectureOf(gpu) });
  const [tracer, build, code] = await Promise.all([
    buildTracer(toolchain),
    building,
    building.then(({ library }) => library.lend(mapCode)),
  ]);
  const buffers = [
    ...new Map(launch.args.flatMap((each) => (each.kind === "buffer" ? [[each.name, each]] : []))).values(),
  ];
  const follow = async (tracerPath: string, kernelPath: string): Promise<Trace> => {
    const session = new Session(tracerPath, kernelPath, (index, offset, bytes) =>
      launch.contents(buffers[index]!.name, offset, bytes),
    );
    try {
      const module = await session.ask<ModuleDescription>("describe");
      const given = memoriesOf(launch, buffers, build, module);
      await begin(session, module, launch, given.slice(0, buffers.length), code, gpu);
      return await traceGroups(session, launch, { build, code, given }, gpu, extent);
    } finally {
      session.close();
    }
  };
  return tracer.lend((tracerPath) => build.library.lend((kernelPath) => follow(tracerPath, kernelPath)));
}

/** The regions that a launch brings, in the tracer's order. */
function memoriesOf(
  { args, program }: TracedLaunch,
  buffers: readonly PlainBuffer[],
  build: Build,
  module: ModuleDescription,
): Memory[] {
  const passed = passedOf(args, program.language);
  const constants = build.constantParameters.map((position) => passed[position]?.name);
  const alignmentOf = (name: string): number | undefined =>
    module.parameters[passed.findIndex((each) => each.name === name)]?.alignment;
  const isDynamic = program.language === "cuda";
  return [
    ...buffers.map(({ name, type, bytes }): Memory => {
      return {
        name,
        space: constants.includes(name) ? "constant" : "global",
        bytes,
        elementBytes: sizeOf(type),
        alignment: alignmentOf(name),
      };
    }),
    { name: "dynamic shared memory", space: "shared", bytes: isDynamic ? localBytesOf(args) : 0 },
    ...passed.flatMap((each): Memory[] =>
      each.kind === "local"
        ? [{ name: each.name, space: "shared", bytes: each.bytes, alignment: alignmentOf(each.name) }]
        : [],
    ),
  ];
}

async function begin(
  session: Session,
  module: ModuleDescription,
  { program, args, grid, uniform }: TracedLaunch,
  buffers: readonly Memory[],
  code: CodeMap,
  gpu: GpuProfile,
): Promise<void> {
  const addresses = new Map<string, string>();
  const launch = {
    module,
    language: program.language,
    args,
    shape: shapeOf(grid),
    isInstrumented: true,
    width: gpu.warp,
  };
  // This refuses a launch with more arguments than the tracer has room for.
  launchText({ ...launch, addressOf: () => "0" });
  for (const { name, bytes, space } of buffers) {
    const { address } = await session.ask<{ address: string }>(
      "buffer",
      bytes,
      Number(uniform.includes(name)),
      SPACES.indexOf(space),
    );
    if (address === "0") throw new Failure("launch-error", `there is no address space left for ${name}.`);
    addresses.set(name, address);
  }
  await session.ask("allow", code.objects.join(" "));
  await session.ask("launch", launchText({ ...launch, addressOf: ({ name }) => addresses.get(name)! }));
}

async function traceGroups(
  session: Session,
  { program, grid, args }: TracedLaunch,
  { build, code, given }: { build: Build; code: CodeMap; given: readonly Memory[] },
  gpu: GpuProfile,
  extent: Extent,
): Promise<Trace> {
  const shape = shapeOf(grid);
  const { file = "kernel source", line = 1 } = build.place ?? {};
  const place = { file: resolve(program.folder, file), line };
  const memories = [...given];
  const legend: Legend = { code, memories, placeOf: (at) => code.placeOf(at) ?? place };
  const wave = gpu.global.partitions ? gpu.multiprocessors : 0;
  const [tally, faults] = [new Tally(), new Map<string, Fault>()];
  let [steps, inWave] = [0, 0];
  for (const { index, isTypical } of sampleOf(shape.groups, extent.groups, wave)) {
    const group = tripleAt(index, shape.groups);
    const record = await session.ask<GroupRecord>("group", ...group, extent.groupSteps);
    for (const { name, space, bytes, alignment } of record.module.variables.slice(memories.length - given.length)) {
      memories.push({ name, space: SPACES[space]!, bytes, alignment });
    }
    tally.add(record, isTypical, index < wave);
    if (index < wave) inWave++;
    for (const fault of faultsOf(record, group, shape.group, legend)) entryOf(faults, keyOf(fault), () => fault);
    steps += record.steps;
    if ((steps >= extent.steps && tally.groups >= 3) || record.cutAt !== undefined) break;
  }

  const weight = tally.weightIn(volumeOf(shape.groups));
  // A few groups may share a partition by chance.
  const sites = sitesOf(tally, weight, legend).map((site) => (inWave < wave ? { ...site, openings: [] } : site));
  const variables = memories
    .slice(given.length)
    .filter((each) => each.space === "shared" && sites.some(({ memory }) => memory === each));
  return {
    place,
    isCuda: program.language === "cuda",
    shape,
    tracedGroups: tally.groups,
    sharedBytes: { fixed: sumOf(variables, ({ bytes }) => bytes), dynamic: localBytesOf(args) },
    sites,
    branches: branchesOf(tally, weight, legend),
    work: workOf(tally, weight, legend),
    // Before Volta, and on AMD's GPUs, a warp does run in step.
    faults: [...faults.values()].filter(({ fault }) => fault !== "lockstep" || (architectureOf(gpu) ?? 0) >= 700),
  };
}
