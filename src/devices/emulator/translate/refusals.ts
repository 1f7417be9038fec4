import type { Language } from "../../../problem/kernel.js";
import { Failure, type Program } from "../../device.js";
import { withHostCodeAdvice } from "../../dialect/text.js";
import type { Tokens } from "./tokens.js";

/** Each pattern is tried on a token and the next one, joined by a space. */
const REFUSED: Partial<Record<Language, readonly (readonly [RegExp, string])[]>> = {
  cuda: [
    [/^(?:texture <|tex(?:[123]D|Cubemap)\w* [(<]|cudaTextureObject_t )/, "textures"],
    [/^(?:surface <|surf(?:[123]D|Cubemap)\w* [(<]|cudaSurfaceObject_t )/, "surfaces"],
    [/^(?:nvcuda |wmma ::)/, "tensor-core functions"],
    [/^<<< /, "launches in the source"],
    [
      /^(?:this_grid|grid_group|this_cluster|coalesced_threads|coalesced_group) /,
      "cooperative groups beyond a block's tiles",
    ],
    [/^(?:memcpy_async|__pipeline_\w+) \(/, "asynchronous copies"],
    [/^clock(?:64)? \(/, "the GPU's clock"],
    [/^malloc \(/, "the device's heap"],
  ],
  opencl: [
    [/^(?:image[123]d\w*_t|sampler_t) /, "images"],
    [/^(?:(?:intel_)?sub_group_\w+|get_(?:max_)?sub_group_\w+|get_num_sub_groups) \(/, "sub-groups"],
    [
      /^(?:work_group_(?:reduce|scan|broadcast|any|all)\w*|atomic_(?:fetch|load|store|compare)\w*|enqueue_kernel|read_pipe|write_pipe) \(/,
      "OpenCL 2's functions",
    ],
    [/^_*ext_vector_type_* \(/, "Clang's own vector types"],
  ],
};

/** Refuses what the emulator does not have. Assembly is left for the compiler to refuse, if it can be reached. */
export function refuseUnsupported(tokens: Tokens, program: Program): void {
  const declared = new Set<string>();
  for (const [index, { word, file, line }] of tokens.all.entries()) {
    const pair = `${word} ${tokens.word(index + 1)}`;
    const what = REFUSED[program.language]!.find(([pattern]) => pattern.test(pair))?.[1];
    // A kernel may define a function of the same name itself.
    if (what && pair.endsWith("(") && tokens.word(tokens.skip(index + 1)) === "{") declared.add(word);
    if (what && !declared.has(word)) {
      throw new Failure(
        "compile-error",
        withHostCodeAdvice(`${file}:${line}: error: the emulator cannot run ${what} (${word}).`, program),
      );
    }
    if (!/^(?:asm|__asm|__asm__)$/.test(word)) continue;
    tokens.drop(index, tokens.skip(tokens.word(index + 1) === "(" ? index + 1 : index + 2));
    tokens.replace(index, "ks_assembly()");
  }
}
