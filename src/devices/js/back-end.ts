import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { didYouMean } from "../../errors/suggestion.js";
import { viewOf } from "../../problem/elements.js";
import { unpack } from "../../problem/layout.js";
import type { Measurements } from "../../problem/result.js";
import {
  type BackEnd,
  type DeviceBuffer,
  Failure,
  type Folders,
  type Kernel,
  type LaunchArgument,
  type Program,
} from "../device.js";
import { hostSettings, processorName } from "../host.js";
import { describeLoadError, describeThrow } from "./errors.js";

type Exports = Readonly<Record<string, unknown>>;

/** Runs a function that a module exports, as `entry(...args, configuration)`. */
export const backEnd: BackEnd = {
  find: async () => [
    {
      id: "js",
      name: processorName(),
      driver: `Node ${process.versions.node}`,
      settings: hostSettings(/^NODE_OPTIONS$/),
      cpu: true,
      hosting: "process-each",
      warmUpMs: 30,
    },
  ],
  open: async (info, folders) => ({ info, allocate, compile: (program) => compile(program, folders) }),
};

function allocate(bytes: number): DeviceBuffer {
  const memory = new Uint8Array(bytes);
  const attached = (): Uint8Array => {
    if (memory.length === bytes) return memory;
    throw new Failure("crash", "it transferred an argument's ArrayBuffer away.", true);
  };
  return {
    write: (offset, data) => attached().set(data, offset),
    read: (offset, length) => attached().subarray(offset, offset + length),
  };
}

async function compile(program: Program, { scratch }: Folders): Promise<Kernel> {
  const path = program.path ?? join(scratch, "kernel.mjs");
  if (!program.path) writeFileSync(path, program.source);
  const exports = await importAnew(path).catch((error: unknown) => {
    throw new Failure("compile-error", describeLoadError(error, path));
  });
  const entry = exports[program.entry] ?? (exports.default as Exports | undefined)?.[program.entry];
  if (typeof entry !== "function") {
    const advice = didYouMean(program.entry, Object.keys(exports));
    throw new Failure("compile-error", `${path} exports no function named ${program.entry}.${advice}`);
  }
  const configuration = Object.freeze({ ...program.configuration });
  const call = async (args: readonly LaunchArgument[]): Promise<{ timeMs: number; returned: unknown }> => {
    const values = [...args.map(jsValue), configuration];
    try {
      const start = performance.now();
      let returned: unknown = entry(...values);
      if (returned instanceof Promise) returned = await returned;
      return { timeMs: performance.now() - start, returned };
    } catch (error) {
      throw new Failure("crash", describeThrow(error));
    }
  };
  return {
    launch: async (args) => (await call(args)).timeMs,
    profile: async (args) => countersIn((await call(args())).returned),
    release() {},
  };
}

/** A function that drives other hardware can pass on its counters, by returning `{ counters }`. */
function countersIn(returned: unknown): Measurements | undefined {
  const counters: unknown = (returned as { counters?: unknown } | undefined)?.counters;
  const numbers = Object.entries(counters ?? {}).filter(([, value]) => Number.isFinite(value));
  return numbers.length > 0 ? Object.fromEntries(numbers) : undefined;
}

let instances = 0;

/** Each candidate gets its own instance of the module, so that the JIT specialises the code for it alone. */
async function importAnew(path: string): Promise<Exports> {
  if (/\.[cm]?ts$/.test(path)) {
    const { createJiti } = await import("jiti");
    return createJiti(import.meta.url, { moduleCache: false, fsCache: false }).import<Exports>(path);
  }
  const { cache, resolve } = createRequire(import.meta.url);
  delete cache[resolve(path)];
  return import(`${pathToFileURL(path)}?instance=${instances++}`);
}

function jsValue(argument: LaunchArgument): unknown {
  if (argument.kind === "value") return unpack(argument.packed);
  if (argument.kind === "local") return new ArrayBuffer(argument.bytes);
  return viewOf(argument.type, argument.buffer.read(0, argument.bytes));
}
