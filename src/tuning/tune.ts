import { pruneBuilds } from "../devices/build-cache.js";
import { InputError } from "../errors/input-error.js";
import { privateFolder } from "../files/home.js";
import { isProblem, type Problem } from "../problem/problem.js";
import { requireRelated } from "../search/priors.js";
import type { Configuration } from "../space/parameter.js";
import { Channel } from "../workers/channel.js";
import { aimed } from "./aimed.js";
import { rewrittenFor } from "./dialect.js";
import { settingsOf, type TuneOptions } from "./options.js";
import { Run } from "./run.js";
import { setUp } from "./setup.js";
import type { Tuning } from "./tuning.js";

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
  const started = performance.now();
  if (!isProblem(given)) throw new InputError("tune takes a problem from defineProblem or loadProblem.");
  const { problem: whole, goal } = aimed(given, options);
  const settings = settingsOf(options, given.run, goal);
  const problem = await rewrittenFor(settings.device, whole);
  for (const [index, prior] of settings.priors.entries()) requireRelated(`${index + 1}`, prior, [problem]);
  const { signal = new AbortController().signal } = options;
  // Processes take a while to start, so the first few do that while the problem is being set up.
  const channels = Array.from({ length: problem.language === "js" ? 1 : HEAD_START }, () => new Channel(settings.home));
  const close = (): Promise<unknown> => Promise.all(channels.map((channel) => channel.close()));
  signal.addEventListener("abort", close);
  try {
    if (signal.aborted) await close();
    const setup = await setUp(problem, settings, channels[0]!, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    if (setup && !signal.aborted) return await new Run(setup, settings, options, channels, started).complete();
    const nothing = { best: null, baseline: null, results: [], checked: false, notes: [] };
    return { ...nothing, parameters: problem.parameters, stoppedBy: "aborted", elapsedMs: performance.now() - started };
  } finally {
    signal.removeEventListener("abort", close);
    await close();
    pruneBuilds(privateFolder(settings.home, "builds"));
  }
}
