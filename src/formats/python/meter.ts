import { InputError } from "../../errors/input-error.js";
import { MAX_DEPTH } from "./syntax.js";
import { isList, type Py } from "./values.js";

const MAX_STEPS = 20_000_000;
const STEPS_EARNED = 10_000;

/** Unlike other errors, this one counts even in a branch that is never taken. */
export class Exhausted extends InputError {
  static readonly predicate: string = `takes this file's expressions past the limit of ${MAX_STEPS} steps.`;

  constructor() {
    super(`it ${Exhausted.predicate}`);
  }
}

/**
 * Bounds the work of all the expressions of a file. A condition is asked for every configuration and a generator for
 * every element, so each evaluation earns some steps back, and only one that is costly on average runs out.
 */
export class Meter {
  /** Steps that are left. Once it is negative it stays so. */
  left: number = MAX_STEPS;

  begin(): void {
    this.spend(0);
    this.left = Math.min(MAX_STEPS, this.left + STEPS_EARNED);
  }

  spend(steps: number): void {
    this.left -= steps;
    if (this.left < 0) throw new Exhausted();
  }

  /** A step for each item and character at any depth: `[[0] * n] * n` is small to hold, but not to compare. */
  spendOn(value: Py, depth: number = 0): void {
    if (typeof value === "string") this.spend(value.length);
    if (!isList(value)) return;
    if (depth > MAX_DEPTH) throw new InputError(`it makes a list that is nested more than ${MAX_DEPTH} deep.`);
    this.spend(value.length);
    for (const item of value) if (typeof item !== "number") this.spendOn(item, depth + 1);
  }
}
