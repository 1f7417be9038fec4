import { setImmediate } from "node:timers/promises";
import { InputError, type KernelOptions, openTuner, type Resident, type Tuner } from "../../index.js";
import { type Activity, Lane, Offer } from "./lane.js";
import { type Described, type Operation, refusalOf, type Scalars } from "./operation.js";
import { inOrder, type Use } from "./order.js";
import type { Payload } from "./payload.js";

export interface PipelineOptions {
  /** Default: ["c"]. */
  readonly devices?: readonly string[] | undefined;
  /** For the kernels that tune themselves. */
  readonly tuning?: KernelOptions | undefined;
  /** The folder of the store and the build cache. */
  readonly home?: string | undefined;
}

/**
 * Opens devices for tasks, which are ordered by the data that they use.
 *
 * @example
 * const pipeline = await openPipeline({ devices: ["c", "opencl"] });
 * pipeline.submit(fourierTransform, { src: images, dst: spectra });
 * const result = await pipeline.read(spectra, (data) => data.slice());
 */
export async function openPipeline({ devices = ["c"], tuning, home }: PipelineOptions = {}): Promise<Pipeline> {
  if (!Array.isArray(devices) || devices.length === 0) throw new InputError('devices must be a list, such as ["c"].');
  const tuners: Tuner[] = [];
  try {
    for (const wanted of new Set(devices)) {
      const tuner = await openTuner(wanted, { home });
      if (tuners.some(({ device }) => device.id === tuner.device.id)) await tuner.close();
      else tuners.push(tuner);
    }
  } catch (error) {
    for (const tuner of tuners) await tuner.close();
    throw error;
  }
  // Other devices slow a kernel by their work, which is no reason to tune it again.
  return new Pipeline(tuners.map((tuner) => new Lane({ tuner, tuning: { retune: false, ...tuning }, home })));
}

export class Pipeline {
  private readonly offers = new Map<Operation, Map<string, readonly Offer[]>>();
  private readonly pending = new Set<Promise<unknown>>();
  private failure: { readonly error: unknown } | undefined;

  constructor(private readonly lanes: readonly Lane[]) {}

  /** What has run where. */
  get activities(): Activity[] {
    const offers = [...this.offers.values()].flatMap((byData) => [...byData.values()].flat());
    return offers.map(({ activity }) => activity).filter(({ tasks }) => tasks > 0);
  }

  /** Throws at once if no device can take this data. The promise may be ignored: what depends on a failure fails too. */
  submit<N extends string>(
    operation: Operation<N>,
    payloads: Readonly<Record<N, Payload>>,
    scalars: Scalars = {},
  ): Promise<void> {
    const missing = Object.keys(operation.scalars ?? {}).find((name) => typeof scalars[name] !== "number");
    if (missing) throw new InputError(`${operation.name} needs a number for ${missing}.`);
    const named = Object.entries<Payload>(payloads);
    const offers = this.offersFor(operation, Object.fromEntries(named.map(([name, { logical }]) => [name, logical])));
    const uses = new Map(named.map(([name, payload]) => [name, [payload, operation.takes[name as N][0]] as const]));
    return this.track(inOrder([...uses.values()], () => this.dispatch(offers, uses, scalars)));
  }

  /** Lets the host look at a payload, after the tasks so far and before any that change it. */
  read<T>(payload: Payload, look: (data: Float32Array) => T | Promise<T>): Promise<T> {
    return this.track(inOrder([[payload, "read"]], () => look(payload.data)));
  }

  /** Lets the host change a payload, after the tasks so far and before later ones. */
  write<T>(payload: Payload, change: (data: Float32Array) => T): Promise<T> {
    return this.track(inOrder([[payload, "write"]], () => change(payload.data)));
  }

  /** Waits for all tasks, and throws the first failure. */
  async finish(): Promise<void> {
    while (this.pending.size > 0) await Promise.allSettled(this.pending);
    if (this.failure) throw this.failure.error;
  }

  /** Waits for all tasks, and frees the devices. Read sums before this. */
  async close(): Promise<void> {
    await this.finish().catch(() => {});
    for (const { station } of this.lanes) await station.tuner.close();
  }

  private track<T>(task: Promise<T>): Promise<T> {
    this.pending.add(task);
    task
      .catch((error: unknown) => {
        this.failure ??= { error };
      })
      .then(() => this.pending.delete(task));
    return task;
  }

  private offersFor(operation: Operation, data: Described): readonly Offer[] {
    const key = JSON.stringify(data);
    const known = this.offers.get(operation) ?? new Map<string, readonly Offer[]>();
    if (known.has(key)) return known.get(key)!;
    const refusal = refusalOf(operation, data);
    if (refusal) throw new InputError(`${operation.name} refuses this data: ${refusal}.`);
    const reasons: string[] = [];
    const offers = this.lanes.flatMap((lane) => {
      const { device } = lane.station.tuner;
      for (const strategy of operation.strategies) {
        const reason = strategy.refusal(device, data);
        if (!reason) return new Offer(lane, operation.name, strategy, data);
        reasons.push(`Not ${strategy.name} on ${device.id}: ${reason}.`);
      }
      return [];
    });
    if (offers.length === 0) throw new InputError(`no device can do ${operation.name}. ${reasons.join(" ")}`);
    this.offers.set(operation, known.set(key, offers));
    return offers;
  }

  private dispatch(offers: readonly Offer[], uses: ReadonlyMap<string, Use>, scalars: Scalars): Promise<void> {
    const now = performance.now();
    const offer = offers.reduce((best, each) => (each.finishAt(now) < best.finishAt(now) ? each : best));
    const { lane, expectedMs } = offer;
    const { tuner } = lane.station;
    // Devices on the host's cores would spoil each other's timings.
    const held =
      offer.isTuning && tuner.device.cpu ? this.lanes.filter(({ station }) => station.tuner.device.cpu) : [lane];
    offer.given++;
    lane.backlogMs += expectedMs;
    lane.freeAt = Math.max(now, lane.freeAt) + expectedMs;
    const done = Promise.all(held.map(({ queue }) => queue)).then(async () => {
      // Tasks on `c` never wait, and other devices and compilers answer only through the event loop.
      await setImmediate();
      try {
        await offer.run(Object.fromEntries([...uses].map(([name, use]) => [name, bufferFor(tuner, use)])), scalars);
      } finally {
        lane.backlogMs -= expectedMs;
        lane.freeAt = performance.now() + lane.backlogMs;
      }
    });
    for (const each of held) each.queue = done.catch(() => {});
    return done;
  }
}

function bufferFor(tuner: Tuner, [{ data, memory }, access]: Use): Float32Array | Resident<Float32Array> {
  if (access !== "add" || !tuner.device.limits) return data;
  if (!memory.parts.has(tuner)) memory.parts.set(tuner, tuner.buffer(Float32Array, data.length));
  return memory.parts.get(tuner)!;
}
