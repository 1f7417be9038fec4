import { BACK_ENDS, type BackEndEntry, backEndNamed, backEndOf, type Finding } from "../devices/back-ends.js";
import type { DeviceInfo } from "../devices/device.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { Mishap } from "../errors/mishap.js";
import { homeFolder } from "../files/home.js";
import type { Language } from "../problem/kernel.js";
import { Channel, MAX_FALSE_STARTS } from "./channel.js";
import { devicesNamed } from "./naming.js";

export interface MissingBackEnd {
  readonly backEnd: string;
  readonly reason: string;
  readonly remedy: string;
}

export interface Survey {
  readonly devices: readonly DeviceInfo[];
  readonly missing: readonly MissingBackEnd[];
}

/**
 * What can run kernels here. Drivers are asked in child processes, so a broken one harms nothing.
 *
 * @example
 * const { devices, missing } = await findDevices();
 */
export async function findDevices(options: { readonly home?: string } = {}): Promise<Survey> {
  const findings = await Promise.all(
    BACK_ENDS.map(async ({ name }) => ({ backEnd: name, ...(await findAlone(name, homeFolder(options.home))) })),
  );
  return {
    devices: findings.flatMap((finding) => ("devices" in finding ? finding.devices : [])),
    missing: findings.flatMap((finding) => ("reason" in finding ? [finding] : [])),
  };
}

/** The device that `wanted` names ("opencl", "opencl:0:1", "opencl:RTX"), or else the first for the language. */
export async function chooseDevice(channel: Channel, language: Language, wanted?: string): Promise<DeviceInfo> {
  const { name } = backEndFor(language, wanted);
  return deviceAmong(name, await find(channel, name), wanted);
}

/** Every device that the names mean, each once. */
export async function chooseDevices(names: readonly string[], home: string): Promise<DeviceInfo[]> {
  const backEnds = names.map((wanted) => backEndNamed(wanted).name);
  const findings = new Map([...new Set(backEnds)].map((name) => [name, findAlone(name, home)]));
  await Promise.all(findings.values());
  const chosen = new Set<DeviceInfo>();
  for (const [index, name] of backEnds.entries())
    for (const device of devicesAmong(name, await findings.get(name)!, names[index])) chosen.add(device);
  return [...chosen];
}

export function deviceAmong(name: string, finding: Finding, wanted: string | undefined): DeviceInfo {
  return devicesAmong(name, finding, wanted)[0]!;
}

function devicesAmong(name: string, finding: Finding, wanted: string | undefined): DeviceInfo[] {
  if ("reason" in finding && finding.isMishap) throw new Mishap(finding.reason, finding.remedy);
  if ("reason" in finding) throw new InputError(`the ${name} device is missing: ${finding.reason}. ${finding.remedy}`);
  const { devices } = finding;
  const named = devicesNamed(wanted ?? name, devices);
  if (named.length > 0) return named;
  const known = devices.map((each) => `${each.id} (${each.name})`).join(", ");
  throw new InputError(`there is no device ${wanted}. Those of that kind are: ${known}.`);
}

/** The back end that `wanted` names, which must run the language, or else the first that does. */
export function backEndFor(language: Language, wanted: string | undefined): BackEndEntry {
  const able = BACK_ENDS.filter(({ languages }) => languages.includes(language));
  const entry = able.find(({ name }) => name === backEndOf(wanted ?? name));
  if (entry) return entry;
  const names = BACK_ENDS.map(({ name }) => name);
  if (able.length === 0) {
    throw new InputError(`no device runs ${language} kernels. The kinds of device are ${names.join(", ")}.`);
  }
  const { name } = backEndNamed(wanted!);
  throw new InputError(`the ${name} device cannot run a kernel in ${language}. Use --device ${able[0]!.name}.`);
}

function findAlone(backEnd: string, home: string, starts: number = 1): Promise<Finding> {
  const channel = new Channel(home);
  return find(channel, backEnd, starts).finally(() => channel.close());
}

async function find(channel: Channel, backEnd: string, starts: number = 1): Promise<Finding> {
  try {
    return await channel.request("find", { backEnd }, { ms: 60_000, message: "it did not answer within a minute" });
  } catch (error) {
    if (channel.wasKilled && starts < MAX_FALSE_STARTS) return findAlone(backEnd, channel.home, starts + 1);
    return { reason: `looking for devices failed: ${messageOf(error)}`, remedy: "Repair or update the driver." };
  }
}
