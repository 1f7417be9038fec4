import type { Resources } from "../../problem/result.js";
import { Failure } from "../device.js";
import type { KernelParameter, KernelSymbol } from "../dialect/binding.js";
import type { Output } from "./compiler.js";

/** What a compiler's output says of a kernel. */
export interface Report {
  readonly name: string;
  readonly parameters: readonly KernelParameter[];
  readonly symbols: readonly (KernelSymbol & { readonly symbol: string })[];
  readonly resources: Resources | undefined;
}

/** A PTX declaration from its type on: the type's bits, the name, and any lengths. */
const DECLARED = String.raw`\.[busf](\d+)\s+(?:\.\w+\s+(?:\d+\s+)?)*([\w$]+)((?:\[\d+\])*)`;

export function reportOf({ ptx, name, log }: Output, entry: string): Report {
  const list = [...ptx.matchAll(/\.entry\s+([\w$]+)\s*(?:\(([^)]*)\))?/g)].find(([, each]) => each === name);
  if (!list) throw new Failure("compile-error", `${entry} is not a __global__ function.`);
  const parameters = [...(list[2] ?? "").matchAll(new RegExp(DECLARED, "g"))];
  const variables = [
    ...ptx.matchAll(new RegExp(String.raw`^(?:\.visible |\.weak )?\.(?:const|global)\b[^=\n]*?${DECLARED}`, "gm")),
  ];
  return {
    name,
    parameters: parameters.map((match) => ({ bytes: bytesOf(match) })),
    symbols: variables.map((match) => ({ name: unmangled(match[2]!), symbol: match[2]!, bytes: bytesOf(match) })),
    resources: resourcesOf(log, name),
  };
}

function bytesOf([, bits, , lengths]: RegExpMatchArray): number {
  return (lengths!.match(/\d+/g) ?? []).reduce((bytes, length) => bytes * Number(length), Number(bits) / 8);
}

/** A variable's own name, without its namespaces. */
function unmangled(symbol: string): string {
  let [rest, name] = [/^_ZN?(.*)/.exec(symbol)?.[1] ?? "", symbol];
  for (let part = /^L?(\d+)/.exec(rest); part; part = /^L?(\d+)/.exec(rest)) {
    name = rest.slice(part[0].length, part[0].length + Number(part[1]));
    rest = rest.slice(part[0].length + name.length);
  }
  return name;
}

/** From what `ptxas -v` prints. */
function resourcesOf(log: string, name: string): Resources | undefined {
  const section = log.split("Compiling entry function ").find((each) => each.startsWith(`'${name}'`));
  if (!section) return undefined;
  const amount = (what: string, text: string = section): number =>
    Number(new RegExp(`(\\d+) ${what}`).exec(text)?.[1] ?? 0);
  return {
    registers: amount("registers"),
    sharedBytes: amount("bytes smem"),
    privateBytes: amount("bytes stack frame"),
    spillBytes: amount("bytes spill stores"),
    constantBytes: amount("bytes cmem\\[3\\]", log),
  };
}
