import { InputError } from "../../errors/input-error.js";
import { u32 } from "../../problem/arguments.js";
import { MAX_BUFFER_BYTES, type TypedArray } from "../../problem/elements.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import { allocate } from "../allocate.js";
import { placeholder, typedPlaceholder } from "../engine/placeholder.js";
import { type Program, programOf, workBytesOf } from "./program.js";
import { LARGEST_RADIX } from "./radices.js";
import { stagesOf } from "./stages.js";
import type { Settings } from "./steps.js";
import { type Table, Tables } from "./tables.js";
import { BLOCK_BYTES } from "./team.js";
import type { Transform } from "./transform.js";

const RADICES = [4, 8, LARGEST_RADIX];
const ASPECTS = [0.0625, 0.25, 1, 4];
const DEFAULTS = { RADIX: LARGEST_RADIX, ASPECT: 1, BLOCK: 2 ** 20 };

export function settingsOf({ scalarBytes }: Transform, { RADIX, ASPECT }: Configuration = DEFAULTS): Settings {
  return { scalarBytes, largestRadix: RADIX as number, aspect: ASPECT as number };
}

/**
 * A transform for fft.c. A problem's buffers cannot depend on the configuration, so `tables` has room for the programs
 * of all; those that never run are never written, and take no memory.
 */
export class CVersion {
  readonly problem: Problem;
  private readonly programs = new Map<string, Program>();
  private readonly tablesBytes: number;
  private readonly scratchBytes: number;
  private written: { readonly configuration: Configuration; readonly tables: Uint8Array } | undefined;

  constructor(transform: Transform) {
    const { scalar, scalarBytes, srcLength, dstLength, isReal, overwrite } = transform;
    const kinds = stagesOf(transform, settingsOf(transform), false).flatMap(({ steps }) =>
      steps.map(({ kind }) => kind),
    );
    const aspects = kinds.includes("turn") ? ASPECTS : [DEFAULTS.ASPECT];
    const tables = new Tables(scalarBytes);
    for (const each of RADICES.flatMap((RADIX) => aspects.map((ASPECT) => ({ RADIX, ASPECT })))) {
      this.programs.set(
        keyOf(each),
        programOf(transform, settingsOf(transform, each), tables, isReal ? [false] : [false, true]),
      );
    }
    this.tablesBytes = tables.bytes;
    this.scratchBytes = Math.max(...[...this.programs.values()].map(({ scratchBytes }) => scratchBytes));
    if (this.scratchBytes > MAX_BUFFER_BYTES)
      throw new InputError("this transform's work space is past the limit of 4 GiB.");
    const hasColumns = kinds.includes("columns");
    this.problem = defineProblem({
      kernel: { file: new URL("fft.c", import.meta.url), entry: "fft" },
      parameters: { RADIX: RADICES, ASPECT: aspects, BLOCK: hasColumns ? BLOCK_BYTES : [DEFAULTS.BLOCK] },
      hostOnly: ["RADIX", "ASPECT", "BLOCK"],
      defaults: DEFAULTS,
      options: ["-ffp-contract=fast", "-fno-tree-vectorize", `-DELEMENT_BYTES=${scalarBytes}`],
      args: {
        dst: typedPlaceholder("output", scalar, dstLength * scalarBytes),
        src: typedPlaceholder(overwrite ? "inout" : "input", scalar, srcLength * scalarBytes),
        tables: placeholder("input", this.tablesBytes),
        scratch: placeholder("scratch", this.scratchBytes),
        start: (p) => u32(this.programs.get(keyOf(p))!.start),
        blockBytes: (p) => u32(p.BLOCK),
        inPlace: u32(0),
      },
    });
  }

  /** What to give as `src` to a run in place, which does not read it. */
  get unusedSrc(): TypedArray {
    return (this.problem.args.src as { data: TypedArray }).data;
  }

  workBytesOf(configuration: Configuration): number {
    return workBytesOf(this.programs.get(keyOf(configuration))!);
  }

  tablesFor(configuration: Configuration): Uint8Array {
    if (this.written?.configuration !== configuration) {
      const tables = allocate(Uint8Array, this.tablesBytes);
      for (const table of this.programs.get(keyOf(configuration))!.tables) table.write(tables);
      this.written = { configuration, tables };
    }
    return this.written.tables;
  }

  writeAllTables(into: Uint8Array): void {
    for (const table of new Set<Table>([...this.programs.values()].flatMap(({ tables }) => tables))) table.write(into);
  }
}

function keyOf({ RADIX, ASPECT }: Configuration): string {
  return `${RADIX} ${ASPECT}`;
}
