import { formatTime } from "../problem/budget.js";
import type { Result } from "../problem/result.js";
import type { Size } from "../problem/size.js";
import { describeConfiguration } from "../space/parameter.js";

/** Something that happened to one size of a tuned kernel. */
export interface TuningEvent<S extends Size = Size> {
  /**
   * - `started`: the first configuration is in use. `reason` says where it came from.
   * - `tried`: a candidate failed or lost.
   * - `improved`: a candidate won, and is now in use.
   * - `settled`: tuning has ended. `reason` names the limit.
   * - `restarted`: tuning begins again, since calls have slowed, or the configuration in use or from `start` has failed.
   */
  readonly kind: "started" | "tried" | "improved" | "settled" | "restarted";
  readonly kernel: string;
  readonly size: S;
  /** A `timeMs` of `null` with the status `ok` means that it has not been timed at this size. */
  readonly result: Result;
  readonly reason?: string | undefined;
}

export function describeEvent({ kind, kernel, size, result, reason }: TuningEvent): string {
  const time = result.timeMs === null ? "" : `, ${formatTime(result.timeMs)}`;
  const at = describeConfiguration(size) && ` at ${describeConfiguration(size)}`;
  return `kernelsmith: ${kernel}${at} ${kind}: ${describeConfiguration(result.configuration)}${time}${reason ? ` (${reason})` : ""}`;
}
