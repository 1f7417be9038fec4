import type { Access } from "./operation.js";
import type { Memory, Payload } from "./payload.js";

export type Use = readonly [Payload, Access];

/** Runs `task` after the earlier ones that its uses conflict with. If one of those fails, so does it. */
export function inOrder<T>(uses: readonly Use[], task: () => T | Promise<T>): Promise<T> {
  const earlier = uses.map(([{ memory }, access]) => {
    const { read, write, add } = memory.tasks;
    if (access === "add") return Promise.all([write, read]);
    // Of several readers only one may collect the parts, so that counts as writing.
    if (add) memory.tasks.write = Promise.all([write, add]).then(() => collect(memory));
    memory.tasks.add = undefined;
    return Promise.all([memory.tasks.write, access === "read" ? undefined : read]);
  });
  const done = Promise.all(earlier).then(task);
  for (const [{ memory }, access] of uses) {
    const way = access === "update" ? "write" : access;
    // Results are dropped, or each link would keep all before it alive.
    const last = Promise.all([memory.tasks[way], done]).then(() => {});
    last.catch(() => {});
    memory.tasks[way] = last;
  }
  return done;
}

async function collect({ array, parts }: Memory): Promise<void> {
  for (const [tuner, part] of parts) {
    const values = await part.read();
    for (let index = 0; index < values.length; index++) array[index]! += values[index]!;
    parts.delete(tuner);
    await part.release();
  }
}
