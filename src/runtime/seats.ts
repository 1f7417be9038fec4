/** A contest holds several copies of its data, so only this many go on at once. */
const SEATS = 3;
/** One whose size has not been called for this long gives way. */
const IDLE_MS = 1000;

export interface Sitter {
  standDown(): Promise<void>;
}

/** Which sizes of a kernel are being tuned. The others are served by their best so far, and wait. */
export class Seats {
  /** With when each was last called, least recent first. */
  private readonly taken = new Map<Sitter, number>();

  /** Says whether the sitter has a seat now. One that `insists` always gets one. */
  async claim(sitter: Sitter, insists: boolean): Promise<boolean> {
    const { taken } = this;
    if (!taken.delete(sitter) && taken.size >= SEATS) {
      const [oldest, calledAt] = taken.entries().next().value!;
      if (!insists && performance.now() - calledAt < IDLE_MS) return false;
      await oldest.standDown();
      taken.delete(oldest);
    }
    taken.set(sitter, performance.now());
    return true;
  }

  leave(sitter: Sitter): void {
    this.taken.delete(sitter);
  }
}
