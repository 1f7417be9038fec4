import type { DeviceInfo } from "../devices/device.js";
import type { Recording } from "../problem/recording.js";
import { isRelated } from "../search/priors.js";
import { mayGuide } from "./experience.js";

/** A run on a different device, as far as it has come. */
export type Peer = () => Recording;

/** Starting a strategy again costs a fit, so it waits until its peers know this many times as much. */
const GROWTH = 1.6;

/** The runs that go on beside one, as its priors. */
export class Peers {
  private heard: number = 0;

  /** `all` may grow, and `own` is among them. */
  constructor(
    private readonly all: readonly Peer[],
    private readonly own: Peer,
    private readonly device: DeviceInfo,
  ) {}

  /** What they have found, if that is much more than at the last time. */
  news(): Recording[] | undefined {
    const others = this.all.filter((peer) => peer !== this.own).map((peer) => peer());
    const known = others.reduce((sum, { results }) => sum + results.length, 0);
    if (known <= GROWTH * this.heard) return undefined;
    const priors = others.filter((other) => isRelated(other, this.own()) && mayGuide(other, this.device));
    if (priors.length === 0) return undefined;
    this.heard = known;
    return priors.map((prior) => ({ ...prior, results: [...prior.results] }));
  }
}
