import { random } from "kernelsmith";

export const [width, height] = [256, 128];
export const image: Float32Array = random(Float32Array, width * height);

export function blurOnHost(src: Float32Array): Float32Array {
  return src.map((value, at) => {
    const x = at % width;
    return (src[x > 0 ? at - 1 : at] + value + src[x < width - 1 ? at + 1 : at]) / 3;
  });
}
