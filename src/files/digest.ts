import { createHash } from "node:crypto";

/** `Hash.update` refuses 2 GiB and more at once. */
const CHUNK_BYTES = 2 ** 30;

/** 128 bits of SHA-256, in hexadecimal. Stored results are filed under these, so it must never change. */
export function digestOfBytes(bytes: Uint8Array): string {
  const hash = createHash("sha256");
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    hash.update(bytes.subarray(start, start + CHUNK_BYTES));
  }
  return hash.digest("hex").slice(0, 32);
}

/** The digest of a value's JSON. */
export function digestOf(value: unknown): string {
  return digestOfBytes(Buffer.from(JSON.stringify(value)));
}
