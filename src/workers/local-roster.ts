import { availableParallelism } from "node:os";
import { kindOf } from "./crew.js";
import { LocalCrew } from "./local-crew.js";
import { Machine } from "./machine.js";
import { devicesNamed } from "./naming.js";
import type { Roster, Team } from "./roster.js";
import { chooseDevices } from "./survey.js";

/** The named devices of this machine, which share its cores. With `isStill`, all rest while one is timed. */
export async function localRoster(names: readonly string[], home: string, isStill: boolean): Promise<Roster> {
  const devices = await chooseDevices(names, home);
  const [machine, cores] = [new Machine(isStill), availableParallelism() / devices.length];
  const teams = [...new Set(devices.map(kindOf))].map((kind): Team => {
    const alike = devices.filter((device) => kindOf(device) === kind);
    const name = names.find((each) => devicesNamed(each, alike).length > 0)!;
    return { name, device: alike[0]!, crew: new LocalCrew(alike, home, machine, cores), isRemote: false };
  });
  return { teams: () => teams, close: async () => {} };
}
