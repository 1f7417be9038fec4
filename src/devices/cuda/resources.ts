import type { Resources } from "../../problem/result.js";
import { type Folders, type Program, Unavailable } from "../device.js";
import { buildBinary } from "./build.js";
import { findCompiler } from "./toolkits.js";

/** What a kernel needs on a GPU of a compute capability times ten, or why no compiler here can tell. */
export async function resourcesOn(capability: number, program: Program, folders: Folders): Promise<Resources | string> {
  try {
    const compiler = await findCompiler(capability, Infinity, folders);
    const { resources } = await buildBinary(compiler, program, capability, folders);
    return resources ?? `${compiler.name} does not know sm_${capability}`;
  } catch (error) {
    if (error instanceof Unavailable) return error.message;
    throw error;
  }
}
