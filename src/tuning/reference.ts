import { Failure } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import { InputError } from "../errors/input-error.js";
import { digestOf, digestOfBytes } from "../files/digest.js";
import { isWritten } from "../problem/arguments.js";
import { bytesOf } from "../problem/elements.js";
import {
  callReference,
  type Expectation,
  expectationsOf,
  isReferenceKernel,
  problemOfReference,
} from "../problem/expectation.js";
import type { Language } from "../problem/kernel.js";
import { exactArguments, plain } from "../problem/plan.js";
import { buffersOf, type Problem, type ReferenceKernel } from "../problem/problem.js";
import type { Configuration } from "../space/parameter.js";
import { Channel } from "../workers/channel.js";
import type { Crew, Runner } from "../workers/crew.js";
import { chooseDevice } from "../workers/survey.js";
import { valuesOfOutputs, Worker, type WorkerSettings } from "../workers/worker.js";
import { workloadOf } from "../workers/workload.js";
import { type Candidate, candidateOf } from "./candidate.js";
import { inDialectOf } from "./dialect.js";
import { Sources } from "./sources.js";

/** What the outputs must be, and the reference's part of the fingerprint. */
export interface Answer {
  readonly expectations: readonly Expectation[];
  readonly identity: string | null;
}

/** Where a reference is worked out. */
export interface Grounds {
  readonly settings: Promise<WorkerSettings>;
  readonly signal: AbortSignal;
  /** The devices, if there are several or they are on other machines. */
  readonly crew?: Crew | undefined;
  readonly isRemote?: boolean | undefined;
  /** What references have given that do not run on the device, so that each runs once for all kinds. */
  readonly known?: Map<unknown, Promise<unknown>> | undefined;
}

/** A reference kernel is often the slow and plain one. */
const MIN_REFERENCE_LIMIT_MS = 600_000;

/** Works out the problem's reference. Arguments that depend on parameters have the values that they have in `first`. */
export async function answerOf(problem: Problem, first: Candidate, grounds: Grounds): Promise<Answer> {
  const { reference } = problem;
  if (reference === undefined || reference === null) {
    if (!problem.trustsDefaults) return { expectations: [], identity: null };
    const outputs = await outputsOfKernel(problem, problem, first.job, grounds);
    return {
      expectations: expectationsOf(problem, outputs),
      identity: digestOf(first.job.programs.map(({ source }) => source)),
    };
  }
  if (isReferenceKernel(reference)) return runKernel(problem, reference, first, grounds);
  const outputs = await once(reference, grounds, () => outputsOfReference(problem, first.configuration));
  const expectations = expectationsOf(problem, outputs);
  return {
    expectations,
    identity: digestOf(expectations.map(({ name, expected }) => [name, digestOfBytes(bytesOf(expected))])),
  };
}

/** What a reference gives that is a function, or the buffers themselves. */
export async function outputsOfReference(problem: Problem, configuration: Configuration): Promise<unknown> {
  const { reference } = problem;
  const contentsOf = (name: string): Uint8Array => bytesOf(buffersOf(problem).get(name)!.data);
  const args = Object.entries(exactArguments(problem, configuration)).map(([name, each]) => plain(name, each, {}));
  return typeof reference === "function" ? await callReference(reference, args, contentsOf) : reference;
}

async function runKernel(
  problem: Problem,
  reference: ReferenceKernel,
  first: Candidate,
  grounds: Grounds,
): Promise<Answer> {
  const trusted = inDialectOf(
    (await grounds.settings).device.id,
    problemOfReference(problem, reference, first.configuration),
  );
  const sources = new Sources(trusted);
  const { job } = candidateOf(trusted, sources, trusted.defaults!);
  const outputs = await outputsOfKernel(problem, trusted, job, grounds);
  // Its outputs may differ in the last bit from run to run, so its source stands for them. What it takes from `first`
  // is left out, since that changes with the lists of values.
  const own = candidateOf({ ...trusted, launch: reference.launch, args: {} }, sources, trusted.defaults!);
  return {
    expectations: expectationsOf(problem, outputs),
    identity: digestOf([sources.text, sources.entry, own.job.key]),
  };
}

/** What a job of `trusted` leaves in the problem's buffers. */
async function outputsOfKernel(problem: Problem, trusted: Problem, job: Job, grounds: Grounds): Promise<unknown> {
  const buffers = buffersOf(problem);
  const written = [...buffers].filter(([, { access }]) => isWritten(access)).map(([name]) => name);
  const settings = await grounds.settings;
  const timeoutMs = Math.max(settings.timeoutMs, MIN_REFERENCE_LIMIT_MS);
  const run = (runner: Runner): Promise<Record<string, Uint8Array>> =>
    runner.outputs(job, workloadOf(buffers, []), written);
  const other = trusted.language === problem.language ? undefined : trusted.language;
  try {
    const here = (): Promise<Record<string, Uint8Array>> =>
      runHere(run, { ...settings, timeoutMs }, other, grounds.signal);
    const outputs = await (other
      ? once(problem.reference, grounds, here)
      : (grounds.crew?.lend(timeoutMs, run) ?? here()));
    return valuesOfOutputs(job, outputs);
  } catch (error) {
    throw error instanceof Failure
      ? new InputError(
          `the ${trusted === problem ? "original" : "reference"} kernel failed (${error.status}): ${error.message}`,
        )
      : error;
  }
}

function once<T>(reference: unknown, { known }: Grounds, work: () => Promise<T>): Promise<T> {
  const outputs = (known?.get(reference) as Promise<T> | undefined) ?? work();
  known?.set(reference, outputs);
  return outputs;
}

/** In a process of its own. A kernel in an `other` language than the problem's gets the first device for that. */
async function runHere<T>(
  run: (runner: Runner) => Promise<T>,
  settings: WorkerSettings,
  other: Language | undefined,
  signal: AbortSignal,
): Promise<T> {
  const channel = new Channel(settings.home);
  const stop = (): void => void channel.close();
  signal.addEventListener("abort", stop);
  try {
    const device = other ? await chooseDevice(channel, other) : settings.device;
    return await run(new Worker({ ...settings, device }, () => signal, channel));
  } finally {
    signal.removeEventListener("abort", stop);
    await channel.close();
  }
}
