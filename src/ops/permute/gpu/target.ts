import type { DeviceInfo } from "../../../devices/device.js";
import { type StructArgument, struct, u32 } from "../../../problem/arguments.js";
import { definitionsOf } from "../../../problem/definitions.js";
import { defineProblem, type Problem } from "../../../problem/problem.js";
import type { Configuration } from "../../../space/parameter.js";
import { placeholder } from "../../engine/placeholder.js";
import { volumeOf } from "../block.js";
import type { Permutation, Schema } from "../permutation.js";
import type { Target } from "../target.js";
import { CPU_GUESSES, featuresOf, GPU_GUESSES } from "./features.js";
import { countOf, inElements, type Slice, type SlicedAxis, sliceOf, stageOf, TABLE, WARP } from "./slice.js";

/** In the order of the kernels' names for them. */
const SCHEMAS: readonly Schema[] = ["matching-large", "matching-small", "orthogonal-distinct", "orthogonal-arbitrary"];
/** A slice of the least length always fits. */
const LENGTHS = [8, 32, 64, 128];
const COARSEN = [1, 4, 16];
/** Few sizes of stage make few builds. Each has room for the padding of a square. */
const STAGE_BYTES = [4608, 9216, 17_408, 34_816];
const TABLES_BYTES = 4 * (4 * TABLE + 2 * COARSEN.at(-1)!);
/** Under WebGPU's limit for one axis of a grid. */
const MAX_GROUPS = 32_768;
const [MAX_RANK, MAX_TABLE_RANK] = [32, 8];

/** What differs between the two kernels. */
interface Dialect {
  readonly file: URL;
  readonly widestElement: number;
  /** A buffer's bytes are a multiple of this. */
  readonly granule: number;
  /** Unless each group clears its shared memory, the largest stage costs a CPU nothing, and saves builds. */
  readonly clearsStage: boolean;
  readonly groupSizes: readonly number[];
  readonly calibrationBytes: number;
}

export function openclTarget(device: DeviceInfo): Target {
  const file = new URL("permute.cl", import.meta.url);
  // On a CPU a single thread is often best, since its loops are then plain ones.
  const groupSizes = device.cpu ? [1, 32, 256] : [32, 64, 128, 256];
  const calibrationBytes = (device.cpu ? 32 : 128) * 2 ** 20;
  return targetOf({ file, widestElement: 16, granule: 1, clearsStage: false, groupSizes, calibrationBytes }, device);
}

export function webgpuTarget(device: DeviceInfo): Target {
  const file = new URL("permute.wgsl", import.meta.url);
  const groupSizes = device.cpu ? [32] : [32, 64, 128, 256];
  const calibrationBytes = (device.cpu ? 1 : 128) * 2 ** 20;
  return targetOf({ file, widestElement: 4, granule: 4, clearsStage: true, groupSizes, calibrationBytes }, device);
}

function targetOf(dialect: Dialect, device: DeviceInfo): Target {
  const slicer =
    (permutation: Permutation) =>
    (p: Configuration): Slice | undefined =>
      sliceOf(inElements(permutation, dialect.widestElement), Number(p.READ), Number(p.WRITE));
  return {
    problem: (permutation) => problemOf(dialect, device, permutation.bytes, slicer(permutation)),
    features: (permutation, p) => featuresOf(slicer(permutation)(p)!, Number(p.GROUP_SIZE), Number(p.COARSEN)),
    guesses: device.cpu ? CPU_GUESSES : GPU_GUESSES,
    calibration: { shapes: 24, each: 3, bytes: dialect.calibrationBytes },
  };
}

function problemOf(
  { file, granule, clearsStage, groupSizes }: Dialect,
  { limits, cpu }: DeviceInfo,
  bytes: number,
  sliced: (p: Configuration) => Slice | undefined,
): Problem {
  const padded = granule * Math.ceil(bytes / granule);
  const stages = STAGE_BYTES.filter((each) => each + TABLES_BYTES <= limits!.localBytes);
  // WGSL's shared memory has a whole word for each element.
  const stageFor = (slice: Slice | undefined): number | undefined => {
    const size = Math.max(granule, slice?.elementBytes ?? Infinity);
    const fitting = slice && stages.filter((each) => each >= stageOf(slice) * size);
    return fitting?.length ? fitting.at(cpu && !clearsStage ? -1 : 0)! / size : undefined;
  };
  return defineProblem({
    kernel: { file, entry: "permute" },
    parameters: {
      READ: LENGTHS,
      WRITE: LENGTHS,
      GROUP_SIZE: groupSizes.filter((size) => size <= limits!.groupSize),
      COARSEN,
    },
    hostOnly: ["READ", "WRITE", "COARSEN"],
    constraints: [(p) => stageFor(sliced({ READ: p.READ, WRITE: p.WRITE })) !== undefined],
    options(p) {
      const slice = sliced(p)!;
      const macros = {
        SCHEMA: SCHEMAS.indexOf(slice.schema),
        ELEMENT_BYTES: slice.elementBytes,
        STAGE: stageFor(slice),
      };
      return definitionsOf(macros);
    },
    launch(p) {
      const groups = Math.ceil(countOf(sliced(p)!) / p.COARSEN);
      const [layers, columns] = [Math.ceil(groups / MAX_GROUPS), Math.min(WARP, p.GROUP_SIZE)];
      return { groups: [Math.ceil(groups / layers), layers], group: [columns, p.GROUP_SIZE / columns] };
    },
    args: {
      dst: placeholder("output", padded),
      src: placeholder("input", padded),
      slicing: (p) => structOf(sliced(p)!, p.COARSEN),
    },
    work: { bytes: 2 * bytes },
  });
}

/** The lists end with an extent of 0, unless they are full. */
function structOf(slice: Slice, coarsen: number): StructArgument {
  const { axes, read, readRows, written, writtenRows, pitch, schema } = slice;
  const list = (length: number, fours: number[][]): Uint32Array => {
    const numbers = new Uint32Array(4 * length);
    numbers.set(fours.flat());
    return numbers;
  };
  const table = (some: readonly SlicedAxis[]): Uint32Array =>
    list(
      MAX_TABLE_RANK,
      some.map(({ block, stage, src, dst }) => [block, stage, src, dst]),
    );
  const outer = axes.filter(({ extent, block }) => block < extent);
  const scalars = {
    ...{ read_length: volumeOf(read), read_count: volumeOf(readRows), pitch },
    ...{ write_length: volumeOf(written), write_count: volumeOf(writtenRows) },
    ...{ shared_length: schema === "matching-small" ? axes[0]!.extent : 1, slices: countOf(slice), coarsen },
  };
  return struct({
    outer: list(
      MAX_RANK,
      outer.map(({ extent, block, src, dst }) => [extent, block, src, dst]),
    ),
    ...{ read_rows: table(readRows), written_rows: table(writtenRows), written: table(written) },
    ...Object.fromEntries(Object.entries(scalars).map(([name, value]) => [name, u32(value)])),
  });
}
