import { InputError } from "../errors/input-error.js";
import { pruneCache } from "../files/cache-bound.js";
import { homeFolder, privateFolder } from "../files/home.js";
import { isProblem, type Problem } from "../problem/problem.js";
import type { Configuration } from "../space/parameter.js";
import { Channel } from "../workers/channel.js";
import { deviceNamesIn } from "../workers/naming.js";
import { chooseDevice } from "../workers/survey.js";
import { assignmentOf } from "./assignment.js";
import type { TuneOptions } from "./options.js";
import { Rounds } from "./rounds.js";
import { Run } from "./run.js";
import { setUp } from "./setup.js";
import { type Tuning, unbegun } from "./tuning.js";

const HEAD_START = 3;

/**
 * Finds a problem's fastest correct configuration. Candidates run in child processes, so one that crashes or hangs
 * is only a result; and each result is stored as it arrives, so calling again resumes.
 *
 * @example
 * const { best } = await tune(problem, { budget: "30s" });
 * console.log(best?.configuration, best?.timeMs);
 */
export function tune<C extends Configuration>(problem: Problem<C>, options?: TuneOptions): Promise<Tuning<C>>;
export async function tune(given: Problem, options: TuneOptions = {}): Promise<Tuning> {
  if (!isProblem(given)) throw new InputError("tune takes a problem from defineProblem or loadProblem.");
  const names = deviceNamesIn(options.device ?? given.run?.device);
  return tuneEach(new Map((names.length > 0 ? names : [undefined]).map((name) => [name, given])), options);
}

/** The problem for each name of a device. The suite has a different one for each back end. */
export async function tuneEach(
  problems: ReadonlyMap<string | undefined, Problem>,
  options: TuneOptions,
): Promise<Tuning> {
  const [[name, problem]] = [...problems] as [[string | undefined, Problem]];
  const tuning = await (isOneDevice([...problems.keys()], options)
    ? tuneAlone(problem, name, options)
    : (await import("./fleet.js")).tuneFleet(problems, options));
  pruneCache(privateFolder(homeFolder(options.home), "builds"));
  return tuning;
}

/** Whether the names mean one device, of this machine. */
export function isOneDevice(names: readonly (string | undefined)[], { redis }: TuneOptions): boolean {
  return names.length === 1 && redis === undefined && !/:all$/i.test(names[0] ?? "");
}

async function tuneAlone(given: Problem, device: string | undefined, options: TuneOptions): Promise<Tuning> {
  const started = performance.now();
  const { problem, settings } = await assignmentOf(given, device, options);
  const { signal = new AbortController().signal } = options;
  // Processes take a while to start, so the first few do that while the problem is being set up.
  const channels = Array.from({ length: problem.language === "js" ? 1 : HEAD_START }, () => new Channel(settings.home));
  const close = (): Promise<unknown> => Promise.all(channels.map((channel) => channel.close()));
  signal.addEventListener("abort", close);
  try {
    if (signal.aborted) await close();
    // A child looks for the device while this process works out the reference.
    const choosing = chooseDevice(channels[0]!, problem.language, device);
    const setup = await setUp(problem, settings, choosing, { signal }).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    if (!setup || signal.aborted) return unbegun(problem, started);
    return await new Run(setup, settings, options, new Rounds(setup, settings.goal, channels), started).complete();
  } finally {
    signal.removeEventListener("abort", close);
    await close();
  }
}
