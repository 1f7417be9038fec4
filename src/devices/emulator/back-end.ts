import { totalmem } from "node:os";
import { MAX_BUFFER_BYTES } from "../../problem/elements.js";
import { type BackEnd, type Device, EMULATED } from "../device.js";
import { processorName } from "../host.js";
import { HOST_MEMORY, type HostBuffer } from "../host-memory.js";
import { buildKernel } from "./build.js";
import { EmulatedKernel } from "./kernel.js";
import { MAX_GROUP_DEPTH, MAX_GROUP_SIZE, MAX_SHARED_BYTES } from "./launch-text.js";
import { allocate } from "./library.js";
import { buildLibrary, findToolchain } from "./toolchain.js";

/** Runs CUDA and OpenCL source on one of the host's cores. */
export const backEnd: BackEnd = {
  find: async (folders) => [
    {
      id: "emulator",
      name: `${EMULATED} on ${processorName()}`,
      driver: (await findToolchain(folders)).version,
      settings: { cores: 1 },
      cpu: true,
      emulated: true,
      hosting: "shared-builds",
      warmUpMs: 0,
      limits: {
        ...{ groupSize: MAX_GROUP_SIZE, groupSides: [MAX_GROUP_SIZE, MAX_GROUP_SIZE, MAX_GROUP_DEPTH] },
        ...{ localBytes: MAX_SHARED_BYTES, bufferBytes: MAX_BUFFER_BYTES, memoryBytes: totalmem() },
      },
    },
  ],

  async open(info, folders): Promise<Device<HostBuffer>> {
    const toolchain = await findToolchain(folders);
    const runtime = await buildLibrary(toolchain);
    return {
      info,
      ...HOST_MEMORY,
      allocate: (bytes) => allocate(runtime, bytes),
      compile: async (program) => new EmulatedKernel(runtime, await buildKernel(toolchain, program), program),
    };
  },
};
