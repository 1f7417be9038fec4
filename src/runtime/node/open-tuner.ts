import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { backEndNamed, findingOf } from "../../devices/back-ends.js";
import type { Device } from "../../devices/device.js";
import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { Mishap } from "../../errors/mishap.js";
import { homeFolder } from "../../files/home.js";
import { strategyNamed } from "../../search/strategies.js";
import { candidateOf } from "../../tuning/candidate.js";
import { inDialectOf, rewrittenFor } from "../../tuning/dialect.js";
import { Sources } from "../../tuning/sources.js";
import { deviceAmong } from "../../workers/survey.js";
import type { Platform } from "../platform.js";
import { Tuner } from "../tuner.js";
import { journalShelf } from "./journal-shelf.js";
import { asLoss } from "./loss.js";
import { Quarters } from "./quarters.js";
import { childVetter } from "./vetter.js";

export interface TunerOptions {
  /** The folder of the store and the build cache. Default: `KERNELSMITH_HOME`, else the user's cache folder. */
  readonly home?: string | undefined;
}

/** More compilers than this would take too much from the application. */
const MAX_PARALLEL = 4;

/**
 * Opens a device in this process: "c", "js", "opencl", "cuda", "webgpu", or an id from `kernelsmith devices`.
 * A candidate that segfaults or hangs here takes the application with it, unless its kernel has `vet`.
 *
 * @example
 * const tuner = await openTuner("c");
 * const scale = tuner.kernel(problem);
 * for (const x of batches) await scale({ y, x });
 */
export async function openTuner(wanted: string, options: TunerOptions = {}): Promise<Tuner> {
  requireKnownKeys("openTuner's options", options, ["home"]);
  return new Tuner(await openPlatform(String(wanted), homeFolder(options.home)));
}

export async function openPlatform(wanted: string, home: string): Promise<Platform> {
  const entry = backEndNamed(wanted);
  const quarters = new Quarters(home);
  try {
    const device = await quarters.build(async () => {
      const found = deviceAmong(entry.name, await findingOf(entry, quarters), wanted);
      return buildingIn(quarters, await (await entry.load()).open(found, quarters));
    });
    const { info } = device;
    return {
      device,
      // A device that builds several together needs only one compiler for them.
      parallel: device.precompile
        ? MAX_PARALLEL
        : Math.max(1, Math.min(MAX_PARALLEL, Math.floor(availableParallelism() / 2))),
      defaults: { frozen: process.env.KERNELSMITH_FROZEN === "1", verbose: process.env.KERNELSMITH_VERBOSE === "1" },
      rewritten: (given) => rewrittenFor(entry.name, given, "application"),
      async load(given) {
        const problem = inDialectOf(entry.name, given);
        if (!entry.languages.includes(problem.language)) {
          throw new InputError(`the ${entry.name} device cannot run a kernel in ${problem.language}.`);
        }
        const sources = new Sources(problem);
        return (configuration) => candidateOf(problem, sources, configuration).job;
      },
      shelf: (name, problem) => journalShelf(home, name, problem, info),
      pause: () => setImmediate(),
      strategyNamed,
      vetter: (timeoutMs) => childVetter({ home: quarters.home, device: info, timeoutMs }),
      close() {
        device.close();
        quarters.close();
      },
    };
  } catch (error) {
    quarters.close();
    // Those who can do without a device expect this of one that cannot be had.
    throw error instanceof Mishap ? new InputError(error.message) : error;
  }
}

function buildingIn(quarters: Quarters, device: Device): Device {
  return { ...device, compile: (program) => quarters.build(() => device.compile(program)).catch(asLoss) };
}
