import { backEndOf } from "../devices/back-ends.js";
import type { DeviceInfo } from "../devices/device.js";
import { digestOf } from "../files/digest.js";
import type { Configuration } from "../space/parameter.js";
import type { Order, Report } from "./measurement.js";
import type { Worker } from "./worker.js";

/** One process on one device. */
export type Runner = Pick<Worker, "check" | "time" | "outputs">;

/** An order that may outlive its run, with what a later run knows it by. */
export interface FiledOrder extends Order {
  readonly configuration: Configuration;
}

/** Identical devices, here or elsewhere, any of which may take any candidate. */
export interface Crew {
  /** How many devices it has at present. */
  readonly devices: number;
  /** How many candidates they can prepare at once. */
  readonly lanes: number;
  /** What an earlier run ordered and did not see to its end. */
  leftovers(fingerprint: string): Promise<readonly Configuration[]>;
  /** `keep` is called once, and the report is safe elsewhere until it has returned. */
  evaluate<T>(order: FiledOrder, keep: (report: Report, by: string) => T): Promise<T>;
  /** Gives one device to `use` and to nothing else. If that device is lost, `use` begins again on another. */
  lend<T>(timeoutMs: number, use: (runner: Runner, by: string) => Promise<T>): Promise<T>;
  /** Gives up all that has been asked for so far. */
  interrupt(): Promise<void>;
}

/** Devices are identical if they have the same kind. It covers what a fingerprint knows of a device, and its back end. */
export function kindOf({ id, name, driver, settings }: DeviceInfo): string {
  return digestOf([backEndOf(id), name, driver, Object.entries(settings).sort()]).slice(0, 12);
}

/** Why a device with the name of another is of a different kind. */
export function describeContrast(device: DeviceInfo, other: DeviceInfo): string {
  const [own, theirs] = [device, other].map(({ driver, settings }): DeviceInfo["settings"] => ({
    driver,
    ...settings,
  }));
  const names = Object.keys({ ...own, ...theirs }).filter((name) => own![name] !== theirs![name]);
  const contrasts = names.map((name) => `${name} is ${own![name] ?? "unset"}, not ${theirs![name] ?? "unset"}`);
  return `Another ${device.name} is tuned for itself, since its ${contrasts.join("; ") || "back end differs"}.`;
}
