import { readFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../../files/digest.js";
import { privateFolder } from "../../files/home.js";
import { writeWhole } from "../../files/write.js";
import type { Site } from "../engine/site.js";
import { calibrate } from "./calibration.js";
import { fittedWeights, type Weights } from "./regression.js";
import type { Target } from "./target.js";

/** docs/store.md describes the file. */
const VERSION = 1;

const fits = new WeakMap<Site, Promise<Weights>>();

/** The weights for a device: from the store, or else fitted now and stored. */
export function fitOf(site: Site, target: Target, again: boolean = false): Promise<Weights> {
  if (again || !fits.has(site))
    fits.set(site, Promise.resolve((again ? undefined : storedFit(site, target)) ?? fit(site, target)));
  return fits.get(site)!;
}

/** A file that is damaged, or has other features than today's, is as good as none. */
export function storedFit(site: Site, { guesses }: Target): Weights | undefined {
  try {
    const { version, weights } = JSON.parse(readFileSync(pathOf(site), "utf8"));
    return version === VERSION && Object.keys(guesses).every((name) => weights[name] >= 0) ? weights : undefined;
  } catch {
    return undefined;
  }
}

async function fit(site: Site, target: Target): Promise<Weights> {
  const weights = fittedWeights(target.guesses, await site.agenda.inTurn(() => calibrate(site, target)));
  try {
    writeWhole(pathOf(site), JSON.stringify({ version: VERSION, device: site.device.name, weights }));
  } catch {
    // The next process will fit it again.
  }
  return weights;
}

function pathOf({ home, device: { name, driver, settings } }: Site): string {
  return join(privateFolder(home, "results"), `permute-model-${digestOf([name, driver, settings])}.json`);
}
