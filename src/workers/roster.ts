import type { DeviceInfo } from "../devices/device.js";
import type { Crew } from "./crew.js";

/** None of the devices of one kind can do the work, for reasons of their own. Other kinds may. */
export class Unfit extends Error {}

/** The devices of one kind. */
export interface Team {
  /** The user's name for the first of them. */
  readonly name: string;
  readonly device: DeviceInfo;
  readonly crew: Crew;
  readonly isRemote: boolean;
}

/** The devices that a tuner may use. */
export interface Roster {
  /** One for each kind that it has met so far. */
  teams(): readonly Team[];
  close(): Promise<void>;
}
