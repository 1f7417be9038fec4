import { Failure } from "../devices/device.js";
import type { Result } from "../problem/result.js";
import { type Configuration, describeConfiguration, keyOf } from "../space/parameter.js";
import { seededRandom } from "../space/random.js";
import type { Group } from "../store/groups.js";
import type { Examiner } from "./examiner.js";
import { failureOf, type Logbook, successOf } from "./logbook.js";
import type { Rules } from "./options.js";
import { release, type Variant, type Workshop } from "./workshop.js";

/** A configuration that a size could begin with, and why. */
export interface Hope {
  readonly configuration: Configuration | undefined;
  readonly reason: string;
  /** The similar group whose best it is. */
  readonly lender?: Group | undefined;
}

export interface Opening extends Pick<Hope, "reason" | "lender"> {
  readonly variant: Variant;
  /** The configurations that failed before it. */
  readonly failures: readonly Result[];
}

const MAX_ATTEMPTS = 32;

/** The likeliest configurations for a size, and after them all others. `blind`: the check would pass almost anything. */
export function* hopesOf(
  workshop: Workshop,
  logbook: Logbook,
  rules: Rules,
  { borrow, blind }: { readonly borrow: boolean; readonly blind: boolean },
): Generator<Hope> {
  const { group, groups } = logbook;
  const { space, problem } = workshop;
  const bestOf = (of: Group | undefined): Configuration | undefined => of?.best?.result.configuration;
  const others = groups.around(group);
  const lender = borrow && !group.best ? others.find(({ size }) => rules.isSimilar(group.size, size)) : undefined;
  if (blind) yield { configuration: problem.defaults, reason: "the defaults" };
  yield { configuration: logbook.leader?.result.configuration ?? bestOf(group), reason: "the best so far" };
  yield { configuration: bestOf(lender), reason: `borrowed from ${describeConfiguration(lender?.size ?? {})}`, lender };
  const start = rules.start?.(group.size);
  // A shipped choice may be out of date, and that must not fail the call.
  if (start && !space.pointOf(start)) {
    logbook.tell("restarted", successOf(start), "what start gave is not a configuration of this problem");
  }
  yield { configuration: start, reason: "given by start" };
  // What a frozen kernel uses must not depend on sizes that are unlike its own.
  if (!rules.frozen) yield { configuration: bestOf(others[0]), reason: "the best of the nearest size" };
  yield { configuration: problem.defaults, reason: "the defaults" };
  for (const point of space.shuffled(seededRandom(rules.seed))) {
    yield { configuration: space.configuration(point), reason: "the first that works" };
  }
}

/** The first of the hopes that builds and is right. */
export async function openingOf(hopes: Iterable<Hope>, workshop: Workshop, examiner: Examiner): Promise<Opening> {
  const { space } = workshop;
  const tried = new Set<string>();
  const failures: Result[] = [];
  for (const hope of hopes) {
    const point = hope.configuration && space.pointOf(hope.configuration);
    if (!point || tried.has(keyOf(point))) continue;
    if (tried.add(keyOf(point)).size > MAX_ATTEMPTS) break;
    const configuration = space.configuration(point);
    let variant: Variant | undefined;
    try {
      variant = await workshop.build(configuration);
      await examiner.admit(variant);
      return { ...hope, variant, failures };
    } catch (error) {
      if (variant) release(variant);
      if (!(error instanceof Failure) || error.lost) throw error;
      failures.push(failureOf(configuration, error));
    }
  }
  const { status, configuration, message } = failures[0]!;
  const first = `The first was a ${status}, at ${describeConfiguration(configuration)}: ${message}`;
  throw new Error(`none of the ${failures.length} configurations that were tried works. ${first}`);
}
