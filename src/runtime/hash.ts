/**
 * 64 bits from a value's JSON, by two multiplicative hashes. Browsers have SHA-256 only as a promise, and only on
 * secure pages. Stored choices are filed under these, so it must never change.
 */
export function hashOf(value: unknown): string {
  const text = JSON.stringify(value);
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ low, 0x85ebca6b);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}
