import { random } from "kernelsmith";

export const n = 1024;
export const signal = random(Float32Array, n);
