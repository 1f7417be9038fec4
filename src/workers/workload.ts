import { bufferIn, type Job } from "../devices/job.js";
import { digestOfBytes } from "../files/digest.js";
import { type BufferArgument, startsUniform } from "../problem/arguments.js";
import { bytesOf } from "../problem/elements.js";
import type { Expectation } from "../problem/expectation.js";
import { valuesIn } from "../problem/plan.js";
import type { BufferPlan, Shipment } from "./protocol.js";
import { errorAfter } from "./verdict.js";

/** A problem's buffers, ready to be sent to any number of processes. */
export interface Workload {
  readonly plans: readonly BufferPlan[];
  /** The bytes that the plans announce, in order. */
  readonly shipments: readonly Uint8Array[];
  /**
   * Checks by a user's function, which stays in the tuner's process, and measurements of error. It throws if an output is
   * wrong, and gives the error, if that is measured.
   */
  readonly judge?: ((job: Job, read: (name: string) => Promise<Uint8Array>) => Promise<number | undefined>) | undefined;
  /** The buffers' total size. */
  readonly bytes: number;
}

/** An output holds one value throughout, so a piece of it is enough to send. */
const OUTPUT_PIECE_BYTES = 2 ** 20;

export function workloadOf(
  buffers: ReadonlyMap<string, BufferArgument>,
  expectations: readonly Expectation[],
): Workload {
  const shipments: Uint8Array[] = [];
  const ship = (bytes: Uint8Array): Shipment => {
    shipments.push(bytes);
    return { length: bytes.length, digest: digestOfBytes(bytes) };
  };
  const plans = [...buffers].map(([name, { type, access, data }]): BufferPlan => {
    const initial = ship(startsUniform(access) ? bytesOf(data).subarray(0, OUTPUT_PIECE_BYTES) : bytesOf(data));
    const plain = expectations.find((each) => each.name === name && !isCustom(each));
    const expected = plain && { ...ship(bytesOf(plain.expected)), comparison: plain.comparison };
    return { name, type, access, bytes: data.byteLength, initial, expected };
  });
  const custom = expectations.filter(isCustom);
  const judge: Workload["judge"] =
    custom.length > 0
      ? (job, read) => errorAfter(custom, async (name) => valuesIn(bufferIn(job, name), await read(name)))
      : undefined;
  return { plans, shipments, judge, bytes: plans.reduce((sum, { bytes }) => sum + bytes, 0) };
}

/** What the plans announce, in the order of a workload's `shipments`. */
export function announcedIn(plans: readonly BufferPlan[]): Shipment[] {
  return plans.flatMap(({ initial, expected }) => (expected ? [initial, expected] : [initial]));
}

function isCustom({ comparison, metric }: Expectation): boolean {
  return (comparison.compare ?? metric) !== undefined;
}
