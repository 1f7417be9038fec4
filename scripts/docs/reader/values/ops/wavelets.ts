export const image = new Float32Array(4096 * 4096);
export const sound = new Int16Array(48_000);
