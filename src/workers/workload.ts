import { digestOfBytes } from "../files/digest.js";
import { type BufferArgument, startsUniform } from "../problem/arguments.js";
import { bytesOf } from "../problem/elements.js";
import type { Expectation } from "../problem/expectation.js";
import type { BufferPlan, Shipment } from "./protocol.js";

/** A problem's buffers, ready to be sent to any number of processes. */
export interface Workload {
  readonly plans: readonly BufferPlan[];
  /** The bytes that the plans announce, in order. */
  readonly shipments: readonly Uint8Array[];
  /** Checks by a user's function, which stays in this process, and measurements of error. */
  readonly custom: readonly Expectation[];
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
  return { plans, shipments, custom, bytes: plans.reduce((sum, { bytes }) => sum + bytes, 0) };
}

function isCustom({ comparison, metric }: Expectation): boolean {
  return (comparison.compare ?? metric) !== undefined;
}
