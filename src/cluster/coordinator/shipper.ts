import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Job } from "../../devices/job.js";
import { OWN_INCLUDES } from "../../devices/own-includes.js";
import { isFile } from "../../files/read.js";
import type { Shipment } from "../../workers/protocol.js";
import { announcedIn, type Workload } from "../../workers/workload.js";
import type { Consignment, Tree } from "../protocol.js";
import type { Depot } from "../redis/depot.js";

/** Puts what jobs need into the depot, and describes them by digests. */
export class Shipper {
  private readonly files = new Map<string, Promise<Shipment>>();
  private readonly texts = new Map<string, Promise<Shipment>>();

  constructor(private readonly depot: Depot) {}

  async consign({ key, grid, args, programs, files = [], conduct }: Job, workload: Workload): Promise<Consignment> {
    const { plans, bytes, shipments, judge } = workload;
    for (const [index, { digest }] of announcedIn(plans).entries()) await this.depot.keep(shipments[index]!, digest);
    const shipped = programs.map(async (program) => ({ ...program, source: await this.text(program.source) }));
    return {
      job: {
        key,
        grid,
        args,
        programs: await Promise.all(shipped),
        tree: await this.tree(files),
        isConducted: !!conduct,
      },
      workload: { plans, bytes, isJudged: !!judge },
    };
  }

  /** A worker has our own headers already. A module needs the package.json that says what kind it is. */
  async tree(paths: readonly string[]): Promise<Shipment> {
    const own = paths.filter((path) => !path.startsWith(OWN_INCLUDES));
    const manifests = own.filter((path) => /\.[jt]s$/.test(path)).flatMap((path) => manifestOf(dirname(path)));
    const entries = [...new Set([...own, ...manifests])].map(async (path) => [path, await this.file(path)] as const);
    return this.text(JSON.stringify((await Promise.all(entries)) satisfies Tree));
  }

  private file(path: string): Promise<Shipment> {
    if (!this.files.has(path)) this.files.set(path, this.depot.keep(readFileSync(path)));
    return this.files.get(path)!;
  }

  private text(text: string): Promise<Shipment> {
    if (!this.texts.has(text)) this.texts.set(text, this.depot.keep(Buffer.from(text)));
    return this.texts.get(text)!;
  }
}

function manifestOf(folder: string): string[] {
  const path = join(folder, "package.json");
  return isFile(path) ? [path] : dirname(folder) === folder ? [] : manifestOf(dirname(folder));
}
