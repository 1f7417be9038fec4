import { describeConfiguration } from "../space/parameter.js";
import type { SpaceAnalysis } from "./analysis.js";

type Facts = Pick<SpaceAnalysis, "kernel" | "device" | "size" | "file">;

export function titleOf({ kernel = "A kernel", device, size }: Facts): string {
  const input = describeConfiguration(size ?? {});
  return `${kernel}${device ? ` on ${device}` : ""}${input ? `, ${input}` : ""}`;
}

/** A name for each recording, from the first fact that tells them all apart. */
export function labelsOf(spaces: readonly Facts[]): string[] {
  const namings: ((space: Facts, index: number) => string | undefined)[] = [
    ({ device }) => device,
    ({ size }) => describeConfiguration(size ?? {}),
    ({ file }) => file?.split(/[\\/]/).at(-1),
    titleOf,
    ({ file }) => file,
    (space, index) => `${index + 1}. ${titleOf(space)}`,
  ];
  return namings
    .map((naming) => spaces.map((space, index) => naming(space, index) ?? ""))
    .find((labels) => !labels.includes("") && new Set(labels).size === labels.length)!;
}
