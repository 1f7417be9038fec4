import type { Choice, DeviceInfo, KernelOptions, Resident, Tuner } from "../../index.js";
import { describeData, type Kind, type Logical } from "./payload.js";

/** `update` reads and writes. Tasks that `add` may go in any order, and each device keeps a sum of its own. */
export type Access = "read" | "write" | "update" | "add";

export type Described<N extends string = string> = Readonly<Record<N, Logical>>;
export type Scalars = Readonly<Record<string, number>>;

/** A step of a pipeline. `N` names its data. */
export interface Operation<N extends string = string> {
  readonly name: string;
  readonly takes: Readonly<Record<N, readonly [Access, Kind]>>;
  /** Numbers that each task must give. */
  readonly scalars?: Readonly<Record<string, "int" | "float">> | undefined;
  /** Why no strategy can take this data, although it is of the right kinds. */
  refusal?(data: Described<N>): string | undefined;
  /** A device uses the first that does not refuse. */
  readonly strategies: readonly Strategy<N>[];
}

/** One way to do an operation. */
export interface Strategy<N extends string = string> {
  readonly name: string;
  refusal(device: DeviceInfo, data: Described<N>): string | undefined;
  /** Called once for each device and description of the data. */
  prepare(station: Station, data: Described<N>): Runner<N> | Promise<Runner<N>>;
}

/** A device of a pipeline. */
export interface Station {
  readonly tuner: Tuner;
  /** For its kernels. */
  readonly tuning: KernelOptions;
  readonly home: string | undefined;
}

export interface Runner<N extends string = string> {
  /** What it adds to is resident, on a device with memory of its own. */
  run(buffers: Readonly<Record<N, Float32Array | Resident<Float32Array>>>, scalars: Scalars): unknown;
  /** The configuration that it runs, if it has any. */
  choice?(): Choice | undefined;
  /** Whether its next run may be timed against another configuration's. */
  isTuning?(): boolean;
}

/** Why an operation cannot take this data on any device. */
export function refusalOf({ takes, refusal }: Operation, data: Described): string | undefined {
  for (const [name, [, kind]] of Object.entries(takes)) {
    if (!data[name]) return `it needs ${name}`;
    if (data[name].kind !== kind) return `${name} must be ${kind}, not ${describeData(data[name])}`;
  }
  const extra = Object.keys(data).find((name) => !Object.hasOwn(takes, name));
  return extra === undefined ? refusal?.(data) : `it takes no ${extra}`;
}

/** For an operation's `refusal`: says which data has not the count or the shape that it should. */
export function mismatchOf<N extends string>(
  data: Described<N>,
  wanted: Partial<Record<N, Partial<Pick<Logical, "count" | "shape">>>>,
): string | undefined {
  for (const name of Object.keys(wanted) as N[]) {
    const [found, needed] = [describeData(data[name]), describeData({ ...data[name], ...wanted[name] })];
    if (found !== needed) return `${name} must be ${needed}, not ${found}`;
  }
  return undefined;
}

/** For a strategy's `refusal`. */
export function onlyOn(...backEnds: readonly string[]): (device: DeviceInfo) => string | undefined {
  return ({ id }) => (backEnds.includes(id.split(":")[0]!) ? undefined : `it runs on ${backEnds.join(" and ")}`);
}
