import { conductorOf } from "../../devices/conductor.js";
import type { Job } from "../../devices/job.js";
import { describe, deviceOn } from "../../devices/webgpu/device.js";
import { InputError, messageOf } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import type { KernelDescription } from "../../problem/kernel.js";
import { planOf, substituted } from "../../problem/plan.js";
import { kernelsOf, type Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import { hashOf } from "../hash.js";
import { shelfIdentity } from "../shelf-identity.js";
import { Tuner } from "../tuner.js";
import { localStorageIfAllowed, storageShelf, type TextStorage } from "./storage-shelf.js";

export interface WebTunerOptions {
  /** Where results are kept. Default `localStorage`, where there is one; `null` keeps nothing. */
  readonly storage?: TextStorage | null | undefined;
}

/** `GPUDevice`, described so that programs without WebGPU's types compile too. */
type Gpu = typeof globalThis extends { GPUDevice: { prototype: infer Device } } ? Device : object;

const PARALLEL = 2;

/**
 * Tunes on the application's own device, which stays open. Ask it for "timestamp-query" where the adapter has that.
 *
 * @example
 * const blur = openTuner(device).kernel(problem);
 * await blur({ dst: gpuBuffer, src: otherGpuBuffer });
 */
export function openTuner(gpu: Gpu, options: WebTunerOptions = {}): Tuner {
  if (typeof gpu?.createComputePipelineAsync !== "function") {
    throw new InputError("openTuner takes a GPUDevice, from adapter.requestDevice().");
  }
  requireKnownKeys("openTuner's options", options, ["storage"]);
  const { storage = localStorageIfAllowed() } = options;
  const info = describe(gpu.adapterInfo, gpu);
  const files = new Map<string, string>();
  return new Tuner({
    device: deviceOn(gpu, info),
    parallel: PARALLEL,
    defaults: {},
    load: (problem) => load(problem, files),
    shelf: (name, problem) =>
      storageShelf(storage, `kernelsmith:${name}:${hashOf(shelfIdentity(name, problem, info))}`),
    pause,
    close() {},
  });
}

async function load(problem: Problem, files: Map<string, string>): Promise<(configuration: Configuration) => Job> {
  const { language } = problem;
  if (language !== "wgsl") throw new InputError(`a browser runs WGSL kernels, and this one is in ${language}.`);
  const kernels = kernelsOf(problem).map(([, kernel]) => kernel);
  const sources = await Promise.all(kernels.map((kernel) => textOf(kernel, files)));
  return (configuration) => {
    const { p, grid, args, macros, texts } = planOf(problem, configuration);
    const programs = kernels.map(({ entry, file }, index) => ({
      ...{ key: "", language, folder: "", options: [], includes: "", includesFiles: false },
      ...{ source: texts[index] ?? sources[index]!, path: file?.toString(), entry: substituted(entry, macros), macros },
    }));
    return { key: hashOf([macros, grid]), programs, grid, args, conduct: conductorOf(problem, p) };
  };
}

async function textOf({ file, source }: KernelDescription, files: Map<string, string>): Promise<string> {
  if (file === undefined) return String(source);
  if (files.has(`${file}`)) return files.get(`${file}`)!;
  try {
    const response = await fetch(file);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return files.set(`${file}`, await response.text()).get(`${file}`)!;
  } catch (error) {
    throw new InputError(`cannot fetch ${file}: ${messageOf(error)}.`);
  }
}

/** A timer would be slowed to 4 ms, and to a second in a hidden tab. */
function pause(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => resolve(port1.close()));
    port1.start();
    port2.postMessage(null);
  });
}
