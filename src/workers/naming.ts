// How users name devices: "opencl", "opencl:0:1", "opencl:RTX", "cuda:all", or several of those.
import { BACK_ENDS, backEndOf } from "../devices/back-ends.js";
import type { DeviceInfo } from "../devices/device.js";
import { InputError } from "../errors/input-error.js";

/** A device's own name may have commas in it, so one parts two names only where no colon precedes it, or a back end follows. */
const SEPARATOR = new RegExp(`(?<=^[^:]*|:[\\d:]+),|,(?=\\s*(?:${BACK_ENDS.map(({ name }) => name).join("|")})\\b)`);

/** The names in an option, each once. */
export function deviceNamesIn(given: string | readonly string[] | undefined): string[] {
  const list: readonly unknown[] = given === undefined ? [] : [given].flat();
  if (!list.every((each) => typeof each === "string"))
    throw new InputError('device must be a name, or a list such as ["cuda:0", "cuda:1"].');
  const names = list.flatMap((each) => each.split(SEPARATOR)).map((name) => name.trim());
  if (names.includes("")) throw new InputError('a device\'s name is empty. "kernelsmith devices" lists them.');
  return [...new Set(names)];
}

/** The first of `devices` that a name fits, or for "BACK_END:all" every one. */
export function devicesNamed(wanted: string, devices: readonly DeviceInfo[]): DeviceInfo[] {
  const backEnd = backEndOf(wanted);
  const detail = wanted.slice(backEnd.length + 1).toLowerCase();
  const own = devices.filter(({ id }) => backEndOf(id) === backEnd);
  if (detail === "all") return own;
  const fits = ({ id, name }: DeviceInfo): boolean =>
    /^[\d:]+$/.test(detail) ? `${id}:`.startsWith(`${wanted}:`) : name.toLowerCase().includes(detail);
  return own.filter(fits).slice(0, 1);
}
