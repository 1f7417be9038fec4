import { kindOf } from "../../workers/crew.js";
import { devicesNamed } from "../../workers/naming.js";
import type { Roster, Team } from "../../workers/roster.js";
import type { Tell } from "../redis/connection.js";
import { Headcount } from "./headcount.js";
import { RemoteCrew } from "./remote-crew.js";
import { Session } from "./session.js";
import { Shipper } from "./shipper.js";

/** The kinds of device that the names mean on any worker. Every device of such a kind then serves, whatever its id. */
export async function remoteRoster(
  url: string,
  names: readonly string[],
  purpose: unknown,
  tell?: Tell,
): Promise<Roster> {
  const session = await Session.open(url, purpose, tell);
  const [shipper, headcount] = [new Shipper(session.depot), new Headcount(session, names)];
  const teams = new Map<string, Team>();
  return {
    teams() {
      const able = headcount.take();
      for (const name of names) {
        for (const device of able.flatMap(([, { devices }]) =>
          devicesNamed(
            name,
            devices.map(({ info }) => info),
          ),
        )) {
          const kind = kindOf(device);
          if (!teams.has(kind))
            teams.set(kind, { name, device, crew: new RemoteCrew(session, shipper, kind), isRemote: true });
        }
      }
      return [...teams.values()];
    },
    close: () => session.close(),
  };
}
