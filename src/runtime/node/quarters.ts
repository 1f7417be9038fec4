import { tmpdir } from "node:os";
import type { Folders } from "../../devices/device.js";
import { InputError } from "../../errors/input-error.js";
import { Mishap } from "../../errors/mishap.js";
import { cacheFolder, cacheLimit } from "../../files/cache-bound.js";
import { makeScratch, makeScratchIn, removeScratch } from "../../files/scratch.js";

/** Where an application's tuner builds: in the store, or in a temporary folder once the store has proved unusable. */
export class Quarters implements Folders {
  builds!: string;
  scratch!: string;
  private readonly owned: string[] = [];
  private hasMoved: boolean = false;

  constructor(public home: string) {
    cacheLimit();
    try {
      this.settle();
    } catch (error) {
      if (!(error instanceof InputError || error instanceof Mishap)) throw error;
      this.move(error);
    }
  }

  /** Runs something that builds, and again elsewhere if the machine was what failed. */
  async build<T>(action: () => Promise<T>): Promise<T> {
    const { hasMoved } = this;
    try {
      return await action();
    } catch (error) {
      if (hasMoved || !(error instanceof Mishap)) throw error;
      if (!this.hasMoved) this.move(error);
      return action();
    }
  }

  close(): void {
    this.owned.splice(0).forEach(removeScratch);
  }

  private settle(): void {
    [this.builds, this.scratch] = [cacheFolder(this.home), makeScratch(this.home)];
    this.owned.push(this.scratch);
  }

  private move(cause: Error): void {
    try {
      this.home = makeScratchIn(tmpdir(), "kernelsmith-");
      this.owned.push(this.home);
      this.settle();
    } catch {
      throw cause;
    }
    this.hasMoved = true;
    process.emitWarning(`kernelsmith: builds will not be kept, and go to ${this.home}: ${cause.message}`);
  }
}
