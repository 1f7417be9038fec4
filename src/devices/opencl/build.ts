import { existsSync, openSync } from "node:fs";
import { resolve } from "node:path";
import { Failure, type Program } from "../device.js";
import { OWN_INCLUDES } from "../own-includes.js";
import { withPreamble } from "../source-text.js";
import { CL, errorName, type Handle, type OpenCL } from "./api.js";

/** What a kernel needs of its device. */
export interface Session {
  readonly cl: OpenCL;
  readonly device: Handle;
  readonly context: Handle;
  /** Queues are made as they are first asked for. */
  queue(index: number): Handle;
}

/** Stand-ins for folders whose names have spaces, by the real name. */
const aliases = new Map<string, string>();

/** Builds a program and gives its entry kernel, which alone keeps the program alive. */
export async function buildKernel({ cl, device, context }: Session, program: Program): Promise<Handle> {
  const handle = cl.create("clCreateProgramWithSource", context, 1, [withPreamble(program)], null);
  try {
    const code = await cl.statusAside(
      "clBuildProgram",
      handle,
      1,
      BigUint64Array.of(device),
      optionsOf(program),
      null,
      null,
    );
    if (code !== 0) {
      let log = cl.text("clGetProgramBuildInfo", handle, device, CL.PROGRAM_BUILD_LOG);
      for (const [folder, alias] of aliases) log = log.replaceAll(`${alias}/`, `${folder}/`);
      throw new Failure("compile-error", log || errorName(code));
    }
    try {
      return cl.create("clCreateKernel", handle, program.entry);
    } catch {
      throw new Failure("compile-error", `${program.path ?? "the source"} has no kernel named ${program.entry}.`);
    }
  } finally {
    cl.call("clReleaseProgram", handle);
  }
}

function optionsOf({ options, folder }: Program): string {
  const located = (option: string): string => `-I ${withoutSpaces(resolve(folder, option.slice(2)))}`;
  return ["-I.", ...options, `-I${OWN_INCLUDES}`]
    .map((option) => (option.startsWith("-I") ? located(option) : option))
    .join(" ");
}

/** Options are one string, and PoCL splits it at spaces whatever the quotes. */
function withoutSpaces(folder: string): string {
  if (!/[\s"]/.test(folder)) return folder;
  if (process.platform !== "linux" || !existsSync(folder)) return `"${folder}"`;
  if (!aliases.has(folder)) aliases.set(folder, `/proc/self/fd/${openSync(folder, "r")}`);
  return aliases.get(folder)!;
}
