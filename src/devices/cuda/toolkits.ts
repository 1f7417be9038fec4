import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { type Folders, Unavailable } from "../device.js";
import { type Compiler, targetFor } from "./compiler.js";
import { openNvcc } from "./nvcc.js";
import { openNvrtc } from "./nvrtc.js";

const NVRTC = /^(?:libnvrtc\.so\.[\d.]+|nvrtc64_\d+_0\.dll)$/;
/** What the system's loader may know without a folder. */
const LOADER_NAMES = ["libnvrtc.so.13", "libnvrtc.so.12", "libnvrtc.so.11.2"];
const REMEDY =
  "Install the CUDA Toolkit, or pip install nvidia-cuda-nvrtc nvidia-cuda-runtime (with -cu12 after each, for a driver " +
  "or GPU older than CUDA 13), or name NVRTC's library or nvcc in KERNELSMITH_CUDA_COMPILER.";

/** The first compiler that can build for a GPU, and whose binaries a driver of that major version loads. */
export async function findCompiler(capability: number, driverMajor: number, folders: Folders): Promise<Compiler> {
  const unfit: string[] = [];
  for (const path of new Set(candidates())) {
    const compiler = /nvcc(?:\.exe)?$/.test(path) ? await openNvcc(path, folders) : openNvrtc(path);
    if (!compiler) continue;
    if (compiler.major > driverMajor)
      unfit.push(`${compiler.name} is newer than the driver, which is for CUDA ${driverMajor}`);
    else if (!targetFor(compiler, capability)) unfit.push(`${compiler.name} no longer builds for sm_${capability}`);
    else return compiler;
  }
  const chosen = process.env.KERNELSMITH_CUDA_COMPILER;
  const absence = chosen
    ? `${chosen}, from KERNELSMITH_CUDA_COMPILER, does not load`
    : "neither NVRTC nor nvcc was found";
  throw new Unavailable(unfit[0] ?? absence, REMEDY);
}

function candidates(): string[] {
  const { KERNELSMITH_CUDA_COMPILER: chosen, CUDA_PATH, CUDA_HOME, CONDA_PREFIX, VIRTUAL_ENV } = process.env;
  if (chosen) return [chosen];
  const packages = [VIRTUAL_ENV, CONDA_PREFIX, join(homedir(), ".local")].flatMap((prefix) =>
    prefix ? pipPackagesIn(prefix) : [],
  );
  const roots = [CUDA_PATH, CUDA_HOME, ...packages, CONDA_PREFIX, "/usr/local/cuda"].flatMap((root) => root || []);
  const searched = (process.env[process.platform === "win32" ? "PATH" : "LD_LIBRARY_PATH"] ?? "").split(delimiter);
  const folders = [
    ...roots.flatMap((root) => ["lib64", "lib", "bin", "bin/x64"].map((name) => join(root, name))),
    ...searched,
  ];
  return [
    ...folders.flatMap((folder) => filesIn(folder, NVRTC)),
    ...LOADER_NAMES,
    ...roots.flatMap((root) => filesIn(join(root, "bin"), /^nvcc(?:\.exe)?$/)),
    "nvcc",
  ];
}

function pipPackagesIn(prefix: string): string[] {
  const libraries = [...filesIn(join(prefix, "lib"), /^python3/), join(prefix, "Lib")];
  return libraries.flatMap((library) => filesIn(join(library, "site-packages", "nvidia"), /^(?:cu\d+|cuda_nvrtc)$/));
}

function filesIn(folder: string, pattern: RegExp): string[] {
  try {
    return readdirSync(folder).flatMap((name) => (pattern.test(name) ? [join(folder, name)] : []));
  } catch {
    return [];
  }
}
