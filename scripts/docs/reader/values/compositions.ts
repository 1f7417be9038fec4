import { random } from "kernelsmith";

export const n = 8192;
export const data = random(Float32Array, n);
