import { open } from "node:fs/promises";
import { dirname } from "node:path";

/** A power cut costs at most this much work. Syncing more often would disturb the timing of candidates. */
const SYNC_MS = 2000;

/** Gets what is written to a file onto the disk soon after, without making the writer wait. */
export class Syncer {
  private timer: NodeJS.Timeout | undefined;
  private isListed: boolean = false;
  private fault: unknown;

  constructor(private readonly path: string) {}

  /** Throws what the last sync met: a network file system may tell only then that it is full. */
  noteWrite(): void {
    this.timer ??= setTimeout(() => void this.sync(), SYNC_MS).unref();
    const { fault } = this;
    this.fault = undefined;
    if (fault) throw fault;
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private async sync(): Promise<void> {
    this.timer = undefined;
    await syncFile(this.path, "r+").catch((error: unknown) => {
      this.fault = error;
    });
    // A new file's name is part of its folder, which not every system can sync.
    if (!this.isListed) await syncFile(dirname(this.path), "r").catch(() => {});
    this.isListed = true;
  }
}

async function syncFile(path: string, flags: string): Promise<void> {
  const file = await open(path, flags);
  await file.datasync().finally(() => file.close());
}
