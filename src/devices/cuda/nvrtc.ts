import { existsSync, readdirSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { promisify } from "node:util";
import { Failure, type Program } from "../device.js";
import { CONSTANTS_HEADER, folderOf, hostHeaders } from "../dialect/headers.js";
import { gpuText, withHostCodeAdvice } from "../dialect/text.js";
import { ffi, hasRoomAside, type NativeFunction } from "../ffi.js";
import { OWN_INCLUDES } from "../own-includes.js";
import { type Compiler, choosesTarget, type Output } from "./compiler.js";
import { nvrtcOptions } from "./nvrtc-options.js";

/** The parameters of each, from nvrtc.h. All return an `nvrtcResult`. */
const FUNCTIONS = {
  Version: "void *, void *",
  GetNumSupportedArchs: "void *",
  GetSupportedArchs: "void *",
  CreateProgram: "void *, const char *, const char *, int, void *, void *",
  AddNameExpression: "void *, const char *",
  CompileProgram: "void *, int, const char **",
  GetLoweredName: "void *, const char *, void *",
  GetProgramLogSize: "void *, void *",
  GetProgramLog: "void *, void *",
  GetPTXSize: "void *, void *",
  GetPTX: "void *, void *",
  GetCUBINSize: "void *, void *",
  GetCUBIN: "void *, void *",
  DestroyProgram: "void *",
} as const;

type Nvrtc = Readonly<Record<keyof typeof FUNCTIONS, NativeFunction>>;

/** A library is unloaded when its handle is collected. */
const builtins: unknown[] = [];

/** Gives nothing if there is no such library, or it is older than 11.2. */
export function openNvrtc(path: string): Compiler | undefined {
  const nvrtc = load(path);
  if (!nvrtc) return undefined;
  const [major, minor, count] = [new Int32Array(1), new Int32Array(1), new Int32Array(1)];
  nvrtc.Version(major, minor);
  nvrtc.GetNumSupportedArchs(count);
  const targets = new Int32Array(count[0]!);
  nvrtc.GetSupportedArchs(targets);
  // From 12.9 on NVRTC has a cache of its own, for which it starts the driver, and which keeps no assembler's report.
  const uncached = 100 * major[0]! + minor[0]! >= 1209 ? ["--no-cache"] : [];
  return {
    name: `NVRTC ${major[0]}.${minor[0]}`,
    major: major[0]!,
    targets: [...targets],
    async compile(program, target, folders) {
      const headers = folderOf(hostHeaders(), folders);
      return compile(nvrtc, program, [
        ...["--ptxas-options=-v", "--device-as-default-execution-space", ...uncached],
        ...(choosesTarget(program.options) ? [] : [`--gpu-architecture=${target}`]),
        `-I${program.folder}`,
        ...nvrtcOptions(program),
        ...[OWN_INCLUDES, headers, ...includesBeside(path)].map((folder) => `-I${folder}`),
        `--pre-include=${CONSTANTS_HEADER}`,
      ]);
    },
  };
}

function load(path: string): Nvrtc | undefined {
  const koffi = ffi();
  try {
    // NVRTC loads its other half by name, which fails outside the loader's folders unless that is loaded already.
    const beside = isAbsolute(path) ? readdirSync(dirname(path)) : [];
    const other = beside.find((name) => /^(?:lib)?nvrtc-builtins(?:\.so\.\d+\.\d+|64_\d+\.dll)$/.test(name));
    if (other) builtins.push(koffi.load(join(dirname(path), other)));
    const library = koffi.load(path);
    const declared = Object.entries(FUNCTIONS).map(([name, parameters]) => [
      name,
      library.func(`int nvrtc${name}(${parameters})`),
    ]);
    return Object.fromEntries(declared);
  } catch {
    return undefined;
  }
}

/** The folders of cuda_fp16.h and its like: in a toolkit, among pip's packages, or in the system's own. */
function includesBeside(path: string): string[] {
  const near = [
    "../include",
    "../../include",
    "../../cuda_runtime/include",
    "../../cuda_cccl/include",
    "../../cuda_nvcc/include",
  ];
  const folders = isAbsolute(path)
    ? near.map((each) => resolve(dirname(path), each))
    : ["/usr/local/cuda/include", "/usr/include"];
  return folders.flatMap((folder) => [folder, join(folder, "cccl")]).filter((folder) => existsSync(folder));
}

async function compile(nvrtc: Nvrtc, program: Program, options: readonly string[]): Promise<Output> {
  const handle = new BigUint64Array(1);
  nvrtc.CreateProgram(handle, gpuText(program), "tuning parameters", 0, null, null);
  const [unit] = handle;
  const bytesOf = (what: "ProgramLog" | "PTX" | "CUBIN"): Buffer => {
    const size = new BigUint64Array(1);
    nvrtc[`Get${what}Size`](unit, size);
    const bytes = Buffer.alloc(Number(size[0]));
    if (bytes.length > 0) nvrtc[`Get${what}`](unit, bytes);
    return bytes;
  };
  const textOf = (what: "ProgramLog" | "PTX"): string => String(bytesOf(what)).replaceAll("\0", "");
  try {
    // This instantiates a template, and is the way to a name that C++ has mangled.
    nvrtc.AddNameExpression(unit, program.entry);
    const run = hasRoomAside() ? (promisify(nvrtc.CompileProgram.async) as NativeFunction) : nvrtc.CompileProgram;
    const code: number = await run(unit, options.length, options);
    const log = textOf("ProgramLog").replaceAll("__nv_name_map", "the problem's entry").trim();
    const name = new BigUint64Array(1);
    if (code !== 0 || nvrtc.GetLoweredName(unit, program.entry, name) !== 0) {
      throw new Failure("compile-error", withHostCodeAdvice(log || `NVRTC failed with error ${code}.`, program));
    }
    const cubin = bytesOf("CUBIN");
    return {
      ptx: textOf("PTX"),
      cubin: cubin.length > 0 ? cubin : undefined,
      name: ffi().decode(name, "const char *"),
      log,
    };
  } finally {
    nvrtc.DestroyProgram(handle);
  }
}
