export const [src, dst] = [new Uint8Array(16 * 1_000_003), new Uint8Array(16 * 1_000_003)];
