import { existsSync } from "node:fs";
import { messageOf } from "../../errors/input-error.js";
import { type BackEnd, type DeviceInfo, Unavailable } from "../device.js";
import { hostSettings } from "../host.js";
import { describe, deviceOn } from "./device.js";

const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";
const DRIVER_REMEDY =
  "Install your GPU's Vulkan driver, or SwiftShader for the CPU (Debian: apt install chromium libvulkan1).";
const FEATURES: readonly GPUFeatureName[] = ["timestamp-query", "shader-f16", "subgroups"];
const LIMITS = /^max(Compute|Storage|BufferSize|UniformBuffer)/;

/** Dawn frees an instance's devices with it, so instances must outlive them. */
const instances: GPU[] = [];

/** WebGPU in Node, through Dawn. */
export const backEnd: BackEnd = {
  find: async () => [infoOf(await findAdapter())],

  async open(info) {
    const adapter = await findAdapter();
    const requiredLimits: Record<string, number> = {};
    for (const name in adapter.limits) if (LIMITS.test(name)) requiredLimits[name] = Reflect.get(adapter.limits, name);
    const requiredFeatures = FEATURES.filter((feature) => adapter.features.has(feature));
    const gpu = await adapter.requestDevice({ requiredFeatures, requiredLimits });
    return deviceOn(gpu, info, () => gpu.destroy());
  },
};

function infoOf(adapter: GPUAdapter): DeviceInfo {
  const info = describe(adapter.info, adapter);
  return info.cpu ? { ...info, settings: { ...info.settings, ...hostSettings(/^SWIFTSHADER/) } } : info;
}

async function findAdapter(): Promise<GPUAdapter> {
  const dawn = await import("webgpu").catch((error: unknown) => {
    const absent = (error as NodeJS.ErrnoException).code === "ERR_MODULE_NOT_FOUND";
    const reason = absent ? "is not installed" : `did not load: ${messageOf(error).split("\n")[0]}`;
    throw new Unavailable(`the webgpu package ${reason}`, "Run: npm install webgpu");
  });
  const request = (instance: GPU): Promise<GPUAdapter | null> =>
    instance.requestAdapter({ powerPreference: "high-performance" });
  let adapter = instances[0] && (await request(instances[0]));
  if (adapter) return adapter;
  const attempt = (): Promise<GPUAdapter | null> => {
    instances.unshift(dawn.create([]));
    return request(instances[0]!);
  };
  adapter = await attempt();
  if (!adapter && process.env.VK_ICD_FILENAMES === undefined && existsSync(SWIFTSHADER)) {
    // The Vulkan loader reads this again whenever it lists devices, so it stays set.
    process.env.VK_ICD_FILENAMES = SWIFTSHADER;
    adapter = await attempt();
  }
  if (!adapter) throw new Unavailable("Dawn found no adapter", DRIVER_REMEDY);
  return adapter;
}
