import { abridged, InputError } from "../../errors/input-error.js";
import { pathOf } from "../../files/read.js";
import { writeWhole } from "../../files/write.js";
import type { StarBlock } from "./read.js";

export type StarValue = string | number;
/** Its rows may come from a generator. */
export type StarOutput = StarBlock<Iterable<readonly StarValue[]>>;

const CHUNK_LENGTH = 2 ** 16;

/**
 * Writes a STAR file whole or not at all.
 *
 * @example
 * writeStar("fsc.star", [{ name: "fsc", columns: ["rlnResolution"], rows: [[0.1], [0.2]] }]);
 */
export function writeStar(file: string | URL, blocks: readonly StarOutput[]): void {
  writeWhole(pathOf(file), chunksOf(blocks));
}

function* chunksOf(blocks: readonly StarOutput[]): Generator<Uint8Array> {
  // RELION takes a file without this mark to be from 3.0, and looks for no optics.
  const version = blocks.some(({ name }) => name === "optics") ? "\n# version 30001\n" : "";
  for (const { name, columns, isList, rows } of blocks) {
    const word = [name, ...columns].find((each) => /\s/.test(each));
    if (word !== undefined) throw new InputError(`a STAR name or label has no spaces, but "${abridged(word)}" does.`);
    let text = `${version}\ndata_${name}\n\n`;
    if (!isList) text += `loop_\n${columns.map((label, index) => `_${label} #${index + 1}\n`).join("")}`;
    for (const row of rows) {
      if (row.length !== columns.length)
        throw new InputError(`a row of data_${name} has ${row.length} values for ${columns.length} labels.`);
      const cells = row.map(cellOf);
      text += `${isList ? cells.map((cell, index) => `_${columns[index]} ${cell}`).join("\n") : cells.join(" ")}\n`;
      if (text.length < CHUNK_LENGTH) continue;
      yield Buffer.from(text);
      text = "";
    }
    yield Buffer.from(`${text}\n`);
  }
}

function cellOf(value: StarValue): string {
  if (Number.isFinite(value)) return String(value);
  if (typeof value !== "string") throw new InputError(`a STAR value is text or a finite number, not ${value}.`);
  if (!/^$|\s|^(["'#_;]|data_|loop_)/i.test(value)) return value;
  const quote = ['"', "'"].find((each) => !new RegExp(`${each}\\s`).test(value));
  if (quote && !/[\r\n]/.test(value)) return quote + value + quote;
  throw new InputError(`STAR has no way to quote ${JSON.stringify(abridged(value))}.`);
}
