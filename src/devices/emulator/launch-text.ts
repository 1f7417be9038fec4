import { type Shape, volumeOf } from "../../gpu/trace.js";
import type { Language } from "../../problem/kernel.js";
import type { PlainArgument } from "../../problem/plain-argument.js";
import { Failure } from "../device.js";
import { bindingOf, type KernelParameter, type KernelSymbol } from "../dialect/binding.js";

/** The order of `Space` in abi.h. */
export const SPACES = ["global", "shared", "constant"] as const;

/** What the runtime says of a kernel's library. */
export interface ModuleDescription {
  readonly parameters: readonly (KernelParameter & { readonly alignment: number })[];
  readonly variables: readonly (KernelSymbol & {
    readonly alignment: number;
    readonly space: number;
    readonly isUsed: boolean;
  })[];
}

export const MAX_GROUP_SIZE: number = 1024;
/** As much as any GPU has. */
export const MAX_SHARED_BYTES: number = 227 * 1024;
export const MAX_GROUP_DEPTH: number = 64;
const MAX_ARGUMENTS = 256;
/** CUDA's limit. */
const MAX_VALUE_BYTES = 32_764;

export interface EmulatedLaunch<A> {
  readonly module: ModuleDescription;
  readonly language: Language;
  readonly args: readonly A[];
  readonly shape: Shape;
  readonly isInstrumented: boolean;
  /** How many lanes run in step. */
  readonly width: number;
  addressOf(buffer: A & { kind: "buffer" }): bigint | string;
}

/** A launch as the words that `Launch::read` in runtime/launch.h takes. */
export function launchText<A extends PlainArgument>(launch: EmulatedLaunch<A>): string {
  const { module, language, args, shape, addressOf } = launch;
  requireWithinLimits(launch);
  const symbols = module.variables
    .map((each, index) => ({ ...each, index }))
    .filter(({ space }) => SPACES[space] !== "shared");
  const { passed, copies, dynamicSharedBytes } = bindingOf(args, language, module.parameters, symbols);
  const wordsOf = (argument: A): unknown[] =>
    argument.kind === "value"
      ? ["v", argument.packed.bytes.length, ...argument.packed.bytes]
      : argument.kind === "local"
        ? ["l", argument.bytes]
        : ["p", addressOf(argument as A & { kind: "buffer" })];
  return [
    ...[
      Number(launch.isInstrumented),
      launch.width,
      shape.dimensions,
      ...shape.groups,
      ...shape.group,
      dynamicSharedBytes,
    ],
    ...passed.flatMap(wordsOf),
    ...copies.flatMap(({ to, from }) => ["s", to.index, addressOf(from), from.bytes]),
  ].join(" ");
}

export function localBytesOf(args: readonly PlainArgument[]): number {
  return args.reduce((sum, each) => sum + (each.kind === "local" ? each.bytes : 0), 0);
}

export function requireSharedFits(bytes: number): void {
  if (bytes <= MAX_SHARED_BYTES) return;
  throw new Failure("launch-error", `it needs ${bytes} bytes of shared memory; the emulator has ${MAX_SHARED_BYTES}.`);
}

function requireWithinLimits({ shape, args, language }: EmulatedLaunch<PlainArgument>): void {
  const valueBytes = args.reduce((sum, each) => sum + (each.kind === "value" ? each.packed.bytes.length : 0), 0);
  const amounts = [
    [volumeOf(shape.group), MAX_GROUP_SIZE, "threads in a group"],
    [Math.max(...shape.groups), 2 ** 31 - 1, "groups along a side"],
    [language === "cuda" ? Math.max(shape.groups[1], shape.groups[2]) : 0, 65_535, "groups along y or z"],
    [shape.group[2], MAX_GROUP_DEPTH, "threads along z"],
    [args.length, MAX_ARGUMENTS, "arguments"],
    [valueBytes, MAX_VALUE_BYTES, "bytes of arguments"],
  ] as const;
  for (const [amount, most, what] of amounts) {
    if (amount > most) throw new Failure("launch-error", `it has ${amount} ${what}; the emulator allows ${most}.`);
  }
  requireSharedFits(localBytesOf(args));
}
