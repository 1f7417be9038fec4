import { Failure, type LaunchArgument } from "../../devices/device.js";
import { execute } from "../../devices/job.js";
import { release, Workshop } from "../../runtime/workshop.js";
import { type Random, seededRandom } from "../../space/random.js";
import type { Site } from "../engine/site.js";
import { permutationOf } from "./permutation.js";
import { predictions } from "./predictions.js";
import type { Observation } from "./regression.js";
import type { Target } from "./target.js";

/** The model is for choosing among good plans, so the fit is on those that the guesses put within this of the best. */
const PLAUSIBLE = 1.6;
const LAUNCHES = 2;

/** A shape of about `bytes`, of rank 2 to 6, with extents that are round, odd or tiny, and an order of its axes. */
export function randomCase(random: Random, bytes: number, elementBytes: number): { shape: number[]; axes: number[] } {
  const rank = 2 + random.below(5);
  const unit = random.pick([1, 16]);
  const shape: number[] = [];
  for (let left = bytes / elementBytes; shape.length < rank; left /= shape.at(-1)!) {
    const extent = left ** (1 / (rank - shape.length)) * (shape.length < rank - 1 ? 3 ** (2 * random.float() - 1) : 1);
    shape.push(Math.max(1, extent < unit ? Math.floor(extent) : unit * Math.floor(extent / unit)));
  }
  const axes = random.shuffle([...shape.keys()]);
  return { shape: random.shuffle(shape), axes: axes.every((axis, place) => axis === place) ? axes.reverse() : axes };
}

/** Times plausible plans for random permutations. */
export async function calibrate(site: Site, target: Target): Promise<Observation[]> {
  const { platform, device: info } = site;
  const { shapes, each } = target.calibration;
  const most = Math.min(target.calibration.bytes, info.limits?.bufferBytes ?? Infinity);
  const random = seededRandom(0);
  const buffers = new Map(["src", "dst"].map((name) => [name, platform.device.allocate(most)]));
  const observations: Observation[] = [];
  try {
    // Pages that have never been written are all one page of zeros, which is always in the cache.
    for (const buffer of buffers.values()) buffer.write(0, new Uint8Array(most).fill(1));
    for (let index = 0; index < shapes; index++) {
      const { shape, axes } = randomCase(
        random,
        most / 2 ** (index % 4 === 0 ? 8 * random.float() : random.float()),
        4,
      );
      const permutation = permutationOf(shape, axes, 4);
      if (permutation.bytes > most) continue;
      const workshop = await Workshop.open(platform, target.problem(permutation));
      const [best, ...others] = predictions(target, target.guesses, permutation, workshop.space);
      const plausible = random.shuffle(others.filter(({ timeMs }) => timeMs < PLAUSIBLE * best!.timeMs));
      for (const { configuration } of [best!, ...plausible].slice(0, each)) {
        try {
          const variant = await workshop.build(configuration);
          const args = variant.job.args.map((arg) => ({ ...arg, buffer: buffers.get(arg.name) }) as LaunchArgument);
          let timeMs = Infinity;
          for (let launch = 0; launch < LAUNCHES; launch++)
            timeMs = Math.min(timeMs, await execute(platform.device, variant, args));
          release(variant);
          if (timeMs > 0) observations.push({ features: target.features(permutation, configuration), timeMs });
        } catch (error) {
          if (!(error instanceof Failure) || error.lost) throw error;
        }
      }
    }
  } finally {
    for (const buffer of buffers.values()) buffer.release();
  }
  return observations;
}
