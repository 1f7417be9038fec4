/** The pieces that one worker holds. */
export interface Hand<P> {
  take(): { readonly piece: P } | undefined;
  /** They are in a result that has been merged. */
  settle(): void;
  giveBack(): void;
}

/** Hands out each piece until it has been merged once. It keeps only numbers, and finds a lost piece by going through again. */
export class Pieces<P> {
  private readonly taken = new Set<number>();
  private pass: Iterator<P>;
  private index: number = 0;
  private ahead: { readonly piece: P; readonly index: number } | undefined;
  private held: number = 0;
  private hasLost: boolean = false;

  constructor(private readonly all: () => Iterable<P>) {
    this.pass = all()[Symbol.iterator]();
  }

  get hasMore(): boolean {
    while (!this.ahead) {
      const next = this.pass.next();
      const index = this.index++;
      if (!next.done && !this.taken.has(index)) this.ahead = { piece: next.value, index };
      if (next.done && !this.hasLost) return false;
      if (next.done) [this.pass, this.index, this.hasLost] = [this.all()[Symbol.iterator](), 0, false];
    }
    return true;
  }

  get areAllMerged(): boolean {
    return this.held === 0 && !this.hasMore;
  }

  hand(): Hand<P> {
    const own: number[] = [];
    return {
      take: () => {
        if (!this.hasMore) return undefined;
        const taken = this.ahead!;
        this.ahead = undefined;
        this.taken.add(taken.index);
        this.held++;
        own.push(taken.index);
        return taken;
      },
      settle: () => {
        this.held -= own.splice(0).length;
      },
      giveBack: () => {
        this.held -= own.length;
        this.hasLost ||= own.length > 0;
        for (const index of own.splice(0)) this.taken.delete(index);
      },
    };
  }
}
