import { resolve } from "node:path";
import { resourcesOn } from "../devices/cuda/resources.js";
import { Failure, type Folders, type Program, Unavailable } from "../devices/device.js";
import { findToolchain } from "../devices/emulator/toolchain.js";
import { type Extent, traceLaunch } from "../devices/emulator/tracer/trace.js";
import { MAX_SOURCE_BYTES } from "../devices/includes.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { pruneCache } from "../files/cache-bound.js";
import { homeFolder, privateFolder } from "../files/home.js";
import { isFile, readText } from "../files/read.js";
import { makeScratch, removeScratch } from "../files/scratch.js";
import { architectureOf, type GpuProfile, gpuProfile } from "../gpu/profile.js";
import { type Place, volumeOf } from "../gpu/trace.js";
import { isProblem, kernelsOf, type Problem } from "../problem/problem.js";
import type { Resources } from "../problem/result.js";
import type { Configuration } from "../space/parameter.js";
import { candidateOf } from "../tuning/candidate.js";
import { rewrittenFor } from "../tuning/dialect.js";
import { Sources } from "../tuning/sources.js";
import { configurationWith } from "./configuration.js";
import type { Inspection } from "./inspection.js";
import { judge } from "./judge.js";
import { arrangedOnHost, launchIn } from "./launch.js";

export interface InspectOptions<C extends Configuration = Configuration> {
  /** Values of parameters. The rest are the problem's defaults, or else the first that are valid. */
  readonly set?: Partial<C> | undefined;
  /** A profile's name, a compute capability, or the path of a profile. Default "a100". */
  readonly gpu?: string | undefined;
  /** In a composition, the kernel whose first launch is inspected. Default: the first that is launched. */
  readonly kernel?: string | undefined;
  /** How many groups to trace. Default: all of up to 64, and else 16, or fewer if they are slow. */
  readonly groups?: number | "all" | undefined;
  /** For each thread, in place of what NVRTC says. */
  readonly registers?: number | undefined;
  /** The folder of the build cache. */
  readonly home?: string | undefined;
}

const KEYS: readonly (keyof InspectOptions)[] = ["set", "gpu", "kernel", "groups", "registers", "home"];
const [FEW_GROUPS, SAMPLED_GROUPS] = [64, 16];
/** Ten million steps take about a second. A small launch is worth more of them, since then nothing is missed. */
const [SAMPLE_STEPS, WHOLE_STEPS, GROUP_STEPS] = [1e7, 6e7, 3e8];

/**
 * Runs some groups of a CUDA or OpenCL kernel on the CPU, and says which of its lines would be slow or wrong on a GPU.
 *
 * @example
 * const { findings } = await inspect(problem, { set: { TILE: 32 }, gpu: "a100" });
 * for (const { line, message, cure } of findings) console.log(line, message, cure);
 */
export function inspect<C extends Configuration>(problem: Problem<C>, options?: InspectOptions<C>): Promise<Inspection>;
export async function inspect(given: Problem, options: InspectOptions = {}): Promise<Inspection> {
  requireSound(given, options);
  const [problem, gpu, home] = [
    await rewrittenFor("emulator", given),
    gpuProfile(options.gpu),
    homeFolder(options.home),
  ];
  const configuration = configurationWith((options.set ?? {}) as Configuration, problem);
  const { job } = candidateOf(problem, new Sources(problem), configuration);
  const folders = { builds: privateFolder(home, "builds"), scratch: makeScratch(home) };
  try {
    const launch = await arrangedOnHost(await launchIn(job, problem, options.kernel, home));
    const { program } = launch;
    const asking = options.registers ? { registers: options.registers } : resourcesOf(program, gpu, folders);
    const trace = await traceLaunch(await findToolchain(folders), launch, gpu, (total) => extentOf(total, options));
    const resources = await asking;
    const judgement = judge(trace, typeof resources === "string" ? {} : resources, gpu);
    const { shape, tracedGroups } = trace;
    const others = kernelsOf(problem).filter((_, index) => job.programs[index] !== program);
    const notes = [
      tracedGroups < volumeOf(shape.groups) &&
        "Errors in the groups that were not traced are missed; --groups all traces every one.",
      typeof resources === "string" &&
        `Occupancy leaves out registers, since ${resources}. Give them with --registers.`,
      others.length > 0 && `--kernel inspects another: ${others.map(([name]) => name).join(", ")}.`,
    ];
    return {
      ...{ version: 1, modelled: true, kernel: program.entry, configuration, gpu: { id: gpu.id, name: gpu.name } },
      launch: { groups: shape.groups, group: shape.group, tracedGroups },
      ...judgement,
      notes: notes.filter((note) => note !== false),
      sources: sourcesOf(
        [
          trace.place,
          ...judgement.accesses,
          ...judgement.divergence,
          ...judgement.findings,
          ...judgement.findings.flatMap(({ related }) => related ?? []),
        ],
        program,
      ),
    };
  } catch (error) {
    if (error instanceof Unavailable)
      throw new InputError(`the emulator is missing: ${error.message}. ${error.remedy}`);
    if (!(error instanceof Failure)) throw error;
    throw new Error(
      `${error.status === "compile-error" ? "the kernel does not compile:\n" : "the kernel cannot run: "}${error.message}`,
    );
  } finally {
    removeScratch(folders.scratch);
    pruneCache(folders.builds);
  }
}

function requireSound(problem: Problem, options: InspectOptions): void {
  if (!isProblem(problem)) throw new InputError("inspect takes a problem from defineProblem or loadProblem.");
  requireKnownKeys("inspect's options", options, KEYS);
  if (problem.language !== "cuda" && problem.language !== "opencl") {
    throw new InputError(`inspect takes a CUDA or OpenCL kernel, and this one is in ${problem.language}.`);
  }
  for (const key of ["groups", "registers"] as const) {
    const value = options[key] ?? 1;
    if ((Number.isSafeInteger(value) && Number(value) > 0) || (key === "groups" && value === "all")) continue;
    throw new InputError(
      `${key} must be a whole number, 1 or more${key === "groups" ? ', or "all"' : ""}, not ${value}.`,
    );
  }
}

function extentOf(total: number, { groups }: InspectOptions): Extent {
  if (groups) return { groups: groups === "all" ? total : groups, steps: Infinity, groupSteps: GROUP_STEPS };
  if (total <= FEW_GROUPS) return { groups: total, steps: WHOLE_STEPS, groupSteps: GROUP_STEPS };
  return { groups: SAMPLED_GROUPS, steps: SAMPLE_STEPS, groupSteps: GROUP_STEPS };
}

/** Gives a reason where it cannot tell. */
async function resourcesOf(program: Program, gpu: GpuProfile, folders: Folders): Promise<Resources | string> {
  const architecture = architectureOf(gpu);
  if (program.language !== "cuda" || !architecture) return "only NVIDIA's compiler can count them, for CUDA source";
  return resourcesOn(architecture / 10, program, folders).catch((error: unknown) => {
    const lines = messageOf(error).split("\n");
    return `NVIDIA's compiler failed (${lines.find((line) => line.includes("error")) ?? lines[0]})`;
  });
}

function sourcesOf(places: readonly Place[], { source, path, folder }: Program): Record<string, string> {
  const own = resolve(folder, path ?? "kernel source");
  const files = [...new Set(places.map(({ file }) => file))];
  return Object.fromEntries(
    files.map((file) => [file, file === own ? source : isFile(file) ? readText(file, MAX_SOURCE_BYTES) : ""]),
  );
}
