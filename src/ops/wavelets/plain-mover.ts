import type { Scalars } from "./plain-steps.js";

/** The scalars in a chunk, and across a strip. */
export const CHUNK: number = 2048;

/** Puts even things before odd ones, or for the inverse back. Lengths are in scalars. */
export class Mover {
  constructor(
    private readonly data: Scalars,
    private readonly held: Scalars,
    private readonly channels: number,
    private readonly inverse: boolean,
  ) {}

  followCycles(start: number, count: number, stride: number, width: number): void {
    const { data, held, inverse } = this;
    const evens = Math.ceil(count / 2);
    const sourceOf = (slot: number): number =>
      inverse ? Math.floor(slot / 2) + (slot % 2) * evens : slot < evens ? 2 * slot : 2 * (slot - evens) + 1;
    const moved = new Uint8Array(Math.ceil(count / 8));
    for (let leader = 1; leader < count; leader++) {
      if (moved[leader >>> 3]! & (1 << (leader & 7))) continue;
      held.set(data.subarray(start + leader * stride, start + leader * stride + width));
      let slot = leader;
      for (let source = sourceOf(slot); source !== leader; slot = source, source = sourceOf(slot)) {
        data.copyWithin(start + slot * stride, start + source * stride, start + source * stride + width);
        moved[source >>> 3]! |= 1 << (source & 7);
      }
      data.set(held.subarray(0, width), start + slot * stride);
    }
  }

  splitRow(start: number, length: number): void {
    const pairs = Math.floor(length / (2 * CHUNK));
    if (this.inverse && pairs > 0) this.joinChunks(start, pairs, length);
    for (let at = 0; at < length; at += 2 * CHUNK) this.splitBlock(start + at, Math.min(2 * CHUNK, length - at));
    if (!this.inverse && pairs > 0) this.joinChunks(start, pairs, length);
  }

  private splitBlock(start: number, length: number): void {
    const { data, held, channels, inverse } = this;
    for (let at = 0; at < length; at++) held[at] = data[start + at]!;
    for (let offset = 0; offset < 2 * channels; offset++) {
      let split = offset < channels ? offset : this.evensIn(length) + offset - channels;
      for (let woven = offset; woven < length; woven += 2 * channels, split += channels) {
        if (inverse) data[start + woven] = held[split]!;
        else data[start + split] = held[woven]!;
      }
    }
  }

  /** The even chunk of a last, short block goes past the odd chunks of the others. */
  private joinChunks(start: number, pairs: number, length: number): void {
    const { data, held, inverse } = this;
    const [odds, end, last] = [start + pairs * CHUNK, start + 2 * pairs * CHUNK, this.evensIn(length % (2 * CHUNK))];
    const [from, to] = inverse ? [odds, end] : [end, odds];
    if (!inverse) this.followCycles(start, 2 * pairs, CHUNK, CHUNK);
    held.set(data.subarray(from, from + last));
    if (inverse) data.copyWithin(odds, odds + last, end + last);
    else data.copyWithin(odds + last, odds, end);
    data.set(held.subarray(0, last), to);
    if (inverse) this.followCycles(start, 2 * pairs, CHUNK, CHUNK);
  }

  private evensIn(length: number): number {
    return Math.ceil(length / this.channels / 2) * this.channels;
  }
}
