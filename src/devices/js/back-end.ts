import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { didYouMean } from "../../errors/suggestion.js";
import { digestOf } from "../../files/digest.js";
import { moduleLoader } from "../../files/modules.js";
import { wideEncodingOf } from "../../files/read.js";
import { viewOf } from "../../problem/elements.js";
import { unpack } from "../../problem/layout.js";
import type { Measurements } from "../../problem/result.js";
import { writeScratch } from "../build-cache.js";
import { type BackEnd, Failure, type Folders, type Kernel, type LaunchArgument, type Program } from "../device.js";
import { hostSettings, processorName } from "../host.js";
import { HOST_MEMORY, type HostBuffer, hostBuffer } from "../host-memory.js";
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
  open: async (info, folders) => ({
    info,
    ...HOST_MEMORY,
    allocate: (bytes: number) => hostBuffer(new Uint8Array(bytes)),
    compile: (program) => compile(program, folders),
  }),
};

async function compile(program: Program, folders: Folders): Promise<Kernel<HostBuffer>> {
  const path = program.path ?? join(folders.scratch, `kernel-${digestOf(program.source).slice(0, 8)}.mjs`);
  if (!program.path && !existsSync(path)) writeScratch(folders, path, program.source);
  const exports = await importAnew(path).catch((error: unknown) => {
    throw new Failure("compile-error", describeLoadError(error, path));
  });
  const entry = exports[program.entry] ?? (exports.default as Exports | undefined)?.[program.entry];
  if (typeof entry !== "function") {
    const advice = didYouMean(program.entry, Object.keys(exports));
    throw new Failure("compile-error", `${path} exports no function named ${program.entry}.${advice}`);
  }
  const configuration = Object.freeze({ ...program.configuration });
  const call = async (args: readonly LaunchArgument<HostBuffer>[]): Promise<{ timeMs: number; returned: unknown }> => {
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

/** Node never frees an instance of a module, so past this many in a process they are used again in turn. */
const MAX_INSTANCES = 64;
let instances = 0;

/** Each candidate gets its own instance of the module, so that the JIT specialises the code for it alone. */
async function importAnew(path: string): Promise<Exports> {
  if (/\.[cm]?ts$/.test(path) || wideEncodingOf(readFileSync(path)))
    return (await moduleLoader()).import<Exports>(path);
  const { cache, resolve } = createRequire(import.meta.url);
  delete cache[resolve(path)];
  return import(`${pathToFileURL(path)}?instance=${instances++ % MAX_INSTANCES}&saved=${statSync(path).mtimeMs}`);
}

function jsValue(argument: LaunchArgument<HostBuffer>): unknown {
  if (argument.kind === "value") return unpack(argument.packed);
  if (argument.kind === "local") return new ArrayBuffer(argument.bytes);
  return viewOf(argument.type, argument.buffer.read(0, argument.bytes));
}
