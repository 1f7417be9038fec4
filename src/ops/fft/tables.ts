import { InputError } from "../../errors/input-error.js";
import { MAX_BUFFER_BYTES } from "../../problem/elements.js";
import { LINE } from "../cache-line.js";
import { generatorPowersOf, putRoot } from "./numbers.js";
import { chirpOf, chirpSpectrumOf, plainLine } from "./plain-line.js";
import { type Pass, recipeOf } from "./radices.js";
import type { Mapping } from "./steps.js";
import type { Floats } from "./transform.js";

/** Part of the tables. It has its place from the start, but is only worked out if a configuration that needs it runs. */
export interface Table {
  readonly link: number;
  readonly bytes: number;
  write(into: Uint8Array): void;
}

/** As in sweeps.h. */
const FINE = 16;

/** Lays out the tables of several programs, each table once. Every method gives a link, as program.h has them. */
export class Tables {
  // No table has the link 0, which stands for none.
  bytes: number = LINE;
  private readonly byKey = new Map<string, Table>();
  private asked = new Set<Table>();

  constructor(private readonly scalarBytes: number) {}

  /** The tables that have been asked for since the last call. */
  takeAsked(): Table[] {
    const asked = [...this.asked];
    this.asked = new Set();
    return asked;
  }

  words(words: readonly number[]): number {
    return this.integers(words.join(), words.length, (into) => into.set(words));
  }

  line(length: number, inverse: boolean, largestRadix: number): number {
    const { passes } = recipeOf(length, largestRadix);
    const places = this.integers(`places ${length} ${inverse} ${radicesIn(passes)}`, 2 * length + 2, (into) => {
      const order = orderOf(passes);
      // The inverse is the forward transform of the numbers taken backwards.
      for (let j = 0; j <= length; j++) {
        into[2 * j] = 2 * (j === length ? j : order[inverse ? (length - j) % length : j]!);
        into[2 * j + 1] = into[2 * j]! + 1;
      }
    });
    let span = 1;
    const described = passes.flatMap((pass) => {
      const words = [pass.radix, span, this.twiddles(pass.radix, span), ...this.ofPrime(pass, largestRadix)];
      span *= pass.radix;
      return words;
    });
    return this.words([length, passes.length, places, ...described]);
  }

  /** Where a line of real numbers goes, as the real parts of a complex one. */
  realPlaces(length: number, largestRadix: number): number {
    const { passes } = recipeOf(length, largestRadix);
    return this.integers(`real places ${radicesIn(passes)}`, length, (into) =>
      into.set(orderOf(passes).map((at) => 2 * at)),
    );
  }

  /** -i times the first quarter of the roots of an even length, or their conjugates. */
  tangles(length: number, inverse: boolean): number {
    const count = Math.floor(length / 4) + 1;
    return this.numbers(`tangles ${length} ${inverse}`, count, (into) => {
      for (let k = 0; k < count; k++) putRoot(into, k, (inverse ? -1 : 1) * (4 * k + length), 4 * length);
    });
  }

  /** The factors between a long line's two sweeps are products of these, which take a 16th of the room. */
  turns(rows: number, columns: number, inverse: boolean): [coarse: number, fine: number] {
    const products = (name: string, outer: number, inner: number, unit: number): number =>
      this.numbers(`${name} ${rows} ${columns} ${inverse}`, outer * inner, (into) => {
        for (let i = 0; i < outer; i++) {
          for (let j = 0; j < inner; j++)
            putRoot(into, i * inner + j, (inverse ? -unit : unit) * i * j, rows * columns);
        }
      });
    return [products("coarse", Math.ceil(columns / FINE), rows, FINE), products("fine", rows, FINE, 1)];
  }

  chirp({ length, inverse, isSpectrum }: NonNullable<Mapping["chirp"]>, count: number): number {
    return this.numbers(`chirp ${length} ${inverse} ${count}`, count, (into) =>
      into.set(isSpectrum ? chirpSpectrumOf(length, count, inverse) : chirpOf(length, inverse)),
    );
  }

  private twiddles(radix: number, span: number): number {
    return this.numbers(`twiddles ${radix} ${span}`, (radix - 1) * span, (into) => {
      for (let at = 0; at < span; at++) {
        for (let j = 1; j < radix; j++) putRoot(into, at * (radix - 1) + j - 1, at * j, radix * span);
      }
    });
  }

  private ofPrime(
    { radix, convolution }: Pass,
    largestRadix: number,
  ): [factors: number, powers: number, inner: number] {
    if (radix <= 7 || radix % 2 === 0) return [0, 0, 0];
    if (!convolution) return [this.directRoots(radix), 0, 0];
    const count = radix - 1;
    const spectrum = this.numbers(`rader ${radix} ${convolution}`, convolution, (into) => {
      const [powers, line] = [generatorPowersOf(radix), new Float64Array(2 * convolution)];
      for (let j = 1 - count; j < count; j++)
        putRoot(line, (j + convolution) % convolution, powers[(count - j) % count]!, radix);
      plainLine(convolution)(line);
      into.set(line.map((value) => value / convolution));
    });
    const powers = this.integers(`powers ${radix}`, count, (into) => into.set(generatorPowersOf(radix)));
    return [spectrum, powers, this.line(convolution, false, largestRadix)];
  }

  /** In the order in which `direct_prime` reads them. */
  private directRoots(prime: number): number {
    const half = (prime - 1) / 2;
    return this.numbers(`roots ${prime}`, (half + 1) * half, (into) => {
      for (let k = 1, index = 0; k <= half; k += 2) {
        for (let j = 1; j <= half; j++) for (const output of [k, k + 1]) putRoot(into, index++, j * output, prime);
      }
    });
  }

  private integers(key: string, count: number, fill: (into: Uint32Array) => void): number {
    return this.add(key, 4 * count, (buffer, offset) => fill(new Uint32Array(buffer, offset, count)));
  }

  private numbers(key: string, count: number, fill: (into: Floats) => void): number {
    const Type = this.scalarBytes === 4 ? Float32Array : Float64Array;
    return this.add(key, 2 * count * this.scalarBytes, (buffer, offset) => fill(new Type(buffer, offset, 2 * count)));
  }

  private add(key: string, bytes: number, fill: (buffer: ArrayBuffer, offset: number) => void): number {
    if (!this.byKey.has(key)) {
      const link = this.bytes;
      this.bytes += LINE * Math.ceil(bytes / LINE);
      if (this.bytes > MAX_BUFFER_BYTES) throw new InputError("this transform's tables are past the limit of 4 GiB.");
      this.byKey.set(key, { link, bytes, write: (into) => fill(into.buffer as ArrayBuffer, into.byteOffset + link) });
    }
    const table = this.byKey.get(key)!;
    this.asked.add(table);
    return table.link;
  }
}

function radicesIn(passes: readonly Pass[]): string {
  return passes.map(({ radix }) => radix).join();
}

/** Where the passes want each number of the input: at its index with the digits reversed. */
function orderOf(passes: readonly Pass[]): Uint32Array {
  let order = Uint32Array.of(0);
  for (const { radix } of passes) {
    const before = order;
    order = new Uint32Array(before.length * radix).map(
      (_, j) => (j % radix) * before.length + before[Math.floor(j / radix)]!,
    );
  }
  return order;
}
