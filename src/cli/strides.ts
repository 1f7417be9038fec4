import type { DeviceInfo } from "../devices/device.js";
import { formatCount } from "../problem/figures.js";
import { measureStrides, type Strides } from "../rewrite/layouts/strides.js";
import { tell } from "./terminal.js";

export function stridesOf({ id }: DeviceInfo): Promise<Strides> {
  tell(`Measuring the strides of ${id}. They are stored, so only the first time is slow.`);
  return measureStrides(id);
}

export function describeStrides({ rates, steeringBits }: Strides): string[] {
  const row = (cells: readonly string[]): string => cells.map((cell) => cell.padStart(16)).join("");
  const millions = (rate: number): string => formatCount(Math.round(rate / 1e6));
  return [
    row(["Stride, bytes", "M requests/s", "at stride + 64"]),
    ...rates.map((each) => row([formatCount(each.bytes), millions(each.perSecond), millions(each.offsetPerSecond)])),
    steeringBits
      ? `For a profile's "global": "steeringBits": ${JSON.stringify(steeringBits)}`
      : "No stride stands out, so caches or a hashed address hide the banks. A profile needs no steeringBits.",
  ];
}
