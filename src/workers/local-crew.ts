import type { DeviceInfo } from "../devices/device.js";
import type { Crew, Runner } from "./crew.js";
import type { Machine } from "./machine.js";
import type { Order, Report } from "./measurement.js";
import { lanesFor, Station } from "./station.js";

interface Member {
  readonly id: string;
  readonly station: Station;
  orders: number;
}

/** Identical devices of this machine. */
export class LocalCrew implements Crew {
  readonly devices: number;
  readonly lanes: number;
  private readonly members: readonly Member[];

  /** Each device may compile on this many `cores`. */
  constructor(devices: readonly DeviceInfo[], home: string, machine: Machine, cores: number) {
    const lanes = lanesFor(devices[0]!, cores);
    this.members = devices.map((device) => ({
      id: device.id,
      station: new Station({ home, device, machine, lanes }),
      orders: 0,
    }));
    this.devices = devices.length;
    this.lanes = devices.length * lanes;
  }

  async leftovers(): Promise<[]> {
    return [];
  }

  async evaluate<T>(order: Order, keep: (report: Report, by: string) => T): Promise<T> {
    const member = this.members.reduce((idlest, each) => (each.orders < idlest.orders ? each : idlest));
    member.orders++;
    return keep(await member.station.evaluate(order).finally(() => member.orders--), member.id);
  }

  lend<T>(timeoutMs: number, use: (runner: Runner, by: string) => Promise<T>): Promise<T> {
    const { id, station } = this.members[0]!;
    return station.lend(timeoutMs, (runner) => use(runner, id));
  }

  async interrupt(): Promise<void> {
    await Promise.all(this.members.map(({ station }) => station.interrupt()));
  }
}
