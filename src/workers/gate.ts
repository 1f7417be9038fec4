interface Waiter {
  readonly isAlone: boolean;
  enter(): void;
}

/** Lets in any number together, or one alone, in the order in which they came. */
export class Gate {
  private readonly waiting: Waiter[] = [];
  private inside: number = 0;
  private isShut: boolean = false;

  together<T>(action: () => Promise<T>): Promise<T> {
    return this.pass(false, action);
  }

  alone<T>(action: () => Promise<T>): Promise<T> {
    return this.pass(true, action);
  }

  private async pass<T>(isAlone: boolean, action: () => Promise<T>): Promise<T> {
    await new Promise<void>((enter) => {
      this.waiting.push({ isAlone, enter });
      this.admit();
    });
    try {
      return await action();
    } finally {
      this.inside--;
      this.isShut = false;
      this.admit();
    }
  }

  private admit(): void {
    while (this.waiting.length > 0 && !this.isShut && !(this.waiting[0]!.isAlone && this.inside > 0)) {
      const { isAlone, enter } = this.waiting.shift()!;
      this.inside++;
      this.isShut = isAlone;
      enter();
    }
  }
}
