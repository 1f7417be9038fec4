import { readFileSync } from "node:fs";
import { digestOf } from "../../files/digest.js";
import type { Product } from "../build-cache.js";
import { type DeviceInfo, Failure, type Folders, Unavailable } from "../device.js";
import { fencedMemorySource } from "../fenced-memory.js";
import { hostSettings, processorName } from "../host.js";
import { runTool } from "../tool.js";
import { buildLibrary, type Toolchain } from "./compiler.js";

const REMEDY =
  "Install GCC or Clang (Debian, Ubuntu: apt install build-essential; macOS: xcode-select --install), or set CC.";
const VARIABLES = /^(G?OMP_|KMP_|CPATH$|C_INCLUDE_PATH$|CPLUS_INCLUDE_PATH$|LIBRARY_PATH$)/;

/** Compilers for ARM and POWER spell "this processor" as -mcpu, and some have no OpenMP. */
const FLAG_SETS: readonly (readonly string[])[] = [["-march=native"], ["-mcpu=native"], []].flatMap((target) => [
  ["-O3", ...target, "-fopenmp"],
  ["-O3", ...target],
]);

/** Finds the system's compiler, and the best flags with which it builds the runtime. */
export async function findCompiler(folders: Folders): Promise<DeviceInfo> {
  if (process.platform === "win32") throw new Unavailable("the c device needs a POSIX system", "Run under WSL.");
  const { command, driver } = await firstCompiler(folders);
  const native = await runTool([...command, "-march=native", "-###", "-E", "-"], { cwd: folders.scratch });
  // Virtual machines give many processors one name, so the instruction sets are part of the identity.
  const target = digestOf(native.output.match(/(?<=[ "])(-m[a-z]|\+)[\w=.+-]+/g));
  let firstFailure: Failure | undefined;
  for (const flags of FLAG_SETS) {
    const settings = { compiler: command.join(" "), flags: flags.join(" "), target, ...hostSettings(VARIABLES) };
    const info: DeviceInfo = {
      id: "c",
      name: processorName(),
      driver,
      settings,
      cpu: true,
      hosting: "shared-builds",
      warmUpMs: 0,
    };
    try {
      await buildRuntime(info, folders);
      return info;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      firstFailure ??= error;
    }
  }
  throw new Unavailable(`${command[0]} cannot build a shared library: ${firstFailure?.message}`, REMEDY);
}

async function firstCompiler({ scratch }: Folders): Promise<{ command: string[]; driver: string }> {
  const chosen = process.env.CC?.trim();
  for (const command of chosen ? [chosen.split(/\s+/)] : [["cc"], ["gcc"], ["clang"]]) {
    const { ok, output } = await runTool([...command, "--version"], { cwd: scratch });
    if (ok) return { command, driver: output.split("\n")[0]! };
  }
  throw new Unavailable(
    chosen ? `CC is "${chosen}", which does not run` : "no cc, gcc or clang is on the PATH",
    REMEDY,
  );
}

export function toolchainOf(info: DeviceInfo): Toolchain {
  const { compiler, flags } = info.settings;
  return {
    command: String(compiler).split(" "),
    flags: String(flags).split(" "),
    isClang: /clang|llvm/i.test(info.driver),
    identity: digestOf(info),
  };
}

/** runtime.c as a library. */
export function buildRuntime(info: DeviceInfo, folders: Folders): Promise<Product> {
  const own = readFileSync(new URL("runtime.c", import.meta.url), "utf8");
  const text = `#define _GNU_SOURCE\n${fencedMemorySource()}${own}`;
  return buildLibrary(toolchainOf(info), { text, language: "c", folder: "/", options: [] }, folders);
}
