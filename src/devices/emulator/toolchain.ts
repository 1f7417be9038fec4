import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { digestOf } from "../../files/digest.js";
import { cached, type Product } from "../build-cache.js";
import { type Folders, Unavailable } from "../device.js";
import { fencedMemorySource } from "../fenced-memory.js";
import { runCompiler, runTool } from "../tool.js";

export interface Toolchain {
  readonly command: readonly string[];
  readonly version: string;
  readonly folders: Folders;
}

/** The emulator's own folder, with its C++ sources. */
export const SOURCES: string = fileURLToPath(new URL(".", import.meta.url));

/** For the runtime and for kernels. Switching stacks would upset a processor's check of return addresses. */
export const COMMON_FLAGS: readonly string[] = [
  ...["-std=gnu++20", "-pipe", "-fPIC", "-fvisibility=hidden", "-fno-exceptions", "-fno-strict-aliasing"],
  ...["-fcf-protection=none", "-fno-stack-protector", "-fsigned-char", "-ffp-contract=off"],
];

const OLDEST_GCC = 11;
const REMEDY = `Install g++ ${OLDEST_GCC} or later (Debian, Ubuntu: apt install build-essential), or name one in CXX.`;

/** Only GCC will do: the hooks, and the order in which they are called, are its own. */
export async function findToolchain(folders: Folders): Promise<Toolchain> {
  if (process.platform !== "linux")
    throw new Unavailable("the emulator runs only on Linux", "Use a container, or WSL.");
  for (const command of [process.env.CXX?.trim().split(/\s+/), ["g++"]]) {
    if (!command?.[0]) continue;
    const input = "#ifndef __clang__\ngcc __GNUC__ __VERSION__\n#endif\n";
    const { output } = await runTool([...command, "-E", "-P", "-x", "c++", "-"], { input, cwd: folders.scratch });
    const [, major, version] = /^gcc (\d+) "(.*)"/m.exec(output) ?? [];
    if (Number(major) >= OLDEST_GCC) return { command, version: `g++ ${version}`, folders };
  }
  throw new Unavailable(`no g++ of version ${OLDEST_GCC} or later is on the PATH`, REMEDY);
}

/** The library that runs whole launches. */
export function buildLibrary(toolchain: Toolchain): Promise<Product> {
  return buildOwn(toolchain, "runtime/library.cpp", ["-shared"]);
}

/** The program that traces groups. Kernels find the runtime's functions in it. */
export function buildTracer(toolchain: Toolchain): Promise<Product> {
  return buildOwn(toolchain, "tracer/main.cpp", ["-rdynamic"]);
}

function buildOwn({ command, version, folders }: Toolchain, main: string, flags: readonly string[]): Promise<Product> {
  const files = ["include", "runtime", "tracer"].flatMap((folder) =>
    readdirSync(join(SOURCES, folder))
      .filter((name) => /\.(h|cpp)$/.test(name))
      .map((name) => join(SOURCES, folder, name)),
  );
  const key = digestOf([
    command,
    version,
    process.arch,
    main,
    fencedMemorySource(),
    files.map((path) => readFileSync(path, "utf8")),
  ]);
  return cached(folders, `${key}.emulator`, async (draft) => {
    const words = [...command, ...COMMON_FLAGS, "-O2", ...flags, main, "-o", draft, "-ldl", "-lm"];
    const { ok, output } = await runCompiler(words, folders, { cwd: SOURCES });
    if (!ok) throw new Unavailable(`${version} cannot build the emulator: ${output.slice(0, 1000)}`, REMEDY);
  });
}
