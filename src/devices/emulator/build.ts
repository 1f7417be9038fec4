import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../../files/digest.js";
import { cached, draftPath, type Product } from "../build-cache.js";
import { Failure, type Program } from "../device.js";
import { CONSTANTS_HEADER, folderOf, hostHeaders } from "../dialect/headers.js";
import { gpuText, withHostCodeAdvice } from "../dialect/text.js";
import { OWN_INCLUDES } from "../own-includes.js";
import { withHeadersRecoded } from "../recoded-headers.js";
import { runCompiler } from "../tool.js";
import { directiveOf, hostOptions } from "./options.js";
import { COMMON_FLAGS, SOURCES, type Toolchain } from "./toolchain.js";
import { type Translation, translate } from "./translate/translate.js";

/** A kernel as a shared library. */
export interface Build extends Omit<Translation, "text"> {
  readonly library: Product;
  /** Whether it calls the runtime at each basic block and access. */
  readonly isInstrumented: boolean;
}

export interface BuildOptions {
  readonly isTraced?: boolean;
  /** `__CUDA_ARCH__`. */
  readonly architecture?: number | undefined;
}

export const INCLUDES: string = join(SOURCES, "include");
/** What messages call the code that we put after the user's. */
export const ENTRY_FILE: string = "the problem's entry";

/** Signed sums wrap, as on a GPU. Our maths functions have C's names, so the compiler must not assume its own. */
const KERNEL_FLAGS = [
  ...COMMON_FLAGS,
  "-w",
  "-fmax-errors=5",
  "-fwrapv",
  "-fno-builtin",
  "-fno-math-errno",
  "-fno-rtti",
  "-fno-threadsafe-statics",
];
const AS_C = ["-fpermissive", "-fno-operator-names", "-Wno-narrowing"];
/** -Og copies, merges and moves no code, so each access of the source is one instruction, in the source's order. */
const INSTRUMENTED = [
  ...[
    "-Og",
    "-g1",
    "-gdwarf-4",
    "-fno-reorder-blocks",
    "-fno-jump-tables",
    "-fsanitize=thread",
    "-fsanitize-coverage=trace-pc",
  ],
  ...["--param=tsan-instrument-func-entry-exit=0", "--param=tsan-distinguish-volatile=1"],
];
/** What they declare is built in, or is refused by name where it is used. */
const NEEDLESS = [
  "vector_types.h",
  "vector_functions.h",
  "cooperative_groups.h",
  "cooperative_groups/reduce.h",
  "mma.h",
  "cuda_pipeline.h",
];

export async function buildKernel(toolchain: Toolchain, original: Program, options: BuildOptions = {}): Promise<Build> {
  const { command, version, folders } = toolchain;
  const program = await withHeadersRecoded(original, folders);
  const given = hostOptions(program.options);
  const flags = [...KERNEL_FLAGS, ...(program.language === "opencl" ? AS_C : [])];
  const compile = async (words: readonly string[], input: string): Promise<void> => {
    const { ok, output } = await runCompiler([...command, ...flags, ...words], folders, {
      input,
      cwd: program.folder,
      env: { LC_ALL: "C" },
    });
    if (!ok) throw new Failure("compile-error", withHostCodeAdvice(withoutOwnLines(output), program));
  };

  const headers = folderOf({ ...hostHeaders(), ...Object.fromEntries(NEEDLESS.map((name) => [name, ""])) }, folders);
  const preprocessed = draftPath(folders, "unit.ii");
  const own = [join(headers, CONSTANTS_HEADER), join(INCLUDES, `${program.language}.h`)].flatMap((path) => [
    "-include",
    path,
  ]);
  const searched = [
    "-I.",
    ...given.filter((option) => !directiveOf(option)),
    `-I${OWN_INCLUDES}`,
    "-isystem",
    join(INCLUDES, "named"),
    "-isystem",
    headers,
  ];
  const macros = program.language === "cuda" ? cudaMacros(program, options) : [];
  await compile(
    [
      "-E",
      "-nostdinc",
      "-DKERNELSMITH_EMULATOR",
      "-ftrack-macro-expansion=0",
      ...macros,
      ...own,
      ...searched,
      "-x",
      "c++",
      "-",
      "-o",
      preprocessed,
    ],
    given.map(directiveOf).join("") + unitOf(program),
  );
  // The text is the build's key, which must be the same in every process.
  const raw = readFileSync(preprocessed, "utf8").replaceAll(
    JSON.stringify(headers).slice(1, -1),
    join(INCLUDES, "host"),
  );
  rmSync(preprocessed);

  const { text, ...facts } = translate(raw, program, options.isTraced ?? false);
  const isInstrumented = options.isTraced || facts.needsLockstep;
  const words = [...(isInstrumented ? INSTRUMENTED : ["-O1"]), ...given.filter((option) => option.startsWith("-f"))];
  const library = await cached(
    folders,
    `${digestOf([command, version, process.arch, flags, words, program.folder, text])}.so`,
    (draft) =>
      // Without the standard libraries, the sanitizer's is not linked.
      compile(
        [...words, "-fwhole-program", "-shared", "-nostdlib", "-x", "c++-cpp-output", "-", "-o", draft, "-lm", "-lgcc"],
        text,
      ),
  );
  return { ...facts, library, isInstrumented };
}

function unitOf(program: Program): string {
  const exported = '__attribute__((__visibility__("default"), __externally_visible__))';
  return `${gpuText(program)}#line 1 "${ENTRY_FILE}"\nextern "C" ${exported} const __typeof__(ks_entry_of<&${program.entry}>) ks_entry = ks_entry_of<&${program.entry}>;\n`;
}

/** The larger parts of our header are read only by kernels that may need them. */
function cudaMacros({ source, includesFiles }: Program, { architecture = 800 }: BuildOptions): string[] {
  const parts = { HALF: /cuda_(fp|bf)16|__half/, GROUPS: /cooperative_groups/ };
  const used = Object.entries(parts).filter(([, sign]) => includesFiles || sign.test(source));
  return [`-D__CUDA_ARCH__=${architecture}`, ...used.map(([name]) => `-DKS_USES_${name}`)];
}

/** Of what the compiler says about our headers, a user needs only the errors, and not where in them they are. */
function withoutOwnLines(output: string): string {
  const messages = output.split(/\n(?![ \t]+(?:\d+ )?\|)/).flatMap((message) => {
    if (!message.includes(INCLUDES) && !/^\s*(?:inlined )?from .*ks::|^\s*from |^In (?:file|function)/.test(message))
      return [message];
    return /error: .*/.exec(message) ?? [];
  });
  return messages.join("\n") || output;
}
