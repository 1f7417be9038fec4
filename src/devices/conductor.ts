import { InputError, messageOf } from "../errors/input-error.js";
import { didYouMean } from "../errors/suggestion.js";
import { elementTypeOf, sizeOf, type TypedArray } from "../problem/elements.js";
import type { CopyRange, Host, Queue } from "../problem/host.js";
import { gridOf, isWellFormed } from "../problem/launch.js";
import { unpack } from "../problem/layout.js";
import type { PlainArgument, PlainBuffer } from "../problem/plain-argument.js";
import { bytesFor, plain, valuesIn } from "../problem/plan.js";
import { widened } from "../problem/precision.js";
import { kernelsOf, type Problem } from "../problem/problem.js";
import type { Configuration } from "../space/parameter.js";
import { Failure } from "./device.js";
import type { Job } from "./job.js";
import type { Performance, Stage, Step } from "./steps.js";

const MAX_QUEUES = 16;
/** Between two reads. A loop that never ends must not fill the memory. */
const MAX_STEPS = 100_000;

/** A job's `conduct`, if the problem is a composition. */
export function conductorOf(problem: Problem, p: Configuration): Job["conduct"] {
  const { host } = problem;
  return host && ((stage, args) => new Score(stage, problem, args, p).play((given) => host(given, p)));
}

/**
 * Collects what a host function asks for, and has it performed in stretches, each of which ends at a read. The time of
 * the whole is that of the stretches plus the function's own, and so leaves out the way to another process.
 */
class Score {
  private steps: Step[] = [];
  private performed: Promise<unknown> = Promise.resolve();
  /** The stretches' own time, less the time spent waiting for them. */
  private correctionMs: number = 0;
  private stageError: unknown;
  private readonly kernels: readonly string[];

  constructor(
    private readonly stage: Stage,
    private readonly problem: Problem,
    private readonly args: readonly PlainArgument[],
    private readonly p: Configuration,
  ) {
    this.kernels = kernelsOf(problem).map(([name]) => name);
  }

  async play(direct: (host: Host) => unknown): Promise<number> {
    const started = performance.now();
    try {
      await direct(this.host());
      await this.flush();
    } catch (error) {
      await this.performed.catch(() => {});
      // The function may have thrown because a kernel computed nonsense, so it is this candidate that fails.
      throw this.stageError ?? new Failure("crash", `the host function threw: ${messageOf(error)}`);
    }
    return performance.now() - started + this.correctionMs;
  }

  private host(): Host {
    const values = this.args.flatMap((each) =>
      each.kind === "value"
        ? [
            [
              each.name,
              each.precision ? widened(Uint8Array.from(each.packed.bytes), each.precision)[0] : unpack(each.packed),
            ],
          ]
        : [],
    );
    return {
      ...this.queue(0),
      values: Object.fromEntries(values),
      queue: (index) => this.queue(index),
      barrier: () => this.add({ kind: "barrier" }),
      read: async (name, length) => {
        const buffer = this.buffer(name);
        if (length !== undefined) offsetIn(buffer, 0, length);
        this.add({ kind: "read", name, bytes: length === undefined ? buffer.bytes : length * sizeOf(buffer.type) });
        return valuesIn(buffer, (await this.flush()).bytes!);
      },
      write: (name, data, offset = 0) => {
        const buffer = this.buffer(name);
        const type = buffer.precision ? "float64" : buffer.type;
        if (elementTypeOf(data) !== type) throw new InputError(`${name} takes a typed array of ${type}.`);
        const start = offsetIn(buffer, offset, (data as TypedArray).length);
        this.add({ kind: "write", name, offset: start, bytes: bytesFor(buffer, data as TypedArray).slice() });
      },
    };
  }

  private queue(queue: number): Queue {
    if (!(Number.isInteger(queue) && queue >= 0 && queue < MAX_QUEUES)) {
      throw new InputError(`queues are numbered from 0 to ${MAX_QUEUES - 1}, not ${queue}.`);
    }
    return {
      launch: (name, given, launch) => {
        const kernel = this.kernels.indexOf(name);
        if (kernel < 0) throw new InputError(`there is no kernel ${name}.${didYouMean(name, this.kernels)}`);
        const grid = launch && gridOf(launch);
        if (grid && !isWellFormed(grid)) throw new InputError(`${name} needs whole, positive launch sizes.`);
        const args = given.map((each, index) =>
          typeof each === "string" ? this.named(each) : plain(`${index + 1}`, each, this.p),
        );
        this.add({
          kind: "launch",
          kernel,
          args: this.problem.arrange?.(kernel, args, grid, this.p) ?? args,
          grid,
          queue,
        });
      },
      copy: (to, from, range = {}) => this.add({ ...this.copyOf(to, from, range), queue }),
    };
  }

  private copyOf(to: string, from: string, range: CopyRange): Omit<Step & { kind: "copy" }, "queue"> {
    const [target, source] = [this.buffer(to), this.buffer(from)];
    if (to === from || (target.precision ?? target.type) !== (source.precision ?? source.type)) {
      throw new InputError(`a copy needs two different buffers of one type, which ${to} and ${from} are not.`);
    }
    const size = sizeOf(source.type);
    const { length = source.bytes / size - (range.from ?? 0) } = range;
    const starts = { to: offsetIn(target, range.to ?? 0, length), from: offsetIn(source, range.from ?? 0, length) };
    return { kind: "copy", to, from, span: { ...starts, bytes: length * size } };
  }

  private named(name: string): PlainArgument {
    const argument = this.args.find((each) => each.name === name);
    if (argument?.kind === "buffer") {
      const { type, bytes, symbol, precision } = argument;
      return { name, kind: "buffer", type, bytes, symbol, precision };
    }
    if (argument) return argument;
    const names = this.args.map((each) => each.name);
    throw new InputError(`there is no argument ${name}.${didYouMean(name, names)}`);
  }

  private buffer(name: string): PlainBuffer {
    const argument = this.named(name);
    if (argument.kind !== "buffer") throw new InputError(`${name} is not a buffer.`);
    return argument;
  }

  private add(step: Step): void {
    if (this.steps.push(step) > MAX_STEPS) throw new InputError(`it asked for over ${MAX_STEPS} steps without a read.`);
  }

  private flush(): Promise<Performance> {
    const steps = this.steps.splice(0);
    const next = this.performed.then(async () => {
      const started = performance.now();
      const done = await this.stage(steps);
      this.correctionMs += done.ms - (performance.now() - started);
      return done;
    });
    this.performed = next;
    next.catch((error: unknown) => {
      this.stageError ??= error;
    });
    return next;
  }
}

/** In bytes, of `length` elements from `start`. */
function offsetIn({ name, type, bytes }: PlainBuffer, start: number, length: number): number {
  const elements = bytes / sizeOf(type);
  if ([start, length].every((each) => Number.isInteger(each) && each >= 0) && start + length <= elements) {
    return start * sizeOf(type);
  }
  throw new InputError(`${length} elements from ${start} do not fit in ${name}, which has ${elements}.`);
}
