import { LINE } from "../../cache-line.js";
import { volumeOf } from "../block.js";
import { type Axis, inDstOrder, type Permutation } from "../permutation.js";

export const STORES = ["staged", "streamed", "cached"] as const;

/** What is tuned. */
export interface Wishes {
  /** The contiguous bytes of a tile, in the source and in the destination. */
  readonly READ: number;
  readonly WRITE: number;
  /** The side of a square in registers. 1 moves elements singly, or weaves a short axis. */
  readonly LANES: number;
  readonly STORE: (typeof STORES)[number];
  /** Whose order tiles follow. */
  readonly ALONG: "src" | "dst";
  /** Not tuned: whether the destination starts within a line, as a plain typed array does. */
  readonly loose?: boolean;
}

/** An axis with its extent in a tile, the distance between tiles, and its stride in the buffer where a tile is staged. */
export interface TiledAxis extends Axis {
  readonly block: number;
  step: number;
  stage: number;
}

/** How permute.c moves a tile; its comments explain the kinds and the sets of axes. */
export interface Tiling {
  readonly kind: "squares" | "split" | "merge" | "pieces";
  readonly elementBytes: number;
  readonly axes: readonly TiledAxis[];
  readonly rows: readonly TiledAxis[];
  readonly columns: readonly TiledAxis[];
  /** The axis that is fastest on both sides, if there is one. */
  readonly shared: readonly TiledAxis[];
  /** The axes that make up a contiguous run. */
  readonly read: readonly TiledAxis[];
  readonly written: readonly TiledAxis[];
  readonly stageBytes: number;
  /** The axes of a run that is written in one go, whether it ends within lines, and the axis along which tiles overlap. */
  readonly streamed: readonly TiledAxis[];
  readonly isRagged: boolean;
  readonly seam: TiledAxis | undefined;
}

const MAX_WAYS = 8;
/** As in permute.c. */
const MAX_STRIP_BYTES = 2048;
/** Two tiles and a staged one must fit in a second-level cache. */
const MAX_TILE_BYTES = 300_000;

/** Gives nothing where the wishes do not suit the permutation. */
export function tilingOf(permutation: Permutation, wishes: Wishes): Tiling | undefined {
  const { elementBytes, axes: plain } = widened(permutation);
  const axes = plain.map((axis): TiledAxis => {
    const block = Math.max(blockOf(axis, "src", wishes.READ), blockOf(axis, "dst", wishes.WRITE));
    return { ...axis, block, step: block, stage: 0 };
  });
  if (volumeOf(axes) * elementBytes > MAX_TILE_BYTES) return undefined;
  const [read, written] = [runOf(axes), runOf(inDstOrder(axes))];
  // An odd number of lines between runs spreads them over the cache's sets.
  let stageBytes = LINE * (Math.ceil((volumeOf(written) * elementBytes) / LINE) | 1);
  for (const axis of inDstOrder(axes)) {
    axis.stage = written.includes(axis) ? axis.dst : stageBytes;
    if (!written.includes(axis)) stageBytes *= axis.block;
  }
  const moves = movesOf(read, written, elementBytes, wishes.LANES);
  if (!moves) return undefined;
  const { kind, rows, shared } = moves;
  const streamed = wishes.STORE !== "streamed" || kind === "merge" ? written : kind === "pieces" ? shared : rows;
  const last = streamed.at(-1);
  const isRagged = wishes.loose === true || !last || endsWithinLines(last);
  const overlap = Math.ceil(LINE / (last?.dst ?? 1));
  const canOverlap = wishes.STORE === "staged" || (wishes.STORE === "streamed" && kind === "squares");
  const seam = canOverlap && isRagged && last!.block < last!.extent && last!.block >= 4 * overlap ? last : undefined;
  if (seam) seam.step -= overlap;
  const tiling = { ...moves, elementBytes, axes, read, written, stageBytes, streamed, isRagged, seam };
  return wishes.STORE !== "streamed" || canStream(tiling) ? tiling : undefined;
}

export function tilesAlong({ extent, block, step }: TiledAxis): number {
  return Math.ceil((extent - block) / step) + 1;
}

/** Of runs whose slowest axis is this. */
export function endsWithinLines(axis: TiledAxis, side: "src" | "dst" = "dst"): boolean {
  return (axis.block * axis[side]) % LINE !== 0 || (axis.extent * axis[side]) % LINE !== 0;
}

/** A short axis that is fastest on both sides may make one wider element. */
function widened(permutation: Permutation): Permutation {
  const [first, ...others] = permutation.axes;
  const elementBytes = first!.extent * permutation.elementBytes;
  const fits = first!.src === first!.dst && others.length > 0 && [2, 4, 8].includes(elementBytes);
  return fits ? { ...permutation, elementBytes, axes: others } : permutation;
}

/** The extent in a tile that gives runs of about `bytes` on one side, in blocks that waste little at the axis's end. */
function blockOf(axis: Axis, side: "src" | "dst", bytes: number): number {
  const { extent, [side]: stride } = axis;
  if (1.4 * stride > bytes) return 1;
  const even = Math.ceil(extent / Math.max(1, Math.round((extent * stride) / bytes)));
  const unit = LINE % stride === 0 ? LINE / stride : 1;
  const whole = unit * Math.ceil(even / unit);
  // A block a little smaller or larger may divide the extent.
  const near = [0, -1, 1, -2, 2, -3, 3]
    .map((step) => whole + step * unit)
    .filter((block) => Math.abs(block - whole) <= whole / 3);
  const covered = (block: number): number => (block > extent ? extent : block * Math.ceil(extent / block));
  return Math.min(
    extent,
    near.reduce((best, block) => (covered(block) < covered(best) - extent / 50 ? block : best)),
  );
}

/** The leading axes of an order that are contiguous within a tile. */
function runOf(axes: readonly TiledAxis[]): TiledAxis[] {
  const partial = axes.findIndex(({ block, extent }) => block < extent);
  return (partial < 0 ? axes : axes.slice(0, partial + 1)).filter(({ block }, index) => block > 1 || index === 0);
}

function movesOf(
  read: readonly TiledAxis[],
  written: readonly TiledAxis[],
  elementBytes: number,
  lanes: number,
): Pick<Tiling, "kind" | "rows" | "columns" | "shared"> | undefined {
  const [column, row] = [read[0]!, written[0]!];
  if (column === row)
    return lanes > 1 ? undefined : { kind: "pieces", shared: [row], rows: written.slice(1), columns: [] };
  const [columns, rows] = [[column], [row]];
  if (lanes === 1) {
    const weaves = (short: TiledAxis, long: TiledAxis, run: readonly TiledAxis[]): boolean =>
      elementBytes < 16 && run[1] === long && short.extent <= MAX_WAYS && long.block * elementBytes >= LINE;
    if (weaves(column, row, read)) return { kind: "split", shared: [], rows, columns };
    if (weaves(row, column, written)) return { kind: "merge", shared: [], rows, columns };
    return { kind: "pieces", shared: [], rows: written, columns: [] };
  }
  // The shorter side takes its next axis first, since both may want the same one.
  const extend = (own: TiledAxis[], run: readonly TiledAxis[], other: readonly TiledAxis[]): boolean => {
    const next = run[own.length];
    return next !== undefined && !other.includes(next) && own.push(next) > 0;
  };
  const sides = [() => extend(columns, read, rows), () => extend(rows, written, columns)];
  while ((volumeOf(columns) <= volumeOf(rows) ? sides : sides.toReversed()).some((grow) => grow()));
  const fits =
    lanes <= Math.min(volumeOf(columns), volumeOf(rows)) && lanes * elementBytes <= LINE && elementBytes < 16;
  return fits ? { kind: "squares", shared: [], rows, columns } : undefined;
}

function canStream({ kind, columns, streamed, isRagged, seam, elementBytes }: Tiling): boolean {
  const bytes = volumeOf(streamed) * elementBytes;
  if (kind === "pieces") return bytes >= 2 * LINE;
  if (kind === "squares") return bytes <= MAX_STRIP_BYTES && (!isRagged || seam !== undefined);
  const { block, extent } = columns[0]!;
  return !isRagged && (kind === "split" || [block, extent].every((count) => (count * elementBytes) % LINE === 0));
}
