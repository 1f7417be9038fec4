import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writingIn } from "../../files/room.js";
import { discard } from "../../files/scratch.js";
import { writeScratch } from "../build-cache.js";
import { Failure, type Folders, type Program } from "../device.js";
import { joinedOptions, NEEDLESS_OPTION } from "../dialect/options.js";
import { gpuText } from "../dialect/text.js";
import { directiveOf } from "../emulator/options.js";
import { OWN_INCLUDES } from "../own-includes.js";
import { runCompiler, runTool } from "../tool.js";
import { type Compiler, choosesTarget, type Output } from "./compiler.js";
import { isRiskyMacro, safeOptions, safeScratch } from "./nvcc-words.js";

/** Gives nothing if there is no such command. */
export async function openNvcc(command: string, { scratch }: Folders): Promise<Compiler | undefined> {
  const ask = async (option: string): Promise<string> => (await runTool([command, option], { cwd: scratch })).output;
  const [, major, minor] = /release (\d+)\.(\d+)/.exec(await ask("--version")) ?? [];
  if (!major) return undefined;
  return {
    name: `nvcc ${major}.${minor}`,
    major: Number(major),
    targets: [...(await ask("--list-gpu-code")).matchAll(/^sm_(\d+)\r?$/gm)].map(([, target]) => Number(target)),
    async compile(program, target, folders) {
      const folder = writingIn(folders.scratch, () => mkdtempSync(join(safeScratch(folders.scratch), "nvcc-")));
      return compile(command, program, target, folder, folders).finally(() => discard(folder));
    },
  };
}

async function compile(
  command: string,
  program: Program,
  target: string,
  folder: string,
  folders: Folders,
): Promise<Output> {
  // The pointer instantiates a template, and its value in the PTX is the name that C++ has mangled.
  const pointer = `#line 1 "the problem's entry"\n__device__ void *ks_entry = (void *)&${program.entry};\n`;
  const [source, binary] = [join(folder, "kernel.cu"), join(folder, "binary")];
  const given = joinedOptions(program.options).filter(
    (option) => !NEEDLESS_OPTION.test(option) || option.includes("expt-"),
  );
  writeScratch(folders, source, given.filter(isRiskyMacro).map(directiveOf).join("") + gpuText(program) + pointer);
  const isWhole = target.startsWith("sm_");
  const words = [
    ...[command, isWhole ? "--cubin" : "--ptx", "--ptxas-options=-v", "--keep", "--keep-dir", folder, "-I."],
    ...(choosesTarget(program.options) ? [] : [`--gpu-architecture=${target}`]),
    ...safeOptions([...given.filter((option) => !isRiskyMacro(option)), `-I${OWN_INCLUDES}`], program.folder, folder),
    ...[source, "-o", binary],
  ];
  const { ok, output: log } = await runCompiler(words, folders, { cwd: program.folder });
  if (!ok) throw new Failure("compile-error", log);
  const kept = readdirSync(folder).find((name) => name.endsWith(".ptx"));
  const ptx = readFileSync(kept ? join(folder, kept) : binary, "utf8");
  const name = /\bks_entry = (?:generic\()?([\w$]+)/.exec(ptx)?.[1] ?? program.entry;
  return { ptx, cubin: isWhole ? readFileSync(binary) : undefined, name, log };
}
