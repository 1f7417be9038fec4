// The insertion kernels as problems for the tuner.
import { requireKnownKeys } from "../../errors/known-keys.js";
import {
  type Configuration,
  type DeviceInfo,
  defineProblem,
  type Host,
  InputError,
  i32,
  inout,
  input,
  type Problem,
  type ProblemDescription,
} from "../../index.js";
import { C_OPTIONS, placeholder } from "../pipeline/kernels.js";
import { lengthOf } from "../pipeline/payload.js";
import { PLANE_FIELDS, samplesOf, sumsOf } from "./grid.js";
import { TABLE_LENGTH } from "./window.js";

export type Method = "gather" | "scatter";

/** `images` and `planes` are the most in a batch. */
export type InsertionSize = Readonly<Record<"radius" | "box" | "taps" | "images" | "planes", number>>;

type Numbers = Readonly<Record<string, number>>;
type Arguments = Record<"sums" | "samples" | "planes" | "table", Float32Array> & { readonly count: number };
type Description = ProblemDescription<Record<string, readonly number[]>, Problem["args"]>;

/** What is to be tuned, and the rest of the problem. `all` completes a configuration with what is not tuned. */
interface Design {
  readonly parameters: Readonly<Record<string, readonly number[]>>;
  readonly defaults: Numbers;
  /** By what they ask for. */
  readonly constraints: Readonly<Record<string, (p: Numbers) => boolean>>;
  rest(all: (p: Numbers) => Numbers, args: Problem["args"]): { readonly hostOnly?: string[] } & Record<string, unknown>;
}

const SWITCH = [0, 1];
/** That a CUDA kernel may declare. */
const MAX_SHARED_BYTES = 48 * 1024;

/** With `fixed`, it has nothing to tune: it is the defaults with those changes. */
export function insertionProblem(
  method: Method,
  size: InsertionSize,
  device: DeviceInfo,
  fixed?: Configuration,
): Problem {
  const { radius, box, taps, images, planes } = size;
  const { parameters, defaults, constraints, rest } = (device.limits ? gpuDesign : cDesign)(method, size, device);
  const given = fixed && checked({ ...defaults, ...fixed } as Numbers, parameters, constraints);
  const macros = { RADIUS: radius, IMAGE_RADIUS: box >> 1, TAPS: taps, ...given };
  const args = {
    sums: inout(placeholder(lengthOf(sumsOf(size)))),
    samples: input(placeholder(lengthOf(samplesOf(images, box, taps)))),
    planes: input(Float32Array, planes * PLANE_FIELDS),
    table: input(Float32Array, TABLE_LENGTH),
    count: i32(planes),
  };
  const { hostOnly = [], ...others } = rest((p) => given ?? p, args);
  return defineProblem({
    ...(given
      ? { parameters: {}, defaults: {} }
      : { parameters, defaults, constraints: Object.values(constraints), hostOnly }),
    options: [
      ...(device.limits ? [] : C_OPTIONS),
      ...Object.entries(macros).map(([name, value]) => `-D${name}=${value}`),
    ],
    // Samples are scaled to about 1. The table's weights are within 1e-3 of the computed ones.
    check: { absolute: 0.03, relative: 0.01 },
    ...others,
  } as unknown as Description);
}

function checked(p: Numbers, parameters: Design["parameters"], constraints: Design["constraints"]): Numbers {
  requireKnownKeys("the configuration", p, Object.keys(parameters));
  for (const [name, values] of Object.entries(parameters))
    if (!values.includes(p[name]!)) throw new InputError(`${name} is one of ${values.join(", ")}, not ${p[name]}.`);
  const broken = Object.keys(constraints).find((rule) => !constraints[rule]!(p));
  if (broken) throw new InputError(`that configuration cannot run: ${broken}.`);
  return p;
}

function cDesign(method: Method): Design {
  const isGather = method === "gather";
  const passed = isGather ? ["BLOCK_DIM", "GRID_DIM_Z", "TILE_SIZE"] : ["BLOCK_DIM"];
  return {
    parameters: {
      BLOCK_DIM: [8, 12, 16, 20, 24, 28, 32, 48, 64],
      PRECOMP_INT: SWITCH,
      ...(isGather && { GRID_DIM_Z: [32, 128], TILE_SIZE: [64, 256, 1024] }),
    },
    defaults: isGather
      ? { BLOCK_DIM: 24, PRECOMP_INT: 0, GRID_DIM_Z: 128, TILE_SIZE: 256 }
      : { BLOCK_DIM: 32, PRECOMP_INT: 1 },
    constraints: {},
    rest: (all, args) => ({
      kernel: { file: new URL(`${method}.c`, import.meta.url), entry: method },
      hostOnly: passed,
      args: {
        ...args,
        ...Object.fromEntries(passed.map((name) => [name.toLowerCase(), (p: Numbers) => i32(all(p)[name]!)])),
      },
    }),
  };
}

function gpuDesign(method: Method, { radius, box, taps }: InsertionSize, { cpu, limits }: DeviceInfo): Design {
  const isGather = method === "gather";
  const side = 2 * (isGather ? radius : box >> 1) + 1;
  // As in gather.cl.
  const patchBytes = (block: number): number =>
    16 * (2 * (Math.floor((((block - 1) * 1225 + 2700) * taps) / 3800) + (taps >> 1) + 2) + 1) ** 2;
  return {
    parameters: {
      BLOCK_DIM: [8, 12, 16, 20, 24, 28, 32],
      GRID_DIM_Z: [1, 4, 8, 16],
      PRECOMP_INT: SWITCH,
      SHARED_INT: SWITCH,
      TILE_SIZE: [1, 2, 4, 8],
      ...(isGather && { ATOMICS: SWITCH, SHARED_IMG: SWITCH }),
    },
    // Atomics are cheap on a GPU and launches dear, and on a CPU it is the other way round.
    defaults: {
      ...{ BLOCK_DIM: cpu ? 8 : 16, GRID_DIM_Z: 1, PRECOMP_INT: 1, SHARED_INT: 0, TILE_SIZE: cpu ? 1 : 4 },
      ...(isGather && { ATOMICS: cpu ? 0 : 1, SHARED_IMG: 0 }),
    },
    constraints: {
      "the device must allow a group of BLOCK_DIM squared": (p) => p.BLOCK_DIM! ** 2 <= limits!.groupSize,
      "TILE_SIZE must divide BLOCK_DIM": (p) => p.BLOCK_DIM! % p.TILE_SIZE! === 0,
      "SHARED_INT needs PRECOMP_INT": (p) => p.PRECOMP_INT === 1 || p.SHARED_INT === 0,
      ...(isGather && {
        "GRID_DIM_Z above 1 needs ATOMICS": (p: Numbers) => p.ATOMICS === 1 || p.GRID_DIM_Z === 1,
        "SHARED_IMG needs SHARED_INT=0 and TILE_SIZE=1": (p: Numbers) =>
          p.SHARED_IMG === 0 || (p.SHARED_INT === 0 && p.TILE_SIZE === 1),
        "with SHARED_IMG, a group's pixels must fit in shared memory": (p: Numbers) =>
          p.SHARED_IMG === 0 || patchBytes(p.BLOCK_DIM!) <= Math.min(limits!.localBytes, MAX_SHARED_BYTES),
      }),
    },
    rest: (all, args) => ({
      kernels: { [method]: { file: new URL(`${method}.cl`, import.meta.url), entry: method } },
      args,
      host({ launch, values }: Host<string, Arguments>, p: Numbers) {
        const { BLOCK_DIM: block = 1, GRID_DIM_Z: together = 1 } = all(p);
        const atomics = !isGather || all(p).ATOMICS === 1;
        const { count } = values;
        const grid = { threads: [side, side, together], group: [block, block, 1] };
        for (let first = 0; first < count; first += atomics ? count : 1)
          launch(method, ["sums", "samples", "planes", "table", i32(first), i32(atomics ? count : 1)], grid);
      },
    }),
  };
}
