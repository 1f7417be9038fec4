import { basename } from "node:path";
import type { Act, Fault, Memory, Place, Shape, Triple } from "../gpu/trace.js";
import { ERROR_KINDS, type Finding } from "./inspection.js";

type Wording = Pick<Finding, "message" | "cure" | "related"> & { readonly kind: (typeof ERROR_KINDS)[number] };

const VERBS = { load: "reads", store: "writes", atomic: "updates" } as const;

/** What makes a kernel wrong, the gravest first. */
export function errorsOf(faults: readonly Fault[], { dimensions }: Shape): Finding[] {
  const spell = (triple: Triple): string =>
    dimensions === 1 ? `${triple[0]}` : `(${triple.slice(0, dimensions).join(", ")})`;
  const findings = faults
    .map(inSourceOrder)
    .map((fault) => ({ ...placeOf(fault), severity: "error" as const, ...wordingOf(fault, spell) }));
  return findings.sort((a, b) => ERROR_KINDS.indexOf(a.kind) - ERROR_KINDS.indexOf(b.kind) || a.line - b.line);
}

/** Which side of a race ran first is chance, so it is reported at the later line. */
function inSourceOrder(fault: Fault): Fault {
  if (!("other" in fault) || fault.other.file !== fault.file || fault.other.line <= fault.line) return fault;
  const { file, line, thread, kind } = fault;
  return { ...fault, ...fault.other, other: { file, line, thread, kind } };
}

function wordingOf(fault: Fault, spell: (triple: Triple) => string): Wording {
  const who = `Thread ${spell(fault.thread)} of group ${spell(fault.group)}`;
  const lineOf = ({ file, line }: Place): string => `line ${line}${file === fault.file ? "" : ` of ${basename(file)}`}`;
  switch (fault.fault) {
    case "out-of-bounds":
      return {
        kind: "out-of-bounds",
        message: `${who} ${verbOf(fault)} ${strayOf(fault.memory, fault.offset, fault.bytes)}.`,
        cure: "Test the index against the array's size: a launch is rounded up to whole groups, and halos reach past edges.",
      };
    case "misaligned":
      return {
        kind: "misaligned",
        message: `${who} ${verbOf(fault)} ${fault.bytes} bytes at byte ${fault.offset} of ${fault.memory?.name}. A GPU faults unless that is a multiple of ${fault.bytes}.`,
        cure: "Pad rows to a whole number of vectors, or take the first and last elements one by one.",
      };
    case "race":
    case "lockstep": {
      const { other, offset, memory } = fault;
      const both = `${who} ${verbOf(fault)} byte ${offset} of ${memory.name}, which thread ${spell(other.thread)} ${verbOf(other)} on ${lineOf(other)}`;
      const isInWarp = fault.fault === "lockstep";
      return {
        kind: "race",
        related: placeOf(other),
        message: `${both}, with no barrier between.${isInWarp ? " That relies on a warp running in step, which no GPU since Volta promises." : ""}`,
        cure: isInWarp
          ? "Put __syncwarp() between each read and write, or use shuffles."
          : other.kind === "load" || fault.kind === "load"
            ? "Put a barrier between the write and the read; in a loop, another before the next write. To accumulate, use an atomic."
            : "Give each thread its own element, use an atomic, or put a barrier between the writes.",
      };
    }
    case "barrier": {
      const instead = fault.waitsAt ? `waits at the one on ${lineOf(fault.waitsAt)}` : "has ended";
      return {
        kind: "barrier",
        related: fault.waitsAt && placeOf(fault.waitsAt),
        message: `This barrier is not reached by ${fault.absentees} of the threads of group ${spell(fault.group)}: thread ${spell(fault.absentee)} ${instead}.`,
        cure: "Move the barrier out of the condition, and guard the work around it instead of returning early.",
      };
    }
    case "unfinished":
      return {
        kind: "unfinished",
        message: `Group ${spell(fault.group)} was still running here when it was given up, so the figures cover only its start.`,
        cure: "If the loop does end, inspect a smaller input. If it waits for another group, trace all groups.",
      };
    case "trap":
      return {
        kind: "crash",
        message: `In group ${spell(fault.group)}, ${fault.reason}.`,
        cure: "Find what leads here for this input.",
      };
    case "division":
      return {
        kind: "crash",
        message: `${who} divides an integer by zero, here or just after.`,
        cure: "Test the divisor. A GPU goes on with an arbitrary value.",
      };
    case "stack":
      return {
        kind: "crash",
        message: `${who} runs out of stack.`,
        cure: "Use smaller private arrays, or less recursion.",
      };
    case "crash":
      return {
        kind: "crash",
        message: `${who} crashes, here or just after.`,
        cure: "Look for a stray pointer, or an index past a private array.",
      };
  }
}

function strayOf(memory: Memory | undefined, offset: number, bytes: number): string {
  if (!memory) return offset >= 0 && offset < 65_536 ? "through a null pointer" : "an address that is in no array";
  const { name, elementBytes } = memory;
  if (!elementBytes) return `bytes ${offset} to ${offset + bytes - 1} of ${name}, which has ${memory.bytes}`;
  const index = Math.floor((offset < 0 ? offset : Math.max(offset, memory.bytes)) / elementBytes);
  return `${name}[${index}], but ${name} has ${memory.bytes / elementBytes} elements`;
}

function verbOf({ kind = "load" }: Act): string {
  return VERBS[kind];
}

function placeOf({ file, line }: Place): Place {
  return { file, line };
}
