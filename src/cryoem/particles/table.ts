import { statSync } from "node:fs";
import { within } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";
import { type StarBlock, type StarHeading, starEntriesOf } from "../../formats/star/read.js";
import { type StarOutput, type StarValue, writeStar } from "../../formats/star/write.js";
import { InputError } from "../../index.js";
import type { Angles } from "../geometry/rotation.js";
import { Row } from "./row.js";

export const IMAGE_NAME: string = "rlnImageName";
export const ANGLES: readonly string[] = ["rlnAngleRot", "rlnAngleTilt", "rlnAnglePsi"];

/** A STAR file's table of particles, which is read anew each time, so that its length takes no memory. */
export class ParticleTable {
  readonly heading: StarHeading;
  /** The file's other blocks. */
  readonly others: StarBlock<string[][]>[] = [];
  readonly count: number = 0;
  private readonly place: number;

  constructor(readonly path: string) {
    if (statSync(path, { throwIfNoEntry: false })?.isFIFO())
      throw new InputError(`${path} is a pipe, and particles are read more than once. Save them to a file.`);
    let heading: StarHeading | undefined;
    let place = 0;
    for (const { heading: current, cells, line } of starEntriesOf(path)) {
      if (cells && current === heading) this.count++;
      else if (cells) this.others.at(-1)!.rows.push(cells);
      else if (!heading && isOfParticles(current)) [heading, place] = [current, this.others.length];
      else if (isOfParticles(current))
        throw new InputError(
          `${path}:${line}: this is a second table of particles. relion_star_handler can combine files.`,
        );
      else this.others.push({ ...current, rows: [] });
    }
    if (!heading)
      throw new InputError(`${path} has no table of particles, which is one with the column ${IMAGE_NAME}.`);
    [this.heading, this.place] = [heading, place];
    this.require([IMAGE_NAME]);
    if (this.count === 0) throw new InputError(`${path} lists no particles.`);
  }

  /** RELION has had them since 3.1. */
  get optics(): StarBlock | undefined {
    return this.others.find(({ name }) => name === "optics");
  }

  has(label: string): boolean {
    return this.heading.columns.includes(label);
  }

  require(labels: readonly string[], advice: string = ""): void {
    const missing = labels.filter((label) => !this.has(label));
    if (missing.length === 0) return;
    const unknown = this.heading.columns.filter(
      (label) => !labels.includes(label) && !/^rlnAngle(Rot|Tilt|Psi)$/.test(label),
    );
    const hint = didYouMean(
      missing[0]!,
      unknown.filter((label) => Math.abs(label.length - missing[0]!.length) < 2),
    );
    throw new InputError(
      `${this.path} has no column ${missing.join(", ")}.${hint.replace("Did you mean", "Is it misspelt as") || advice}`,
    );
  }

  /** What `parse` makes of each row. Its errors get the row's place in front. */
  *map<T>(parse: (row: Row, place: string) => T): Generator<T> {
    const places = Row.placesOf(this.heading.columns);
    let [block, count] = [-1, 0];
    for (const { cells, line } of starEntriesOf(this.path)) {
      if (!cells) block++;
      if (!cells || block !== this.place) continue;
      const place = `${this.path}:${line}`;
      count++;
      yield within(place, () => parse(new Row(places, cells), place));
    }
    if (count !== this.count) throw new InputError(`${this.path} has changed since it was opened.`);
  }

  /** Writes the file with other values under some labels, which may be new. A row that gets none is left out. */
  writeTo(
    path: string,
    labels: readonly string[],
    valuesOf: (row: Row, place: string) => StarValue[] | undefined,
  ): void {
    const columns = [...new Set([...this.heading.columns, ...labels])];
    const places = labels.map((label) => columns.indexOf(label));
    const changed = this.map((row, place) => [row, valuesOf(row, place)] as const);
    function* rows(): Generator<StarValue[]> {
      for (const [row, values] of changed) {
        if (!values) continue;
        const cells: StarValue[] = [...row.cells];
        for (const [index, place] of places.entries()) cells[place] = values[index]!;
        yield cells;
      }
    }
    const others: StarOutput[] = this.others;
    writeStar(path, others.toSpliced(this.place, 0, { name: this.heading.name, columns, rows: rows() }));
  }
}

/** RELION 3.0 leaves the block's name empty, or calls it "images". */
function isOfParticles({ name, columns }: StarHeading): boolean {
  return name === "particles" || columns.includes(IMAGE_NAME) || columns.includes(ANGLES[0]!);
}

export function anglesIn(row: Row): Angles {
  return [row.number(ANGLES[0]!, 0), row.number(ANGLES[1]!, 0), row.number(ANGLES[2]!, 0)];
}
