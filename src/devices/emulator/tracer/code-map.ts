import { basename } from "node:path";
import type { Place } from "../../../gpu/trace.js";
import { Unavailable } from "../../device.js";
import { OWN_INCLUDES } from "../../own-includes.js";
import { runTool } from "../../tool.js";
import { ENTRY_FILE, INCLUDES } from "../build.js";
import { isCall, isCondition, type Operation, operationOf } from "./instructions.js";
import type { Code } from "./records.js";

/** A basic block of a kernel's library. */
export interface Block {
  readonly operations: Operation[];
  /** The jump that it ends with, if that is conditional. */
  condition?: number;
}

/** What the addresses in a kernel's library mean. */
export interface CodeMap {
  readonly blocks: ReadonlyMap<Code, Block>;
  /** Offsets and sizes of its static data, in turn. */
  readonly objects: readonly number[];
  /** The user's line that made a call, however deep in our headers that is. */
  placeOf(code: Code): Place | undefined;
  /** If that is in a function that the kernel calls, the kernel's own line. */
  callerOf(code: Code): Place | undefined;
  blockOf(code: Code): Code;
  /** The line of a block's condition, unless it is in our headers, where a GPU has one instruction. */
  conditionOf(block: Code): Place | undefined;
}

export async function mapCode(library: string): Promise<CodeMap> {
  const listing = await binutil(["objdump", "--syms", "--disassemble", "--no-show-raw-insn", library]);
  const objects = [...listing.matchAll(/^([\da-f]+) .*O \S+\s+([\da-f]+) /gm)].flatMap(([, at, size]) => [at, size]);
  const { blocks, calls } = readInstructions(listing);
  const conditions = [...blocks.values()].flatMap(({ condition }) => condition ?? []);
  const frames = await framesOf(library, [...calls.values(), ...conditions]);
  const starts = [...blocks.keys()];
  const isUsers = ({ file, line }: Place): boolean =>
    line > 0 && ![INCLUDES, OWN_INCLUDES].some((folder) => file.startsWith(folder)) && basename(file) !== ENTRY_FILE;
  return {
    blocks,
    objects: objects.map((digits) => Number.parseInt(digits!, 16)),
    placeOf: (code) => frames.get(calls.get(code) ?? -1)?.find(isUsers),
    callerOf: (code) =>
      frames
        .get(calls.get(code) ?? -1)
        ?.filter(isUsers)
        .slice(1)
        .at(-1),
    blockOf: (code) => starts.findLast((start) => start <= code) ?? -1,
    conditionOf: (block) =>
      frames
        .get(blocks.get(block)?.condition ?? -1)
        ?.slice(0, 1)
        .find(isUsers),
  };
}

/** `calls` gives the address of a call by the one that it returns to. */
function readInstructions(listing: string): { blocks: Map<Code, Block>; calls: Map<Code, number> } {
  const [blocks, calls] = [new Map<Code, Block>(), new Map<Code, number>()];
  let block: Block | undefined;
  let previous = { address: 0, text: "" };
  for (const [, label, digits, text = ""] of listing.matchAll(/^[\da-f]+ (<.*>):$|^ *([\da-f]+):\t(.*)/gm)) {
    if (label) block = undefined;
    if (!digits) continue;
    const address = Number.parseInt(digits, 16);
    if (isCall(previous.text)) calls.set(address, previous.address);
    if (isCall(previous.text) && previous.text.includes("<__sanitizer_cov_trace_pc")) {
      block = { operations: [] };
      blocks.set(address, block);
    }
    const operation = operationOf(text);
    if (operation) block?.operations.push(operation);
    if (block && isCondition(text)) block.condition ??= address;
    previous = { address, text };
  }
  return { blocks, calls };
}

/** For each address, its line and those of the calls that were inlined around it, innermost first. */
async function framesOf(library: string, addresses: readonly number[]): Promise<Map<number, Place[]>> {
  const input = addresses.map((address) => `${address.toString(16)}\n`).join("");
  const output = await binutil(["addr2line", "--addresses", "--inlines", "-e", library], input);
  const frames = new Map<number, Place[]>();
  let places: Place[] = [];
  for (const [, address, file, line] of output.matchAll(/^0x([\da-f]+)$|^(.*):(\d+)(?: \(discriminator \d+\))?$/gm)) {
    if (address) {
      places = [];
      frames.set(Number.parseInt(address, 16), places);
    } else places.push({ file: file!, line: Number(line) });
  }
  return frames;
}

async function binutil(words: readonly string[], input: string = ""): Promise<string> {
  const { ok, output } = await runTool(words, { cwd: "/", input, env: { LC_ALL: "C" }, maxOutput: 2 ** 28 });
  if (ok) return output;
  throw new Unavailable(`${words[0]} failed: ${output.slice(0, 500)}`, "Install GNU binutils.");
}
