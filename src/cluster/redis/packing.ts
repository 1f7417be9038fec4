// JSON that also holds typed arrays, and numbers that are not finite.
import type { Depot, Parcel } from "./depot.js";

type Special = { readonly $: "number"; readonly text: string } | { readonly $: string; readonly at: number };

/** Each attachment is base64, or waits in the depot. */
export interface Packed {
  readonly json: string;
  readonly attachments: readonly (string | Parcel)[];
}

/** Redis drops a listener whose messages pile up, so larger ones go round by the depot. */
const MAX_INLINE_BYTES = 2 ** 16;
const ARRAYS = {
  ...{ Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array },
  ...{ BigUint64Array, BigInt64Array, Float32Array, Float64Array },
} as Readonly<Record<string, new (buffer: ArrayBuffer) => ArrayBufferView>>;

export async function pack(value: unknown, depot: Depot): Promise<Packed> {
  const parts: Uint8Array[] = [];
  // A Buffer's own toJSON has been called already, so the holder is asked for the original.
  const json = JSON.stringify([value], function (this: Record<string, unknown>, key: string, item: unknown) {
    const original = this[key];
    if (typeof item === "number" && !Number.isFinite(item)) return { $: "number", text: String(item) };
    if (!ArrayBuffer.isView(original)) return item;
    const at = parts.push(new Uint8Array(original.buffer, original.byteOffset, original.byteLength)) - 1;
    return { $: Object.keys(ARRAYS).find((name) => original instanceof ARRAYS[name]!) ?? "Uint8Array", at };
  });
  const isLong = json.length > MAX_INLINE_BYTES;
  const attachments: (string | Parcel)[] = [];
  let room = MAX_INLINE_BYTES;
  for (const bytes of isLong ? [...parts, Buffer.from(json)] : parts) {
    room -= bytes.length;
    attachments.push(room >= 0 ? Buffer.from(bytes).toString("base64") : await depot.send(bytes));
  }
  return { json: isLong ? "" : json, attachments };
}

export async function unpack<T>({ json, attachments }: Packed, depot: Depot): Promise<T> {
  const parts: Uint8Array[] = [];
  for (const each of attachments)
    parts.push(typeof each === "string" ? Uint8Array.from(Buffer.from(each, "base64")) : await depot.collect(each));
  const [value] = JSON.parse(json || new TextDecoder().decode(parts.pop()), (_, item: Special | null) => {
    if (typeof item?.$ !== "string") return item;
    if ("text" in item) return Number(item.text);
    return "at" in item ? new ARRAYS[item.$]!(parts[item.at]!.buffer as ArrayBuffer) : item;
  }) as [T | null];
  return (value ?? undefined) as T;
}
