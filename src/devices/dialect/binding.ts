import type { Language } from "../../problem/kernel.js";
import type { PlainArgument, PlainBuffer } from "../../problem/plain-argument.js";
import { Failure } from "../device.js";

/** A kernel's parameter, as its compiler laid it out. */
export interface KernelParameter {
  readonly bytes: number;
  /** Not every compiler tells. */
  readonly isPointer?: boolean;
}

/** A `__constant__` or `__device__` variable. */
export interface KernelSymbol {
  readonly name: string;
  readonly bytes: number;
}

/** Where a launch's arguments go. */
export interface Binding<A, S> {
  readonly passed: readonly A[];
  readonly copies: readonly { readonly to: S; readonly from: A & PlainBuffer }[];
  readonly dynamicSharedBytes: number;
}

const POINTER_BYTES = 8;

/** Sorts a launch's arguments, and refuses those that the kernel would misread. */
export function bindingOf<A extends PlainArgument, S extends KernelSymbol>(
  args: readonly A[],
  language: Language,
  parameters: readonly KernelParameter[],
  symbols: readonly S[],
): Binding<A, S> {
  const passed = passedOf(args, language);
  if (passed.length !== parameters.length) {
    throw new Failure(
      "launch-error",
      `the kernel takes ${parameters.length} arguments, but the problem gives ${passed.length}.`,
    );
  }
  for (const [index, argument] of passed.entries()) requireFit(argument, parameters[index]!, index);
  return {
    passed,
    copies: args.flatMap((each) =>
      each.kind === "buffer" && each.symbol ? copiesOf<A, S>(each as A & PlainBuffer, symbols) : [],
    ),
    dynamicSharedBytes: args.reduce(
      (sum, each) => sum + (each.kind === "local" && language === "cuda" ? each.bytes : 0),
      0,
    ),
  };
}

/** The arguments that are the kernel's parameters. */
export function passedOf<A extends PlainArgument>(args: readonly A[], language: Language): A[] {
  return args.filter((each) =>
    each.kind === "buffer" ? each.symbol !== "instead" : each.kind === "value" || language !== "cuda",
  );
}

function requireFit(argument: PlainArgument, { bytes, isPointer }: KernelParameter, index: number): void {
  const givesPointer = argument.kind !== "value";
  const given = givesPointer ? POINTER_BYTES : argument.packed.bytes.length;
  if (given === bytes && givesPointer === (isPointer ?? givesPointer)) return;
  const kindOf = (pointer: boolean | undefined, size: number): string =>
    pointer ? "a pointer" : `a value of ${size} bytes`;
  const mismatch = `is ${kindOf(givesPointer, given)}, but the kernel takes ${kindOf(isPointer, bytes)}`;
  throw new Failure("launch-error", `argument ${index + 1}, ${argument.name}, ${mismatch}.`);
}

function copiesOf<A extends PlainArgument, S extends KernelSymbol>(
  from: A & PlainBuffer,
  symbols: readonly S[],
): Binding<A, S>["copies"] {
  const to = symbols.find(({ name }) => name === from.name.split("::").at(-1));
  // A variant that reads the argument may have no such variable.
  if (!to && from.symbol === "besides") return [];
  if (!to)
    throw new Failure("launch-error", `the kernel has no __constant__ or __device__ variable named ${from.name}.`);
  if (to.bytes >= from.bytes) return [{ to, from }];
  throw new Failure(
    "launch-error",
    `${from.name} has ${from.bytes} bytes, but the kernel's variable holds ${to.bytes}.`,
  );
}
