import { type StructArgument, struct, u32 } from "../../../problem/arguments.js";
import { definitionsOf } from "../../../problem/definitions.js";
import { defineProblem, type Problem } from "../../../problem/problem.js";
import type { Configuration } from "../../../space/parameter.js";
import { LINE } from "../../cache-line.js";
import { placeholder } from "../../engine/placeholder.js";
import { volumeOf } from "../block.js";
import { inDstOrder, type Permutation } from "../permutation.js";
import { predictedMs } from "../regression.js";
import type { Target } from "../target.js";
import { featuresOf, GUESSES } from "./features.js";
import { STORES, type TiledAxis, type Tiling, tilingOf, type Wishes } from "./tiling.js";

const MAX_RANK = 32;
const PARAMETERS = {
  READ: [256, 512, 1024, 4096, 16384],
  WRITE: [128, 256, 512, 1024, 4096, 16384],
  LANES: [1, 2, 4, 8, 16],
  STORE: STORES,
  ALONG: ["src", "dst"],
} as const;

export const cTarget: Target = {
  problem,
  features: (permutation, p) => featuresOf(permutation, tilingOf(permutation, wishesOf(p))!, wishesOf(p)),
  guesses: GUESSES,
  calibration: { shapes: 40, each: 4, bytes: 96 * 2 ** 20 },
};

function wishesOf(configuration: Configuration): Wishes {
  return { ...configuration } as unknown as Wishes;
}

function problem(permutation: Permutation): Problem {
  const { bytes } = permutation;
  const tiled = (p: Configuration): Tiling | undefined => tilingOf(permutation, wishesOf(p));
  return defineProblem({
    kernel: { file: new URL("permute.c", import.meta.url), entry: "permute" },
    parameters: PARAMETERS,
    hostOnly: ["READ", "WRITE", "LANES", "STORE", "ALONG"],
    constraints: [(p) => tiled(p) !== undefined],
    options: (p) => definitionsOf(macrosOf(tiled(p)!, p.LANES)),
    args: {
      dst: placeholder("output", bytes),
      src: placeholder("input", bytes),
      aligned: (p) => structOf(tiled(p)!, wishesOf(p), bytes),
      loose(p) {
        const wishes = looseWishesOf(permutation, wishesOf(p));
        return structOf(tilingOf(permutation, wishes)!, wishes, bytes);
      },
    },
    work: { bytes: 2 * bytes },
  });
}

/** For a `dst` that starts within a line: of some wishes that share the build, the best by the guesses. */
function looseWishesOf(permutation: Permutation, wishes: Wishes): Wishes {
  const buildOf = (tiling: Tiling): string => JSON.stringify(macrosOf(tiling, wishes.LANES));
  const build = buildOf(tilingOf(permutation, wishes)!);
  const others = [256, 1024].flatMap((READ) =>
    [512, 1024, 4096].flatMap((WRITE) =>
      STORES.map((STORE): Partial<Wishes> => ({ READ, WRITE, STORE, ALONG: "src" })),
    ),
  );
  const timed = [{}, { STORE: "staged" } as const, ...others].flatMap((changes) => {
    const each = { ...wishes, ...changes, loose: true };
    const tiling = tilingOf(permutation, each);
    if (!tiling || buildOf(tiling) !== build) return [];
    return { each, timeMs: predictedMs(GUESSES, featuresOf(permutation, tiling, each)) };
  });
  return timed.reduce((best, other) => (other.timeMs < best.timeMs ? other : best)).each;
}

/** Only these need a build of their own. */
function macrosOf(
  { kind, elementBytes, rows, columns, shared }: Tiling,
  lanes: number,
): Record<string, string | number> {
  const KIND = kind.toUpperCase();
  if (kind !== "pieces") {
    const WAYS = kind === "squares" ? 0 : volumeOf(kind === "split" ? columns : rows);
    return { KIND, ELEMENT_BYTES: elementBytes, LANES: lanes, WAYS };
  }
  const bytes = volumeOf(shared) * elementBytes;
  const PIECE = Math.min(LINE, 2 ** Math.floor(Math.log2(bytes)));
  return { KIND, PIECE, EXACT: Number(PIECE === bytes) };
}

function structOf(tiling: Tiling, { STORE, ALONG }: Wishes, bytes: number): StructArgument {
  const { rows, columns, shared, read, written, elementBytes } = tiling;
  const axes = ALONG === "src" ? tiling.axes : inDstOrder(tiling.axes);
  const column = (key: keyof TiledAxis): Uint32Array =>
    Uint32Array.from({ length: MAX_RANK }, (_, at) => axes[at]?.[key] ?? 0);
  const setOf = (some: readonly TiledAxis[]): number => some.reduce((set, axis) => set + 2 ** axes.indexOf(axis), 0);
  const without = (some: readonly TiledAxis[]): number => setOf(axes.filter((axis) => !some.includes(axis)));
  const scalars = {
    ...{ rows: setOf(rows), columns: setOf(columns), rest: without([...rows, ...columns, ...shared]) },
    ...{ reads: without(read), writes: without(written), piece_bytes: volumeOf(shared) * elementBytes },
    ...{ read_bytes: volumeOf(read) * elementBytes, write_bytes: volumeOf(written) * elementBytes },
    ...{ stage_bytes: tiling.stageBytes, bytes, rank: axes.length },
    ...{ seam: tiling.seam ? axes.indexOf(tiling.seam) : axes.length, store: STORES.indexOf(STORE) },
  };
  return struct({
    ...Object.fromEntries(
      (["extent", "block", "step", "src", "dst", "stage"] as const).map((key) => [key, column(key)]),
    ),
    ...Object.fromEntries(Object.entries(scalars).map(([name, value]) => [name, u32(value)])),
  });
}
