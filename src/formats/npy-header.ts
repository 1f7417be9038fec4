import { abridged, InputError } from "../errors/input-error.js";
import { readFully } from "./raw.js";

/** What a .npy file says of its array. */
export interface NpyHeader {
  /** NumPy's text for the type, such as "<f4", and its parts. */
  readonly descr: string;
  readonly byteOrder: string;
  readonly kind: string;
  readonly itemBytes: number;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
  readonly dataOffset: number;
}

const MAX_HEADER_BYTES = 65_536;
/** As in NumPy. */
const MAX_AXES = 64;
const MAGIC = "\x93NUMPY";
/** NumPy starts the data at a multiple of this. */
const ALIGNMENT = 64;

/** Also makes sure that the file holds all the data that the header claims. */
export function readNpyHeader(descriptor: number, size: number): NpyHeader {
  const [text, dataOffset] = headerTextOf(descriptor, size);
  const entry = (key: string, value: string): string[] | undefined =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${value}`).exec(text)?.slice(1);
  const extents = entry("shape", "\\(([\\dL,\\s]*)\\)")?.[0];
  const order = entry("fortran_order", "(True|False)")?.[0];
  if (extents === undefined || !order) throw new InputError(`its header is damaged: ${abridged(text.trim())}`);
  const [descr, byteOrder = "", kind = "", count] =
    entry("descr", `['"](([<>|=]?)([buifcmMSUV])(\\d+)(?:\\[\\w+\\])?)['"]`) ?? [];
  if (!descr) throw new InputError(`its elements are not plain numbers: ${abridged(text.trim())}`);
  const itemBytes = Number(count) * (kind === "U" ? 4 : 1);
  const shape = extents.match(/\d+/g)?.map(Number) ?? [];
  if (shape.length > MAX_AXES) throw new InputError(`it has ${shape.length} axes; the limit is ${MAX_AXES}.`);
  if (![itemBytes, ...shape].every(Number.isSafeInteger))
    throw new InputError(`its header is damaged: ${abridged(text.trim())}`);
  const bytes = shape.reduce((product, extent) => product * extent, itemBytes);
  if (bytes > size - dataOffset) {
    throw new InputError(
      `it is cut short: shape (${shape.join(", ")}) needs ${bytes} bytes, and it has ${size - dataOffset}.`,
    );
  }
  return { descr, byteOrder, kind, itemBytes, fortranOrder: order === "True", shape, dataOffset };
}

/** The start of a version 1 file in row-major order. */
export function formatNpyHeader(descr: string, shape: readonly number[]): Uint8Array {
  const extents = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${extents}), }`;
  const header = Buffer.alloc(ALIGNMENT * Math.ceil((text.length + 11) / ALIGNMENT), " ");
  header.write(`${MAGIC}\x01\x00\x00\x00${text}`, "latin1");
  header.writeUInt16LE(header.length - 10, 8);
  header.write("\n", header.length - 1);
  return header;
}

function headerTextOf(descriptor: number, size: number): [text: string, end: number] {
  const start = Buffer.from(readFully(descriptor, new Uint8Array(Math.min(size, 12)), 0));
  if (start.length < 12 || start.toString("latin1", 0, 6) !== MAGIC) {
    const archive = start.toString("latin1", 0, 2) === "PK";
    throw new InputError(
      archive ? "it is a .npz archive. Unzip it, and name one of its arrays." : "it is not a .npy file.",
    );
  }
  const version = start[6]!;
  if (version < 1 || version > 3)
    throw new InputError(`it has version ${version} of the .npy format; 1 to 3 are read.`);
  const [offset, length] = version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  if (length > MAX_HEADER_BYTES)
    throw new InputError(`its header claims ${length} bytes; the limit is ${MAX_HEADER_BYTES}.`);
  return [new TextDecoder().decode(readFully(descriptor, new Uint8Array(length), offset)), offset + length];
}
