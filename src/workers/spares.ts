/** Things that each serve one user at a time. Users are served in the order in which they came. */
export class Spares<T> {
  private readonly free: T[];
  private readonly waiting: ((spare: T) => void)[] = [];

  constructor(spares: readonly T[]) {
    this.free = [...spares];
  }

  async using<R>(action: (spare: T) => Promise<R>): Promise<R> {
    const spare = this.free.shift() ?? (await new Promise<T>((take) => this.waiting.push(take)));
    try {
      return await action(spare);
    } finally {
      const next = this.waiting.shift();
      if (next) next(spare);
      else this.free.push(spare);
    }
  }
}
