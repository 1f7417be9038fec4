// The header of MRC2014: Cheng and others, "MRC2014: Extensions to the MRC format header for electron cryo-microscopy and
// tomography".
import { InputError } from "../../errors/input-error.js";

export const HEADER_BYTES: number = 1024;

/** Where each field starts. Most are the first of three words. */
export const AT = {
  extents: 0,
  mode: 12,
  samples: 28,
  cell: 40,
  cellAngles: 52,
  axes: 64,
  minimum: 76,
  maximum: 80,
  mean: 84,
  spaceGroup: 88,
  extendedBytes: 92,
  version: 108,
  imodStamp: 152,
  imodFlags: 156,
  signature: 208,
  machineStamp: 212,
  deviation: 216,
  labelCount: 220,
  labels: 224,
} as const;

export type MrcType = "int8" | "uint8" | "int16" | "uint16" | "float16" | "float32";

export const BYTES_OF: Readonly<Record<MrcType, number>> = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  float16: 2,
  float32: 4,
};

export interface MrcHeader {
  /** Sections, rows and columns, as they are stored. */
  readonly stored: readonly [number, number, number];
  /** For z, y and x in turn, which of those runs along it. */
  readonly axes: readonly [number, number, number];
  readonly type: MrcType;
  readonly littleEndian: boolean;
  readonly dataOffset: number;
  /** Along x, in ångströms, if it is given. */
  readonly pixelSize: number | undefined;
}

const MODES: Readonly<Record<number, MrcType>> = { 0: "int8", 1: "int16", 2: "float32", 6: "uint16", 12: "float16" };
const OTHER_MODES: Readonly<Record<number, string>> = { 3: "complex", 4: "complex", 16: "colour", 101: "4-bit" };
const IMOD_STAMP = 1_146_047_817;
const BIG_ENDIAN_STAMP = 0x11;

/** Also makes sure that a file of `size` bytes holds all that the header claims. */
export function headerIn(bytes: Uint8Array, size: number): MrcHeader {
  if (/^(II[*+]\0|MM\0[*+])/.test(String.fromCharCode(...bytes.subarray(0, 4))) && bytes[AT.signature] !== 0x4d)
    throw new InputError("it is a TIFF or EER file. Only MRC is read, so convert it first.");
  if (size < HEADER_BYTES) throw new InputError(`it has ${size} bytes, and an MRC header alone takes ${HEADER_BYTES}.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
  const littleEndian = isLittleEndian(view, size);
  const word = (at: number, index: number = 0): number => view.getInt32(at + 4 * index, littleEndian);
  const stored = [word(AT.extents, 2), word(AT.extents, 1), word(AT.extents)] as const;
  const [mode, extended] = [word(AT.mode), word(AT.extendedBytes)];
  if (OTHER_MODES[mode])
    throw new InputError(`its values are ${OTHER_MODES[mode]} (mode ${mode}). Modes 0, 1, 2, 6 and 12 are read.`);
  if (!MODES[mode] || Math.min(...stored) < 1 || extended < 0) {
    const claims = `${stored.toReversed().join(" x ")} values of mode ${mode} after ${extended} more bytes`;
    throw new InputError(`it is not an MRC file: its header would mean ${claims}.`);
  }
  // IMOD wrote bytes without a sign before the standard settled it, and says in a flag which it now does.
  const unsigned = mode === 0 && word(AT.imodStamp) === IMOD_STAMP && (word(AT.imodFlags) & 1) === 0;
  const [type, dataOffset] = [unsigned ? "uint8" : MODES[mode], HEADER_BYTES + extended] as const;
  const whole = Math.max(0, Math.floor((size - dataOffset) / (stored[1] * stored[2] * BYTES_OF[type])));
  if (whole < stored[0]) {
    throw new InputError(
      `it is cut short: its header says ${stored[0]} sections of ${stored[2]} x ${stored[1]}, and it holds ${whole}.`,
    );
  }
  const axes = axesOf([word(AT.axes, 2), word(AT.axes, 1), word(AT.axes)]);
  const pixelSize = view.getFloat32(AT.cell, littleEndian) / (word(AT.samples) || stored[axes[2]]!);
  const known = pixelSize > 0 && pixelSize < Infinity ? Number(pixelSize.toPrecision(7)) : undefined;
  return { stored, axes, type, littleEndian, dataOffset, pixelSize: known };
}

/** Older programs leave the machine stamp out or get it wrong, so it only settles a tie. */
function isLittleEndian(view: DataView, size: number): boolean {
  const plausibility = (littleEndian: boolean): number => {
    const words = [0, 4, 8, AT.mode].map((at) => view.getUint32(at, littleEndian));
    const fits = words[0]! * words[1]! * words[2]! <= size;
    return words.filter((word) => word < 2 ** 16).length + (fits ? words.length : 0);
  };
  const lead = plausibility(true) - plausibility(false);
  return lead === 0 ? view.getUint8(AT.machineStamp) !== BIG_ENDIAN_STAMP : lead > 0;
}

/** `along` says which of x, y and z, from 1, the sections, rows and columns run along. */
function axesOf(along: readonly number[]): MrcHeader["axes"] {
  if (along.every((axis) => axis === 0)) return [0, 1, 2];
  const axes = [along.indexOf(3), along.indexOf(2), along.indexOf(1)] as const;
  if (!axes.includes(-1)) return axes;
  throw new InputError(`its axis order is ${along.toReversed().join(", ")}, which is no order of 1, 2 and 3.`);
}
