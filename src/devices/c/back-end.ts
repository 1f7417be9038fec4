import type { BackEnd, Device } from "../device.js";
import { ffi } from "../ffi.js";
import { HOST_MEMORY, type HostBuffer } from "../host-memory.js";
import { withHeadersRecoded } from "../recoded-headers.js";
import { Builder } from "./builder.js";
import { CKernel } from "./kernel.js";
import { loadRuntime, type Runtime } from "./runtime.js";
import { buildRuntime, findCompiler, toolchainOf } from "./toolchain.js";

/** Builds C and C++ into shared libraries with the system's compiler, and calls them. */
export const backEnd: BackEnd = {
  async find(folders) {
    ffi();
    return [await findCompiler(folders)];
  },

  async open(info, folders): Promise<Device<HostBuffer>> {
    const builder = new Builder(toolchainOf(info), folders);
    const built = await buildRuntime(info, folders);
    let loaded: Runtime | undefined;
    const runtime = (): Runtime => {
      loaded ??= loadRuntime(built);
      return loaded;
    };
    return {
      info,
      ...HOST_MEMORY,
      allocate: (bytes) => runtime().allocate(bytes),
      precompile: (programs) => builder.buildTogether(programs),
      compile: async (program) =>
        new CKernel(await builder.build(await withHeadersRecoded(program, folders)), program, runtime),
    };
  },
};
