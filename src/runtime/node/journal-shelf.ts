import type { DeviceInfo } from "../../devices/device.js";
import { messageOf } from "../../errors/input-error.js";
import { digestOf } from "../../files/digest.js";
import type { Problem } from "../../problem/problem.js";
import type { Shelf } from "../../store/groups.js";
import { Journal, type RunEntry } from "../../store/journal.js";
import { shelfIdentity } from "../shelf-identity.js";

/** Keeps a kernel's notes in a journal of the store. A full disk costs the application only what it would have kept. */
export function journalShelf(home: string, kernel: string, problem: Problem, device: DeviceInfo): Shelf {
  const { name, driver } = device;
  const heading: RunEntry = { type: "run", kernel, device: name, driver, parameters: problem.parameters };
  const journal = new Journal(home, `tuned-${digestOf(shelfIdentity(kernel, problem, device))}`, heading);
  // An application may make any number of kernels, and must not run out of descriptors.
  journal.close();
  let warned = false;
  return {
    place: journal.path,
    notes: journal.entries.splice(0).filter((entry) => entry.type === "note"),
    append(note) {
      try {
        journal.append({ type: "note", ...note });
      } catch (error) {
        if (!warned) process.emitWarning(`kernelsmith: ${messageOf(error)}`);
        warned = true;
      }
    },
  };
}
