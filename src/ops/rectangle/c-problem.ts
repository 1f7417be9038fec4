import { type StructArgument, struct, u32, u64 } from "../../problem/arguments.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { placeholder } from "../engine/placeholder.js";
import { dataBytesOf, type Matrix, matrixBytesOf, scratchBytesOf } from "./matrix.js";
import { isSound, METHOD_NAMES, methodForProcessor, methodLists } from "./methods.js";
import { rolled } from "./rolling.js";
import { type Schedule, scheduleOf } from "./schedule.js";

/** These three follow step.h. */
const KINDS = ["save", "restore", "spread", "gather", "cycles"];
const FIELDS = ["count", "rows", "columns", "width", "run", "gap", "at", "pitch", "kept", "rolls", "before", "after"];
const MAX_STEPS = 10;

/** A larger tile may have left the cache by the time that its transpose is written over it. */
const CACHED_TILE_BYTES = 4 * 2 ** 20;

/** rectangle.c explains the parameters that are its own. */
export function cProblem(matrix: Matrix): Problem {
  const bytes = matrixBytesOf(matrix);
  const hostOnly = [...METHOD_NAMES, "BLOCK", "ROLL", "STREAM"] as const;
  const method = methodForProcessor(matrix);
  const { tile } = scheduleOf(matrix, method);
  const isLarge = tile[0] * tile[1] * matrix.elementBytes > CACHED_TILE_BYTES;
  return defineProblem({
    kernel: { file: new URL("rectangle.c", import.meta.url), entry: "transpose_rectangle" },
    parameters: {
      ...methodLists(matrix),
      BLOCK: [256, 512, 1024, 2048],
      ROLL: [false, true],
      STREAM: [false, true],
      LANES: [8, 16],
    },
    hostOnly,
    independent: hostOnly.map((name) => [name]),
    constraints: [(p) => isSound(matrix, p)],
    defaults: {
      ...method,
      BLOCK: 2048,
      ROLL: isLarge,
      STREAM: isLarge,
      LANES: 16,
    },
    options: [`-DELEMENT_BYTES=${matrix.elementBytes}`],
    args: {
      data: placeholder("inout", dataBytesOf(matrix)),
      scratch: placeholder("scratch", scratchBytesOf(matrix)),
      bytes: u64(bytes),
      block: (p) => u64(p.BLOCK),
      streams: (p) => u32(Number(p.STREAM)),
      schedule: (p) => {
        const schedule = scheduleOf(matrix, p);
        return encoded(p.ROLL ? { ...schedule, steps: rolled(schedule, matrix.elementBytes) } : schedule);
      },
    },
    check: { range: [0, bytes] },
  });
}

function encoded({ steps, workBytes }: Schedule): StructArgument {
  const table = new BigUint64Array(MAX_STEPS * (1 + FIELDS.length));
  const numbers = steps.flatMap((step) => [
    KINDS.indexOf(step.kind),
    ...FIELDS.map((name) => Reflect.get(step, name) ?? 0),
  ]);
  table.set(numbers.map(BigInt));
  return struct({ count: u64(steps.length), workBytes: u64(workBytes), steps: table });
}
