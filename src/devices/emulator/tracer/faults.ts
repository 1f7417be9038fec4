import { type Act, type Fault, type Triple, tripleAt } from "../../../gpu/trace.js";
import type { Code, FaultRecord, GroupRecord } from "./records.js";
import type { Legend } from "./summary.js";

/** What went wrong in the group at `group`, whose own sides are `sides`. */
export function faultsOf(record: GroupRecord, group: Triple, sides: Triple, { memories, placeOf }: Legend): Fault[] {
  const actOf = (code: Code, event: FaultRecord["event"] = "none", thread: number = 0): Act => ({
    ...placeOf(code),
    thread: tripleAt(thread, sides),
    kind: event === "none" ? undefined : event,
  });
  const faults = record.faults.map(({ kind: fault, offset, bytes, region, ...who }): Fault => {
    const act = { ...actOf(who.code, who.event, who.thread), group };
    const other = actOf(who.otherCode, who.otherEvent, who.otherThread);
    switch (fault) {
      case "out-of-bounds":
      case "misaligned":
        return { ...act, fault, memory: memories[region], offset, bytes };
      case "race":
      case "lockstep":
        return { ...act, fault, memory: memories[region]!, offset, other };
      case "barrier":
        return {
          ...act,
          fault,
          absentees: bytes,
          absentee: other.thread,
          waitsAt: who.otherCode < 0 ? undefined : other,
        };
      default:
        return { ...act, fault };
    }
  });
  const { cutAt, failure } = record;
  if (cutAt !== undefined) faults.push({ ...actOf(cutAt), group, fault: "unfinished" });
  if (failure)
    faults.push({ ...actOf(-1), ...(failure.file && failure), group, fault: "trap", reason: failure.reason });
  return faults;
}

/** Faults with the same key are cases of one mistake. */
export function keyOf(fault: Fault): string {
  const sides = "other" in fault ? [fault, fault.other] : [fault];
  const memory = "memory" in fault ? fault.memory?.name : "";
  return JSON.stringify([
    fault.fault,
    memory,
    "other" in fault || fault.kind,
    sides.map(({ file, line }) => `${file}:${line}`).sort(),
  ]);
}
