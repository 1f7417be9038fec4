import { Failure } from "../devices/device.js";
import { abridged, messageOf } from "../errors/input-error.js";
import type { Result } from "../problem/result.js";
import { median } from "../problem/statistics.js";
import type { Configuration } from "../space/parameter.js";
import type { Group, Groups, Trial } from "../store/groups.js";
import type { TuningEvent } from "./events.js";
import type { Rules } from "./options.js";
import type { Workshop } from "./workshop.js";

const MAX_MESSAGE = 1000;

/** Enters what happens to one size in its group, and tells the application. */
export class Logbook {
  constructor(
    private readonly kernel: string,
    readonly groups: Groups,
    readonly group: Group,
    private readonly workshop: Workshop,
    private readonly rules: Rules,
  ) {}

  /** The group's best among the trials of the kernel as it is today. */
  get leader(): Trial | undefined {
    return this.group.trials.findLast((trial) => trial.standing && this.workshop.holds(trial));
  }

  record(result: Result, standing?: Trial["standing"], reason?: string): void {
    this.store(result, standing);
    this.tell(standing === "chosen" ? "settled" : standing ? "improved" : "tried", result, reason);
  }

  store(result: Result, standing?: Trial["standing"]): void {
    const revision = this.workshop.revisionOf(result.configuration);
    if (!this.rules.frozen) this.groups.record(this.group, { result, revision, standing });
  }

  restart(result: Result, reason: string): void {
    if (!this.rules.frozen) this.groups.record(this.group);
    this.tell("restarted", result, reason);
  }

  tell(kind: TuningEvent["kind"], result: Result, reason?: string): void {
    this.rules.report({ kind, kernel: this.kernel, size: this.group.size, result, reason });
  }
}

export function successOf(configuration: Configuration, samplesMs: readonly number[] = []): Result {
  const rounded = samplesMs.map((ms) => Number(ms.toPrecision(5)));
  return { configuration, status: "ok", timeMs: rounded.length > 0 ? median(rounded) : null, samplesMs: rounded };
}

export function failureOf(configuration: Configuration, error: unknown): Result {
  const status = error instanceof Failure ? error.status : "crash";
  return { configuration, status, timeMs: null, samplesMs: [], message: abridged(messageOf(error), MAX_MESSAGE) };
}
