import type { DeviceInfo } from "../devices/device.js";
import { messageOf } from "../errors/input-error.js";
import { homeFolder } from "../files/home.js";
import { makeScratch, removeScratch } from "../files/scratch.js";
import { tune } from "../tuning/tune.js";
import { checksFor } from "./checks.js";

export interface Verdict {
  readonly name: string;
  /** `null` if the check passed. */
  readonly fault: string | null;
}

/** Tunes a small problem for each feature on a device that runs CUDA. Nothing comes from the store, or stays in it. */
export async function* selfTest(device: DeviceInfo): AsyncGenerator<Verdict> {
  const home = makeScratch(homeFolder());
  try {
    for (const { name, problem, fault } of checksFor(device)) {
      const tuning = tune(problem, { device: device.id, strategy: "exhaustive", home });
      yield { name, fault: (await tuning.then(({ results }) => fault(results)).catch(messageOf)) ?? null };
    }
  } finally {
    removeScratch(home);
  }
}
