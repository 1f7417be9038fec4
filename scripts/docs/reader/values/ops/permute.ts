export const [src, dst] = [new Float32Array(384 * 355 * 384), new Float32Array(384 * 355 * 384)];
export const [nhwc, nchw] = [new Uint8Array(8 * 224 * 224 * 3), new Uint8Array(8 * 224 * 224 * 3)];
