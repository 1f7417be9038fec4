import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Cached, readCached, writeCached } from "../files/cache.js";
import { writingIn } from "../files/room.js";
import { discard } from "../files/scratch.js";
import type { Folders } from "./device.js";

/** Writes a build to the path that it is given, or gives its bytes. */
export type Maker = (draft: string) => Promise<unknown>;

let drafts = 0;

/** What a compiler made. It is held in memory, so nothing that later happens to the cache can change what is run. */
export class Product {
  readonly bytes: Buffer;
  readonly sum: string;

  constructor(
    { bytes, sum }: Cached,
    private readonly name: string,
    private readonly folders: Folders,
  ) {
    [this.bytes, this.sum] = [bytes, sum];
  }

  /** Gives a loader a file that lasts only for the call. Equal products have one path, and so are loaded once. */
  load<T>(loader: (path: string) => T): T {
    const { builds, scratch } = this.folders;
    const copy = join(scratch, `${this.sum}.so`);
    try {
      this.copyTo(copy);
    } catch (error) {
      // On a full disk, what is built already can still be run.
      if (readCached(builds, this.name)?.sum !== this.sum) throw error;
      return loader(join(builds, this.name));
    }
    try {
      return loader(copy);
    } finally {
      discard(copy);
    }
  }

  /** Gives other programs a file that lasts until `use` has settled. */
  async lend<T>(use: (path: string) => Promise<T>): Promise<T> {
    const copy = draftPath(this.folders, this.name);
    this.copyTo(copy);
    return use(copy).finally(() => discard(copy));
  }

  private copyTo(path: string): void {
    writeScratch(this.folders, path, this.bytes);
  }
}

/** A build from the cache if it is there and sound, and else from `make`. */
export async function cached(folders: Folders, name: string, make: Maker): Promise<Product> {
  return storedProduct(folders, name) ?? buildInto(folders, [name], make);
}

export function storedProduct(folders: Folders, name: string): Product | undefined {
  const stored = readCached(folders.builds, name);
  return stored && new Product(stored, name, folders);
}

/** Makes one build, and stores it under several names. */
export async function buildInto(folders: Folders, names: readonly string[], make: Maker): Promise<Product> {
  const draft = draftPath(folders, names[0]!);
  try {
    const made = await make(draft);
    const bytes = Buffer.isBuffer(made) ? made : readFileSync(draft);
    restore(folders.builds);
    return new Product(writeCached(folders.builds, names, bytes), names[0]!, folders);
  } finally {
    discard(draft);
  }
}

/** A path in the scratch folder that nothing else has. */
export function draftPath({ scratch }: Folders, name: string): string {
  restore(scratch);
  return join(scratch, `${drafts++}-${name}`);
}

/** Writes a file in the scratch folder, whole or not at all. */
export function writeScratch({ scratch }: Folders, path: string, contents: string | Uint8Array): void {
  restore(join(path, ".."));
  try {
    writingIn(scratch, () => writeFileSync(path, contents, { mode: 0o700 }));
  } catch (error) {
    discard(path);
    throw error;
  }
}

/** A process that lives for months may see its user's cache folder cleared. */
function restore(folder: string): void {
  writingIn(folder, () => mkdirSync(folder, { recursive: true, mode: 0o700 }));
}
