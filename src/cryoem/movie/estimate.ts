// The two stages of Střelák and others, "FlexAlign: An accurate and fast algorithm for movie alignment in cryo-electron
// microscopy". Each is followed by rounds on frames that have been moved back, with a finer filter.
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { fitField, type Sighting } from "./fit-field.js";
import { type Shift, sumOf } from "./least-squares.js";
import type { Miniature } from "./miniature.js";
import { type Field, localShiftAt, type Motion } from "./motion.js";
import { type Region, Tracker } from "./tracker.js";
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
/** The filter mixes opposite edges of a frame, this many of its deviations deep. */
const BLURRED_EDGE = 2;
/** As a share of a side, at each end. */
const MAX_INSET = 0.25;

export class Estimator {
  /** In the movie's pixels: how far a pair of whole frames typically was from what all pairs say. */
  misfit: number = 0;
  /** The frames that are not blank. With fewer than two, nothing is seen to move. */
  private readonly shown: readonly number[];

  /** `maxShift` is in the movie's pixels. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly miniature: Miniature,
    private readonly maxShift: number,
    private readonly onRound: (stage: string, round: number) => void,
  ) {
    const all = Array.from({ length: miniature.frames.logical.count }, (_, frame) => frame);
    this.shown = all.filter((frame) => !miniature.blanks.includes(frame));
  }

  /** `still` has no shifts yet. */
  async global(still: Motion): Promise<Motion> {
    const { frames, scale, sigma } = this.miniature;
    const { shown } = this;
    if (shown.length < 2) return still;
    const [groups, images] = [shown.map((frame) => [frame]), Payload.of({ ...frames.logical, count: shown.length })];
    const whole = this.sharedRegion(still);
    const tracker = new Tracker(this.pipeline, images, whole.width, whole.height, sigma);
    let motion = still;
    for (let round = 0; round < ROUNDS; round++) {
      this.onRound("Aligning frames", round);
      this.undo(motion, groups, images);
      const rests = await this.track(tracker, this.sharedRegion(motion), round);
      const sums = motion.shifts.map(([x, y], frame): Shift => {
        const [restX, restY] = interpolated(shown, rests, frame);
        return [x + restX, y + restY];
      });
      const [baseX, baseY] = sums[motion.referenceFrame]!;
      motion = { ...motion, shifts: sums.map(([x, y]) => [x - baseX, y - baseY]) };
    }
    this.misfit = tracker.misfit / scale[0];
    return motion;
  }

  async local(rigid: Motion, { counts, side, group }: Patches): Promise<Motion> {
    const { frames, scale, sigma } = this.miniature;
    if (this.shown.length < 2) return rigid;
    // Groups that overlapped would share noise, which correlates best at no shift.
    const groups = evenlySplit(this.shown, group);
    const times = groups.map((each) => each.reduce((sum, frame) => sum + frame) / each.length);
    const images = Payload.of({ ...frames.logical, count: groups.length });
    const shared = this.sharedRegion(rigid);
    const [width, height] = [shared.width, shared.height].map((extent, axis) =>
      Math.min(extent, Math.max(8, Math.round(side * scale[axis]!))),
    ) as [number, number];
    const lefts = spread(counts[0], shared.width - width).map((left) => shared.left + left);
    const tops = spread(counts[1], shared.height - height).map((top) => shared.top + top);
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
          for (const [index, [restX, restY]] of (
            await this.track(tracker, { left, top, width, height }, round)
          ).entries()) {
            const place = [x, y, times[index]!] as const;
            const [knownX, knownY] = localShiftAt(motion.field, place);
            sightings.push({ place, group: index, shift: [knownX + restX, knownY + restY] });
          }
        }
      }
      motion = { ...motion, field: fitField(motion, knots as unknown as Field["knots"], sightings) };
    }
    return motion;
  }

  /** What all frames show once they have been moved back. Their edges would otherwise be followed too. */
  private sharedRegion({ width, height, shifts }: Motion): Region {
    const { scale, sigma } = this.miniature;
    const [[left, across], [top, down]] = ([0, 1] as const).map((axis) => {
      const extent = Math.floor([width, height][axis]! * scale[axis]);
      const [before, after] = [-1, 1].map((sign) => {
        const lost = scale[axis] * Math.max(...shifts.map((shift) => sign * shift[axis]));
        return Math.round(Math.min(MAX_INSET * extent, lost + BLURRED_EDGE / (2 * Math.PI * sigma)));
      }) as [number, number];
      return [before, extent - before - after];
    }) as [[number, number], [number, number]];
    return { left, top, width: across, height: down };
  }

  /** Makes each image the sum of a group's frames, moved back. */
  private undo(motion: Motion, groups: readonly (readonly number[])[], images: Payload): void {
    const { frames, scale } = this.miniature;
    const warper = new Warper(this.pipeline, motion, scale);
    this.pipeline.write(images, (data) => data.fill(0));
    for (const [into, group] of groups.entries())
      for (const from of group) warper.add(images, frames, from, { into, from, outside: 0, isSharp: 0 });
  }

  private async track(tracker: Tracker, region: Region, round: number): Promise<Shift[]> {
    const { scale } = this.miniature;
    const limit = this.maxShift * scale[0];
    const shifts = await (round === 0
      ? tracker.byPairs(region, limit)
      : tracker.againstOthers(region, LATER_REACH * limit));
    return shifts.map(([x, y]) => [x / scale[0], y / scale[1]]);
  }
}

/** On the line between the nearest of `frames` on each side, or as the nearest if they are all on one. */
function interpolated(frames: readonly number[], shifts: readonly Shift[], frame: number): Shift {
  const [before, after] = [frames.findLastIndex((each) => each <= frame), frames.findIndex((each) => each >= frame)];
  if (before < 0 || after < 0 || before === after) return shifts[Math.max(before, after)]!;
  const share = (frame - frames[before]!) / (frames[after]! - frames[before]!);
  return sumOf(
    [
      [before, 1 - share],
      [after, share],
    ],
    shifts,
  );
}

/** Into at least two runs of about `length`. */
function evenlySplit(frames: readonly number[], length: number): number[][] {
  const runs = Array.from({ length: Math.max(2, Math.round(frames.length / length)) }, (): number[] => []);
  for (const [index, frame] of frames.entries()) runs[Math.floor((index * runs.length) / frames.length)]!.push(frame);
  return runs;
}

/** Starts of patches, of which the first and the last touch the edges. */
function spread(count: number, room: number): number[] {
  return Array.from({ length: count }, (_, index) => Math.round(count === 1 ? room / 2 : (room * index) / (count - 1)));
}
