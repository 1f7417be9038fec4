import { counted } from "../../problem/figures.js";
import { devicesNamed } from "../../workers/naming.js";
import type { Presence } from "../protocol.js";
import type { Session } from "./session.js";

/** Finds the workers that have one of the named devices, and tells the user when their number changes. */
export class Headcount {
  private said: string | undefined;

  constructor(
    private readonly session: Session,
    private readonly names: readonly string[],
  ) {}

  /** By their ids. */
  take(): [string, Presence][] {
    const { session, names } = this;
    const all = [...session.workers].sort(([, a], [, b]) => a.name.localeCompare(b.name));
    const offers = ({ devices }: Presence): boolean =>
      names.some(
        (name) =>
          devicesNamed(
            name,
            devices.map(({ info }) => info),
          ).length > 0,
      );
    const able = all.filter(([, presence]) => offers(presence));
    const note = this.noteOn(
      able.length,
      all.map(([, presence]) => presence),
    );
    if (note !== this.said && session.connection.isUp) {
      this.said = note;
      session.tell(note);
    }
    return able;
  }

  private noteOn(able: number, all: readonly Presence[]): string {
    const [{ shown }, wanted] = [this.session.connection.address, this.names.join(" or ")];
    if (able > 0) return `${counted(able, "worker")} at ${shown}.`;
    if (all.length === 0) return `Waiting for a worker. Start one with: kernelsmith worker --redis ${shown}`;
    const offered = new Set(all.flatMap(({ devices }) => devices.map(({ info }) => `${info.id} (${info.name})`)));
    return `Waiting for a worker with ${wanted}. Those at ${shown} have: ${[...offered].join(", ")}.`;
  }
}
