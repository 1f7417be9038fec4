import { Failure } from "../devices/device.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { didYouMean } from "../errors/suggestion.js";
import { digestOf, digestOfBytes } from "../files/digest.js";
import { type BufferArgument, isBuffer } from "../problem/arguments.js";
import { checkOf } from "../problem/check.js";
import { comparisonOf } from "../problem/comparison.js";
import { ARRAY_TYPES, bytesOf, elementTypeOf, type TypedArray } from "../problem/elements.js";
import { generate } from "../problem/generators.js";
import { languageOf } from "../problem/kernel.js";
import { unpack } from "../problem/layout.js";
import type { Problem, ReferenceKernel } from "../problem/problem.js";
import { parameter } from "../space/parameter.js";
import { Channel } from "../workers/channel.js";
import { chooseDevice } from "../workers/survey.js";
import { Worker, type WorkerSettings } from "../workers/worker.js";
import { type Expectation, workloadOf } from "../workers/workload.js";
import { type Candidate, candidateOf } from "./candidate.js";
import { Source } from "./source.js";

/** What the outputs must be, and the reference's part of the fingerprint. */
export interface Answer {
  readonly expectations: readonly Expectation[];
  readonly identity: string | null;
}

/** A reference kernel is often the slow and plain one. */
const MIN_REFERENCE_LIMIT_MS = 600_000;

export function buffersOf({ args }: Problem): Map<string, BufferArgument> {
  return new Map(Object.entries(args).flatMap(([name, each]) => (isBuffer(each) ? [[name, each]] : [])));
}

/** Works out the problem's reference. Arguments that depend on parameters have the values that they have in `first`. */
export async function answerOf(
  problem: Problem,
  first: Candidate,
  settings: Promise<WorkerSettings>,
  signal: AbortSignal,
): Promise<Answer> {
  const { reference } = problem;
  if (reference === undefined || reference === null) return { expectations: [], identity: null };
  if (isKernel(reference)) return runKernel(problem, reference, first, await settings, signal);
  let outputs: unknown = reference;
  try {
    if (typeof reference === "function") outputs = await reference(argumentValues(problem, first) as never);
  } catch (error) {
    throw new InputError(`the reference function threw: ${messageOf(error)}`, { cause: error });
  }
  const expectations = expectationsOf(problem, outputs);
  return {
    expectations,
    identity: digestOf(expectations.map(({ name, expected }) => [name, digestOfBytes(bytesOf(expected))])),
  };
}

function isKernel(reference: object): reference is ReferenceKernel {
  const { kernel } = reference as Partial<ReferenceKernel>;
  return typeof kernel === "object" && kernel !== null && !("length" in kernel);
}

/** Buffers are copied when first read, so that a reference which works in place leaves the problem as it was. */
function argumentValues(problem: Problem, { job }: Candidate): object {
  const values = {};
  for (const argument of job.args) {
    if (argument.kind === "local") continue;
    let value: unknown;
    const get = (): unknown => {
      value ??=
        argument.kind === "value" ? unpack(argument.packed) : copyOf(buffersOf(problem).get(argument.name)!.data);
      return value;
    };
    Object.defineProperty(values, argument.name, { get, enumerable: true });
  }
  return values;
}

function copyOf(array: TypedArray): TypedArray {
  // A Node Buffer's `slice` does not copy.
  return Buffer.isBuffer(array) ? Buffer.from(array) : array.slice();
}

function expectationsOf(problem: Problem, outputs: unknown): Expectation[] {
  const buffers = buffersOf(problem);
  const isRecord =
    typeof outputs === "object" && outputs !== null && !Array.isArray(outputs) && !elementTypeOf(outputs);
  if (!isRecord || Object.keys(outputs).length === 0) {
    const name = [...buffers].find(([, { access }]) => access !== "input")?.[0] ?? "result";
    throw new InputError(`the reference must give the expected buffers by name, such as { ${name}: array }.`);
  }
  return Object.entries(outputs).map(([name, values]: [string, ArrayLike<number | bigint> | undefined]) => {
    const buffer = buffers.get(name);
    if (!buffer)
      throw new InputError(`the reference gives ${name}, which is not a buffer.${didYouMean(name, buffers.keys())}`);
    const check = checkOf(problem.check, name);
    const { length } = buffer.data;
    if (!values || !(values.length === length || (check.range && values.length < length))) {
      const advice = values && values.length < length ? " To check only a part, set check.range." : "";
      throw new InputError(
        `the reference gives ${values?.length ?? "no"} elements for ${name}, which has ${length}.${advice}`,
      );
    }
    const expected =
      elementTypeOf(values) === buffer.type
        ? (values as TypedArray)
        : generate(ARRAY_TYPES[buffer.type], values.length, (index) => values[index]!);
    return { name, expected, comparison: comparisonOf(name, check, expected) };
  });
}

async function runKernel(
  problem: Problem,
  reference: ReferenceKernel,
  first: Candidate,
  settings: WorkerSettings,
  signal: AbortSignal,
): Promise<Answer> {
  requireKnownKeys("reference", reference, ["kernel", "configuration", "launch", "options"]);
  const { kernel, configuration = {}, launch, options = [] } = reference;
  const source = new Source(kernel, languageOf("reference.kernel", kernel), problem.folder);
  const parameters = Object.entries(configuration).map(([name, value]) => parameter(name, [value]));
  const all = problem.parameters.filter(({ name }) => !Object.hasOwn(configuration, name)).concat(parameters);
  // It has only its own macros, but its arguments, and its launch unless it has one, follow the parameters.
  const { args, grid } = candidateOf({ ...problem, parameters: all }, source, {
    ...first.configuration,
    ...configuration,
  }).job;
  const own = candidateOf({ parameters, launch: launch ?? grid, options, args: {} }, source, configuration).job;
  const job = { ...own, args, program: { ...own.program, argumentKinds: first.job.program.argumentKinds } };

  const buffers = buffersOf(problem);
  const written = [...buffers].filter(([, { access }]) => access !== "input").map(([name]) => name);
  const channel = new Channel(settings.home);
  const stop = (): void => void channel.close();
  signal.addEventListener("abort", stop);
  try {
    const device =
      source.language === problem.language ? settings.device : await chooseDevice(channel, source.language);
    const timeoutMs = Math.max(settings.timeoutMs, MIN_REFERENCE_LIMIT_MS);
    const worker = new Worker({ ...settings, device, timeoutMs }, () => signal, channel);
    const outputs = await worker.outputs(job, workloadOf(buffers, []), written);
    // Its outputs may differ in the last bit from run to run, so its source stands for them.
    const identity = digestOf([
      source.text,
      kernel.entry,
      candidateOf({ parameters, launch, options, args: {} }, source, configuration).job.key,
    ]);
    return { expectations: expectationsOf(problem, outputs), identity };
  } catch (error) {
    throw error instanceof Failure
      ? new InputError(`the reference kernel failed (${error.status}): ${error.message}`)
      : error;
  } finally {
    signal.removeEventListener("abort", stop);
    await channel.close();
  }
}
