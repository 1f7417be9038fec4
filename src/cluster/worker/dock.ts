import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Job } from "../../devices/job.js";
import { makeScratch, removeScratch } from "../../files/scratch.js";
import type { PlainArgument } from "../../problem/plain-argument.js";
import type { Shipment } from "../../workers/protocol.js";
import { OWN_ROOT, type ShippedJob, type Tree } from "../protocol.js";
import type { Depot } from "../redis/depot.js";

const PATH_OPTION = /^(-I|-L|-iquote|-isystem|-idirafter|-Wl,-rpath[,=]|(-include|-imacros|@|))(\/.*)$/s;

/**
 * Where one session's files arrive on a worker. Each tree is laid out under a root of its own as it was on the coordinator,
 * so relative paths work unchanged.
 */
export class Dock {
  private readonly roots = new Map<string, Promise<string>>();
  private readonly texts = new Map<string, string>();
  private scratch: string | undefined;

  /** `theirRoot` is where the coordinator has the product's modules. */
  constructor(
    readonly depot: Depot,
    private readonly home: string,
    private readonly theirRoot: string,
  ) {}

  async land({ key, grid, args, programs, tree }: ShippedJob): Promise<Job> {
    const root = await this.rootOf(tree);
    const landed = programs.map(async (program) => {
      const folder = under(root, program.folder);
      mkdirSync(folder, { recursive: true });
      const macros = Object.entries(program.macros).map(([name, text]) => [name, withWholePaths(text, root)]);
      return {
        ...program,
        folder,
        source: withWholePaths(await this.textOf(program.source), root),
        // Only a module is read from its path. Other languages cite it, and it is better as the user knows it.
        path: program.path && program.language === "js" ? under(root, program.path) : program.path,
        options: program.options.flatMap((option) => optionsFor(option, root)),
        macros: Object.fromEntries(macros),
      };
    });
    return { key, grid, args: this.landArguments(args), programs: await Promise.all(landed) };
  }

  landArguments(args: readonly PlainArgument[]): PlainArgument[] {
    return args.map((each) =>
      each.kind === "buffer" && each.arrangement
        ? { ...each, arrangement: { ...each.arrangement, converter: this.ownModule(each.arrangement.converter)! } }
        : each,
    );
  }

  /** The URL here of a module on the coordinator. */
  async landModule(url: string, tree: Shipment): Promise<string> {
    return this.ownModule(url) ?? pathToFileURL(under(await this.rootOf(tree), fileURLToPath(url))).href;
  }

  /** A message with the paths that the user knows. */
  homeward(message: string): string {
    if (!this.scratch) return message;
    return [...this.roots.keys()].reduce((text, name) => text.replaceAll(join(this.scratch!, name), ""), message);
  }

  close(): void {
    if (this.scratch) removeScratch(this.scratch);
  }

  private ownModule(url: string): string | undefined {
    return url.startsWith(this.theirRoot) ? OWN_ROOT + url.slice(this.theirRoot.length) : undefined;
  }

  private async textOf(shipment: Shipment): Promise<string> {
    if (!this.texts.has(shipment.digest))
      this.texts.set(shipment.digest, Buffer.from(await this.depot.fetch(shipment)).toString());
    return this.texts.get(shipment.digest)!;
  }

  private rootOf(tree: Shipment): Promise<string> {
    const name = tree.digest.slice(0, 12);
    if (!this.roots.has(name)) {
      this.roots.set(name, this.layOut(tree, name));
      this.roots.get(name)!.catch(() => this.roots.delete(name));
    }
    return this.roots.get(name)!;
  }

  private async layOut(tree: Shipment, name: string): Promise<string> {
    const entries = JSON.parse(await this.textOf(tree)) as Tree;
    const contents = await Promise.all(entries.map(([, shipment]) => this.depot.fetch(shipment)));
    this.scratch ??= makeScratch(this.home);
    const root = join(this.scratch, name);
    for (const [index, [path]] of entries.entries()) {
      mkdirSync(dirname(under(root, path)), { recursive: true });
      writeFileSync(under(root, path), contents[index]!);
    }
    // Packages do not travel, so a module finds those of the worker's own folder.
    const packages = join(this.scratch, "node_modules");
    if (existsSync("node_modules") && !existsSync(packages)) symlinkSync(resolve("node_modules"), packages);
    return root;
  }
}

function under(root: string, path: string): string {
  return join(root, resolve("/", path));
}

/** A folder may hold more on this machine than has travelled, such as its own libraries, so it is searched second. */
function optionsFor(option: string, root: string): string[] {
  const [, flag, forFile, path] = PATH_OPTION.exec(option) ?? [];
  if (path === undefined || !existsSync(under(root, path))) return [option];
  return [flag + under(root, path), ...(forFile === undefined ? [option] : [])];
}

/** For a header that is included by its whole path. */
function withWholePaths(text: string, root: string): string {
  return text.replace(/(?<=["<])\/[^"<>\n]*\.\w+(?=[">])/g, (path) =>
    existsSync(under(root, path)) ? under(root, path) : path,
  );
}
