// A GPUDevice of the test's own, as an application in a browser would have.
import { existsSync } from "node:fs";
import { onTestFinished } from "vitest";

const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";

export const USAGE = { MAP_READ: 1, COPY_SRC: 4, COPY_DST: 8, UNIFORM: 64, STORAGE: 128 };

/** Dawn frees an instance's devices with it, so instances must outlive them. */
const instances: GPU[] = [];

async function findAdapter(): Promise<GPUAdapter> {
  const { create } = await import("webgpu");
  if (instances.length === 0) instances.push(create([]));
  const adapter = await instances[0].requestAdapter();
  if (adapter) return adapter;
  if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;
  instances.unshift(create([]));
  return (await instances[0].requestAdapter())!;
}

/** `uncaptured` gathers the errors that reach the application. The device lasts until the test ends. */
export async function applicationDevice(requiredFeatures: GPUFeatureName[] = []) {
  const device = await (await findAdapter()).requestDevice({ requiredFeatures });
  onTestFinished(() => device.destroy());
  const uncaptured: string[] = [];
  device.addEventListener("uncapturederror", ({ error }) => uncaptured.push(error.message));
  return {
    device,
    uncaptured,
    upload(data: Uint32Array, usage = USAGE.STORAGE | USAGE.COPY_SRC | USAGE.COPY_DST): GPUBuffer {
      const buffer = device.createBuffer({ size: data.byteLength, usage, mappedAtCreation: true });
      new Uint32Array(buffer.getMappedRange()).set(data);
      buffer.unmap();
      return buffer;
    },
    async download(buffer: GPUBuffer): Promise<Uint32Array> {
      const staging = device.createBuffer({ size: buffer.size, usage: USAGE.MAP_READ | USAGE.COPY_DST });
      const encoder = device.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
      device.queue.submit([encoder.finish()]);
      await staging.mapAsync(USAGE.MAP_READ);
      const contents = new Uint32Array(staging.getMappedRange()).slice();
      staging.destroy();
      return contents;
    },
  };
}
