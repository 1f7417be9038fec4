import type { DeviceInfo } from "../../devices/device.js";
import { messageOf } from "../../errors/input-error.js";
import { digestOf } from "../../files/digest.js";
import type { Problem } from "../../problem/problem.js";
import type { Shelf } from "../../store/groups.js";
import { type Entry, entriesAt, Journal, journalPath, type RunEntry } from "../../store/journal.js";
import { shelfIdentity } from "../shelf-identity.js";

/** Keeps a kernel's notes in a journal of the store. One that is full or read-only costs only what it would have kept. */
export function journalShelf(home: string, kernel: string, problem: Problem, device: DeviceInfo): Shelf {
  const { name, driver } = device;
  const heading: RunEntry = { type: "run", kernel, device: name, driver, parameters: problem.parameters };
  const fingerprint = `tuned-${digestOf(shelfIdentity(kernel, problem, device))}`;
  const place = journalPath(home, fingerprint);
  let journal: Journal | undefined;
  let warned = false;
  return {
    place,
    notes: storedAt(place).filter((entry) => entry.type === "note"),
    append(note) {
      try {
        journal ??= appenderOf(new Journal(home, fingerprint, heading));
        journal.append({ type: "note", ...note });
      } catch (error) {
        if (!warned) process.emitWarning(`kernelsmith: ${messageOf(error)}`);
        warned = true;
      }
    },
  };
}

function storedAt(path: string): Entry[] {
  try {
    return entriesAt(path);
  } catch {
    // There is none yet, or it is not ours to read. Appending will tell which.
    return [];
  }
}

/** An application may make any number of kernels, and must run out of neither descriptors nor memory. */
function appenderOf(journal: Journal): Journal {
  journal.close();
  journal.entries.length = 0;
  return journal;
}
