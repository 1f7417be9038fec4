import { cyclesOfStages } from "./cost.js";
import { alone } from "./long-lines.js";
import { leastBy, productOf } from "./numbers.js";
import type { Place, Settings, Stage, Sweep } from "./steps.js";
import type { Transform } from "./transform.js";

/** Shorter lines are always done in lanes. */
const LEAST_ALONE = 64;
/** Columns that are done alone must be gathered one number at a time, which only saves memory. */
const LEAST_COLUMN_ALONE = 2 ** 15;
/** A plane with fewer rows would leave too many lanes empty, if it were done by itself. */
const LEAST_PLANE_ROWS = 16;
/** A plane of up to this size is worth a thread's own copy, which stays in its cache. */
const OWN_PLANE_BYTES = 2 ** 21;

/** The stages of a transform. `inPlace` is for a complex one whose source is "dst". */
export function stagesOf(transform: Transform, settings: Settings, inPlace: boolean): Stage[] {
  const sweeps = sweepsOf(transform, inPlace);
  const stages = sweeps.map((sweep) => stageOf(sweep, settings));
  const plane = sweeps[0]!.kind === "columns" ? sweeps.length - 2 : 0;
  const pair = sweeps.slice(plane, plane + 2);
  const columns = pair.find(({ kind }) => kind === "columns");
  const areInLanes = pair.every((sweep, index) => stages[plane + index]!.steps[0] === sweep);
  if (!columns || !areInLanes || columns.length < LEAST_PLANE_ROWS) return stages;
  return stages.toSpliced(plane, 2, byPlanes(pair, columns, transform));
}

/** One for each axis: the last axis first, or for an inverse real transform last. */
function sweepsOf(transform: Transform, inPlace: boolean): Sweep[] {
  const { shape, spectrumShape, batch, isReal, inverse, overwrite, scale, srcLength, dstLength } = transform;
  const src = inPlace ? "dst" : "src";
  const count = batch * productOf(shape.slice(0, -1));
  const rows = (kind: Sweep["kind"], from: Place["array"]): Sweep => ({
    ...{ kind, length: shape.at(-1)!, count, slabs: 1, inverse, scale },
    from: { array: from, stride: srcLength / count },
    to: { array: "dst", stride: dstLength / count },
  });
  const columns = (axis: number, from: Place["array"], to: Place["array"]): Sweep => {
    const [length, count] = [shape[axis]!, productOf(spectrumShape.slice(axis + 1))];
    const layout = { stride: 2 * count, perSlab: 2 * count * length };
    const slabs = batch * productOf(shape.slice(0, axis));
    return {
      kind: "columns",
      length,
      count,
      slabs,
      inverse,
      from: { array: from, ...layout },
      to: { array: to, ...layout },
    };
  };
  const axes = [...shape.keys()].filter((axis) => axis < shape.length - 1 && shape[axis]! > 1);
  if (!isReal || !inverse) {
    return [rows(isReal ? "fromReal" : "rows", src), ...axes.reverse().map((axis) => columns(axis, "dst", "dst"))];
  }
  const work = overwrite || axes.length === 0 ? "src" : "shared";
  return [...axes.map((axis, index) => columns(axis, index === 0 ? "src" : work, work)), rows("toReal", work)];
}

function stageOf(sweep: Sweep, settings: Settings): Stage {
  const inLanes = { items: 1, steps: [sweep], ownLength: 0 };
  const { kind, length, count, slabs } = sweep;
  const isColumns = kind === "columns";
  if (length < (isColumns ? LEAST_COLUMN_ALONE : LEAST_ALONE)) return inLanes;
  const perLine = (place: Place): Place => ({ ...place, perItem: (isColumns ? place.perSlab : place.stride)! });
  const sequence = alone({ ...sweep, from: perLine(sweep.from), to: perLine(sweep.to) }, settings);
  const oneByOne = { items: count * slabs, abreast: isColumns ? count : 1, ...sequence };
  return leastBy<Stage>([inLanes, oneByOne], (stage) => cyclesOfStages([stage], settings));
}

/** Does both axes of a plane before the next plane. */
function byPlanes(pair: readonly Sweep[], columns: Sweep, { scalarBytes }: Transform): Stage {
  const [first, second] = pair.map((sweep): Sweep => {
    const perPlane = (place: Place): Place => ({ ...place, perItem: place.stride! * columns.length });
    return {
      ...sweep,
      from: perPlane(sweep.from),
      to: perPlane(sweep.to),
      slabs: 1,
      count: sweep === columns ? sweep.count : columns.length,
    };
  }) as [Sweep, Sweep];
  const planeLength = columns.to.perSlab!;
  const isWorthCopying = columns.slabs > 1 && planeLength * scalarBytes <= OWN_PLANE_BYTES;
  const needsRoom = first.to.array !== first.from.array;
  if (second.kind !== "toReal" || !(needsRoom || isWorthCopying))
    return { items: columns.slabs, steps: [first, second], ownLength: 0 };
  const own: Place = { array: "own", stride: first.to.stride! };
  return {
    items: columns.slabs,
    steps: [
      { ...first, to: own },
      { ...second, from: own },
    ],
    ownLength: planeLength,
  };
}
