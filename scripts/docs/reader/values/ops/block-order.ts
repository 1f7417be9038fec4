export const image = new Uint8Array(1024 * 1024 * 3);
export const volume = new Float32Array(256 * 100 * 256);
export function visit(_x: number, _y: number): void {}
