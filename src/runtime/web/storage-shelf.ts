import type { Note, Shelf } from "../../store/groups.js";

/** The part of `localStorage` that is used. */
export interface TextStorage {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
}

/** docs/store.md describes the format. Any change to it needs a new version, and a reader for the old. */
const VERSION = 1;
/** A site has about 5 MB in all. Past this many notes, the older half lose all but their choices. */
const MAX_NOTES = 1000;

export function localStorageIfAllowed(): TextStorage | null {
  try {
    return (globalThis as { localStorage?: TextStorage }).localStorage ?? null;
  } catch {
    // A sandboxed frame, or a user who blocks site data.
    return null;
  }
}

export function storageShelf(storage: TextStorage | null, place: string): Shelf {
  let warned = false;
  return {
    place,
    notes: notesIn(storage, place) ?? [],
    append(note) {
      // Another tab may have added to them.
      const notes = notesIn(storage, place);
      try {
        if (notes) storage?.setItem(place, JSON.stringify({ version: VERSION, notes: thinned([...notes, note]) }));
      } catch (error) {
        if (!warned) console.warn(`kernelsmith: cannot keep results under ${place}:`, error);
        warned = true;
      }
    },
  };
}

/** Gives nothing for what a later version wrote, which must be left alone. Damaged text counts as no notes. */
function notesIn(storage: TextStorage | null, place: string): Note[] | undefined {
  try {
    const { version, notes } = JSON.parse(storage!.getItem(place)!);
    return version > VERSION ? undefined : notes.filter(isNote);
  } catch {
    return [];
  }
}

function isNote(note: Note | null): boolean {
  const isObject = (value: unknown): boolean => typeof value === "object" && value !== null;
  if (!isObject(note?.size)) return false;
  if (note!.trial === undefined) return true;
  const result = note!.trial?.result;
  return isObject(result?.configuration) && (result!.timeMs === null || typeof result!.timeMs === "number");
}

function thinned(notes: readonly Note[]): readonly Note[] {
  if (notes.length <= MAX_NOTES) return notes;
  const kept = notes.filter(({ trial }, index) => index >= MAX_NOTES / 2 || !trial || trial.standing === "chosen");
  return kept.slice(-0.9 * MAX_NOTES);
}
