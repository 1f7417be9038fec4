import { dirname, isAbsolute, relative, resolve } from "node:path";
import { isFile } from "../../files/read.js";
import { type MrcFile, openMrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";

/** Where a particle's pixels are. `index` counts from 0. */
export interface Image {
  readonly stack: MrcFile;
  readonly index: number;
}

const [MIN_BOX, MAX_BOX] = [8, 2048];

/** Takes rlnImageName apart: "000012@Extract/stack.mrcs", or a file of one image. RELION allows ":mrcs" at the end. */
export function partsOfName(name: string): { number: number | undefined; file: string } {
  const [, digits, file] = /^(?:(\d+)@)?(.*?)(?::mrcs?)?$/s.exec(name)!;
  return { number: digits === undefined ? undefined : Number(digits), file: file! };
}

/** The stacks that a STAR file names. */
export class Stacks {
  private readonly known = new Map<string, MrcFile>();
  private readonly folders: string[] = ["."];

  /** RELION's paths start at its project's folder, which is the working one, or else one above the STAR file. */
  constructor(
    starPath: string,
    private readonly onStack?: (path: string) => void,
  ) {
    for (let folder = resolve(starPath); folder !== dirname(folder); folder = dirname(folder))
      this.folders.push(dirname(folder));
  }

  imageOf(name: string): Image {
    const { number, file } = partsOfName(name);
    if (!this.known.has(file)) {
      const path = this.find(file);
      this.onStack?.(path);
      this.known.set(file, squareStack(path));
    }
    const stack = this.known.get(file)!;
    const [count] = stack.shape;
    if (number === undefined && count > 1)
      throw new InputError(`${file} holds ${count} images, so say which, as in 1@${file}.`);
    if (number !== undefined && (number < 1 || number > count))
      throw new InputError(`there is no image ${number} in ${stack.path}, whose images are 1 to ${count}.`);
    return { stack, index: (number ?? 1) - 1 };
  }

  private find(file: string): string {
    const folder = this.folders.find((each) => isFile(resolve(each, file)));
    if (folder !== undefined) return folder === "." ? file : relative(".", resolve(folder, file));
    const where = isAbsolute(file) ? "" : " in the working folder, beside the STAR file or above it";
    throw new InputError(`there is no file ${file}${where}.`);
  }
}

export function squareStack(path: string): MrcFile {
  const stack = openMrc(path);
  const [, rows, columns] = stack.shape;
  if (rows === columns && rows >= MIN_BOX && rows <= MAX_BOX) return stack;
  throw new InputError(
    `${path} has images of ${columns} x ${rows}. Particles are square, from ${MIN_BOX} to ${MAX_BOX}.`,
  );
}

/** Reads images one after another into `into`, and neighbours in one go. */
export function readImages(images: readonly Image[], into: Float32Array): void {
  for (let first = 0, count = 1; first < images.length; first += count) {
    const { stack, index } = images[first]!;
    for (count = 1; images[first + count]?.stack === stack && images[first + count]!.index === index + count; ) count++;
    stack.read(index, count, into.subarray(first * stack.shape[1] * stack.shape[2]));
  }
}
