export const [src, dst] = [new Float32Array(384 * 355 * 384), new Float32Array(384 * 355 * 384)];
