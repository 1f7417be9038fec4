import type { Grid } from "../problem/launch.js";
import type { Macros } from "../problem/plan.js";
import type { Closure } from "./source.js";

/** What Kernel Tuner defines besides parameters, where the code uses it and has no variable of that name. */
export function kernelTunerMacros(grid: Grid | undefined, { words, variables }: Closure): Macros {
  const macros: [string, number][] = [["kernel_tuner", 1]];
  for (const [axis, letter] of grid?.group ? [..."xyz"].entries() : []) {
    const side = grid!.group![axis] ?? 1;
    macros.push([`block_size_${letter}`, side], [`grid_size_${letter}`, (grid!.threads[axis] ?? 1) / side]);
  }
  const used = macros.filter(([name]) => words.has(name) && !variables.has(name));
  return Object.fromEntries(used.map(([name, value]) => [name, String(value)]));
}

/**
 * Leaves out what the code cannot see, such as a group's size, so that candidates which differ only there share a
 * build. Not for C, whose system headers we do not read. Those of CUDA heed only NDEBUG and reserved names.
 */
export function visibleMacros(macros: Macros, { words, pastes }: Closure): Macros {
  return pastes
    ? macros
    : Object.fromEntries(Object.entries(macros).filter(([name]) => words.has(name) || /^(_|NDEBUG$)/.test(name)));
}

/** One word for each option: "-O3 -g" is two, while "-I" and the folder after it are one. */
export function normalisedOptions(options: readonly string[]): string[] {
  const takesValue = /^-(?:[DUILl]|iquote|isystem|idirafter|include|imacros)$/;
  const words: string[] = [];
  for (const option of options.flatMap((each) => each.trim().split(/(?<!\s)\s+(?=-[-a-zA-Z])/))) {
    const [, flag = "", value] = /^(\S+)\s+(.*)/.exec(option) ?? [];
    if (takesValue.test(words.at(-1) ?? "")) words.push(words.pop() + option);
    else if (takesValue.test(flag)) words.push(flag + value);
    else if (/^-[\w-]+$/.test(flag) && !/^-[DIL]/.test(flag)) words.push(flag, value!);
    else if (option !== "") words.push(option);
  }
  return words;
}
