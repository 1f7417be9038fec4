import { dirname, isAbsolute, relative, resolve } from "node:path";
import { isFile } from "../../files/read.js";
import { type MrcFile, openMrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";

/** Where a particle's pixels are. `index` counts from 0. */
export interface Image {
  readonly stack: MrcFile;
  readonly index: number;
  /** Its rlnImageName, with a path that starts at the working folder. */
  readonly name: string;
}

const [MIN_BOX, MAX_BOX] = [8, 2048];

/** Takes rlnImageName apart: "000012@Extract/stack.mrcs", or a file of one image. RELION allows ":mrcs" at the end. */
export function partsOfName(name: string): { number: number | undefined; file: string; around: [string, string] } {
  const [, before = "", file, after = ""] = /^(\d+@)?(.*?)(:mrcs?)?$/s.exec(name)!;
  return { number: before ? Number.parseInt(before, 10) : undefined, file: file!, around: [before, after] };
}

/** The stacks that a STAR file names. */
export class Stacks {
  private readonly paths = new Map<string, string | undefined>();
  private readonly opened = new Map<string, MrcFile>();
  private readonly folders: string[] = [];

  /** RELION's paths start at its project's folder, which is the working one, or else one above the STAR file. */
  constructor(
    starPath: string,
    private readonly onStack?: (path: string) => void,
  ) {
    for (let folder = resolve(starPath); folder !== dirname(folder); folder = dirname(folder))
      this.folders.push(dirname(folder));
  }

  imageOf(name: string): Image {
    const { number, file, around } = partsOfName(name);
    const path = this.find(file);
    if (path === undefined) {
      const where = isAbsolute(file) ? "" : " in the working folder, beside the STAR file or above it";
      throw new InputError(`there is no file ${file}${where}.`);
    }
    const stack = this.opened.get(path) ?? this.open(path);
    const [count] = stack.shape;
    if (number === undefined && count > 1)
      throw new InputError(`${file} holds ${count} images, so say which, as in 1@${file}.`);
    if (number !== undefined && (number < 1 || number > count))
      throw new InputError(`there is no image ${number} in ${path}, whose images are 1 to ${count}.`);
    return { stack, index: (number ?? 1) - 1, name: around.join(path) };
  }

  /** A name that RELION would find from the working folder. One that cannot be found stays as it is. */
  fromHere(name: string): string {
    const { file, around } = partsOfName(name);
    return around.join(this.find(file) ?? file);
  }

  private find(file: string): string | undefined {
    if (!this.paths.has(file)) {
      const found = isFile(file) ? undefined : this.folders.map((folder) => resolve(folder, file)).find(isFile);
      const path = found ? relative(".", found) : isFile(file) ? file : undefined;
      if (path !== undefined) this.onStack?.(path);
      this.paths.set(file, path);
    }
    return this.paths.get(file);
  }

  private open(path: string): MrcFile {
    const stack = openMrc(path);
    const [, rows, columns] = stack.shape;
    if (rows !== columns || rows < MIN_BOX || rows > MAX_BOX)
      throw new InputError(
        `${path} has images of ${columns} x ${rows}. Particles are square, from ${MIN_BOX} to ${MAX_BOX}.`,
      );
    this.opened.set(path, stack);
    return stack;
  }
}

/** Reads images one after another into `into`, and neighbours in one go. */
export function readImages(images: readonly Image[], into: Float32Array): void {
  for (let first = 0, count = 1; first < images.length; first += count) {
    const { stack, index } = images[first]!;
    for (count = 1; images[first + count]?.stack === stack && images[first + count]!.index === index + count; ) count++;
    stack.read(index, count, into.subarray(first * stack.shape[1] * stack.shape[2]));
  }
}
