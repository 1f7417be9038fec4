import type { Result } from "../problem/result.js";
import { distanceBetweenSizes, keyOfSize, type Size } from "../problem/size.js";

/** A result of tuning inside an application. */
export interface Trial {
  readonly result: Result;
  /** Covers the code and all else that the configuration was built from. */
  readonly revision: string;
  /** Whether it was the best so far, or the best when tuning ended. */
  readonly standing?: "leading" | "chosen" | undefined;
}

/** What is stored of each step. One without a trial says that the size's earlier trials no longer hold. */
export interface Note {
  readonly size: Size;
  readonly trial?: Trial | undefined;
}

/** Where one kernel's notes for one device are kept. */
export interface Shelf {
  /** A file's path, or a key in a browser's storage. */
  readonly place: string;
  readonly notes: readonly Note[];
  append(note: Note): void;
}

/** These keep memory flat in an application that runs for months. The oldest go first. */
const MAX_GROUPS = 1000;
const MAX_TRIALS = 1000;

/** What is known of one size. Equal inputs add to it, and similar ones borrow its best. */
export class Group {
  /** By revision, oldest first. */
  private current = new Map<string, Trial>();
  /** From before the last restart. They can only guide a search. */
  former: readonly Trial[] = [];
  /** The latest with a standing. */
  best: Trial | undefined;
  /** Counts the changes to it. */
  steps: number = 0;

  constructor(readonly size: Size) {}

  get trials(): Trial[] {
    return [...this.current.values()];
  }

  take(trial: Trial | undefined): void {
    this.steps++;
    if (!trial) {
      [this.former, this.current] = [this.trials, new Map()];
      this.best &&= { ...this.best, standing: "leading" };
      return;
    }
    this.current.delete(trial.revision);
    this.current.set(trial.revision, trial);
    if (trial.standing) this.best = trial;
    if (this.current.size > MAX_TRIALS) this.current.delete(this.trials.find((each) => each !== this.best)!.revision);
  }
}

/** The strategy groups of one kernel on one device, after Střelák's Umpalumpa. */
export class Groups {
  private readonly bySize = new Map<string, Group>();

  constructor(
    notes: readonly Note[],
    private readonly keep: (note: Note) => void = () => {},
  ) {
    for (const { size, trial } of notes) this.of(size).take(trial);
  }

  /** Those that have a best. */
  get all(): Group[] {
    return [...this.bySize.values()].filter(({ best }) => best);
  }

  of(size: Size): Group {
    const key = keyOfSize(size);
    const group = this.bySize.get(key) ?? new Group(size);
    this.bySize.delete(key);
    this.bySize.set(key, group);
    if (this.bySize.size > MAX_GROUPS) this.bySize.delete(this.bySize.keys().next().value!);
    return group;
  }

  /** The other groups, nearest first. */
  around(own: Group): Group[] {
    const others = this.all.filter((group) => group !== own);
    const distances = new Map(others.map((group) => [group, distanceBetweenSizes(own.size, group.size)]));
    return others.sort(
      (a, b) => distances.get(a)! - distances.get(b)! || (keyOfSize(a.size) < keyOfSize(b.size) ? -1 : 1),
    );
  }

  record(group: Group, trial?: Trial): void {
    group.take(trial);
    this.keep({ size: group.size, trial });
  }
}
