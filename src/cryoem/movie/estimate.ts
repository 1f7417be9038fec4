// The two stages of Střelák and others, "FlexAlign: An accurate and fast algorithm for movie alignment in cryo-electron
// microscopy". Each is followed by rounds on frames that have been moved back, with a finer filter.
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { fitField, type Sighting } from "./fit-field.js";
import type { Miniature } from "./frames.js";
import type { Shift } from "./least-squares.js";
import { type Field, localShiftAt, type Motion } from "./motion.js";
import { Tracker } from "./tracker.js";
import { Warper } from "./warper.js";

/** In the movie's pixels. */
export interface Patches {
  /** Along x and y. */
  readonly counts: readonly [number, number];
  readonly side: number;
  /** Frames that are summed before they are compared. */
  readonly group: number;
}

export const ROUNDS: number = 3;
/** Later rounds look this share of the largest shift away. */
const LATER_REACH = 0.25;
const KNOTS = { space: 6, time: 5 } as const;

export class Estimator {
  /** `maxShift` is in the movie's pixels. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly miniature: Miniature,
    private readonly maxShift: number,
    private readonly onRound: (stage: string, round: number) => void,
  ) {}

  /** `still` has no shifts yet. */
  async global(still: Motion): Promise<Motion> {
    const { frames, scale, sigma } = this.miniature;
    const [groups, images] = [still.shifts.map((_, frame) => [frame]), Payload.of(frames.logical)];
    const tracker = new Tracker(
      this.pipeline,
      images,
      Math.floor(still.width * scale[0]),
      Math.floor(still.height * scale[1]),
      sigma,
    );
    let motion = still;
    for (let round = 0; round < ROUNDS; round++) {
      this.onRound("Aligning frames", round);
      this.undo(motion, groups, images);
      const rests = await this.track(tracker, 0, 0, round);
      const sums = motion.shifts.map(([x, y], frame): Shift => [x + rests[frame]![0], y + rests[frame]![1]]);
      const [baseX, baseY] = sums[motion.referenceFrame]!;
      motion = { ...motion, shifts: sums.map(([x, y]) => [x - baseX, y - baseY]) };
    }
    return motion;
  }

  async local(rigid: Motion, { counts, side, group }: Patches): Promise<Motion> {
    const { frames, scale, sigma } = this.miniature;
    // Groups that overlapped would share noise, which correlates best at no shift.
    const groups = evenlySplit(rigid.shifts.length, group);
    const images = Payload.of({ ...frames.logical, count: groups.length });
    const extents = [Math.floor(rigid.width * scale[0]), Math.floor(rigid.height * scale[1])];
    const [width, height] = extents.map((extent, axis) =>
      Math.min(extent, Math.max(8, Math.round(side * scale[axis]!))),
    ) as [number, number];
    const [lefts, tops] = [spread(counts[0], extents[0]! - width), spread(counts[1], extents[1]! - height)];
    const tracker = new Tracker(this.pipeline, images, width, height, sigma);
    const knots = [...counts.map((count) => Math.min(KNOTS.space, count)), Math.min(KNOTS.time, groups.length)].map(
      (count) => Math.max(4, count),
    );
    let motion = rigid;
    for (let round = 0; round < ROUNDS; round++) {
      this.onRound("Aligning patches", round);
      this.undo(motion, groups, images);
      const sightings: Sighting[] = [];
      for (const top of tops) {
        for (const left of lefts) {
          const [x, y] = [(left + (width - 1) / 2) / scale[0], (top + (height - 1) / 2) / scale[1]];
          for (const [index, [restX, restY]] of (await this.track(tracker, left, top, round)).entries()) {
            const place = [x, y, (groups[index]![0]! + groups[index]!.at(-1)!) / 2] as const;
            const [knownX, knownY] = localShiftAt(motion.field, place);
            sightings.push({ place, group: index, shift: [knownX + restX, knownY + restY] });
          }
        }
      }
      motion = { ...motion, field: fitField(motion, knots as unknown as Field["knots"], sightings) };
    }
    return motion;
  }

  /** Makes each image the sum of a group's frames, moved back. */
  private undo(motion: Motion, groups: readonly (readonly number[])[], images: Payload): void {
    const { frames, scale } = this.miniature;
    const warper = new Warper(this.pipeline, motion, scale);
    this.pipeline.write(images, (data) => data.fill(0));
    for (const [into, group] of groups.entries())
      for (const from of group) warper.add(images, frames, from, { into, from, outside: 0, isSharp: 0 });
  }

  private async track(tracker: Tracker, left: number, top: number, round: number): Promise<Shift[]> {
    const { scale } = this.miniature;
    const limit = this.maxShift * scale[0];
    const shifts = await (round === 0
      ? tracker.byPairs(left, top, limit)
      : tracker.againstOthers(left, top, LATER_REACH * limit));
    return shifts.map(([x, y]) => [x / scale[0], y / scale[1]]);
  }
}

/** The numbers below `count`, in at least two runs of about `length`. */
function evenlySplit(count: number, length: number): number[][] {
  const runs = Array.from({ length: Math.max(2, Math.round(count / length)) }, (): number[] => []);
  for (let index = 0; index < count; index++) runs[Math.floor((index * runs.length) / count)]!.push(index);
  return runs;
}

/** Starts of patches, of which the first and the last touch the edges. */
function spread(count: number, room: number): number[] {
  return Array.from({ length: count }, (_, index) => Math.round(count === 1 ? room / 2 : (room * index) / (count - 1)));
}
