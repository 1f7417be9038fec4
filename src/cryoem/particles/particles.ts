import { within } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { pathOf } from "../../files/read.js";
import { InputError } from "../../index.js";
import type { Angles } from "../geometry/rotation.js";
import { requireBetween } from "../job.js";
import { CTF_COLUMNS, type Ctf, ctfIn, type Optics, opticsIn } from "./optics.js";
import { Row } from "./row.js";
import { type Image, Stacks } from "./stacks.js";
import { anglesIn, IMAGE_NAME, ParticleTable } from "./table.js";

export interface Particle {
  /** Its file and line, for messages. */
  readonly place: string;
  readonly image: Image;
  /** The side of its image. */
  readonly box: number;
  /** In ångströms. */
  readonly pixelSize: number;
  /** Zeros where the file has none. */
  readonly angles: Angles;
  /** In pixels. Moving the image by this much centres the particle. */
  readonly origin: readonly [number, number];
  /** How many of the file's units for origins make a pixel. */
  readonly originUnit: number;
  readonly ctf: Ctf | undefined;
  readonly optics: Optics;
  readonly row: Row;
}

export interface ParticleOptions {
  /** In ångströms, instead of what the files say of the first particle. Other optics groups change in proportion. */
  readonly pixelSize?: number | undefined;
  /** `false` ignores the CTF's columns. "flipped" says that the images' phases have been flipped already. */
  readonly ctf?: boolean | "flipped" | undefined;
  /** Gets the path of each stack, before any work starts. */
  readonly onStack?: ((path: string) => void) | undefined;
}

export const PARTICLE_KEYS: readonly (keyof ParticleOptions)[] = ["pixelSize", "ctf", "onStack"];

/** Each iteration reads the STAR file again. */
export interface Particles extends Iterable<Particle> {
  readonly table: ParticleTable;
  readonly count: number;
  readonly first: Particle;
  readonly hasCtf: boolean;
  /** The labels of the origins, in the file's version. */
  readonly originLabels: readonly [string, string];
  /** What the user should know of how it is read. */
  readonly notes: readonly string[];
  /** For the table's `map`. */
  parse(row: Row, place: string): Particle;
}

const ANGSTROM_ORIGINS = ["rlnOriginXAngst", "rlnOriginYAngst"] as const;
const PIXEL_ORIGINS = ["rlnOriginX", "rlnOriginY"] as const;
const GROUP = "rlnOpticsGroup";

/**
 * Opens a STAR file of particles from RELION 3.0 or later, and checks every row and stack.
 *
 * @example
 * for (const { image, angles } of openParticles("run_data.star")) use(image.stack.read(image.index, 1), angles);
 */
export function openParticles(file: string | URL, options: ParticleOptions = {}): Particles {
  requireKnownKeys("the particles' options", options, PARTICLE_KEYS);
  const particles = particlesIn(new ParticleTable(pathOf(file)), options);
  for (const _ of particles);
  return particles;
}

/** Rows are checked as they are met. */
export function particlesIn(
  table: ParticleTable,
  { pixelSize: given, ctf = true, onStack }: ParticleOptions,
): Particles {
  requireBetween("the pixel size", given, 0.01, 1000);
  if (![true, false, "flipped"].includes(ctf))
    throw new InputError(`ctf must be true, false or "flipped", not ${ctf}.`);
  const [groups, stacks] = [groupsOf(table), new Stacks(table.path, onStack)];
  const hasCtf = ctf !== false && ["rlnDefocusU", "rlnDefocusV"].some((label) => table.has(label));
  const inOptics = (label: string): boolean => table.optics?.columns.includes(label) ?? false;
  if (hasCtf)
    table.require(
      ["rlnDefocusU", ...CTF_COLUMNS.filter((label) => !inOptics(label))],
      " The CTF needs it, in data_optics or for each particle. --no-ctf does without.",
    );
  const inAngstroms = groups !== undefined || ANGSTROM_ORIGINS.some((label) => table.has(label));
  const originLabels = inAngstroms ? ANGSTROM_ORIGINS : PIXEL_ORIGINS;
  if (originLabels.some((label) => table.has(label))) table.require(originLabels);

  let calibration: number | undefined;
  const parse = (row: Row, place: string): Particle => {
    const found = groups ? groupOf(row, groups) : opticsIn(row);
    const optics = ctf === "flipped" ? { ...found, isPhaseFlipped: true } : found;
    const image = stacks.imageOf(row.text(IMAGE_NAME)!);
    const [, box] = image.stack.shape;
    if ((optics.box ?? box) !== box)
      throw new InputError(`rlnImageSize is ${optics.box}, but ${image.stack.path} has images of ${box} x ${box}.`);
    const own = optics.pixelSize ?? image.stack.pixelSize ?? 1;
    calibration ??= given ? given / own : 1;
    const pixelSize = optics.pixelSize ? Number((calibration * own).toPrecision(9)) : (given ?? own);
    const unit = inAngstroms ? (optics.pixelSize ?? pixelSize) : 1;
    const origin = originLabels.map((label) => row.number(label, 0, -box * unit, box * unit) / unit) as [
      number,
      number,
    ];
    const angles = anglesIn(row);
    return {
      place,
      image,
      box,
      pixelSize,
      angles,
      origin,
      originUnit: unit,
      ctf: hasCtf ? ctfIn(row, optics, pixelSize) : undefined,
      optics,
      row,
    };
  };
  const first: Particle = table.map(parse).next().value;
  const notes = [
    !table.has(originLabels[0]) &&
      table.has(PIXEL_ORIGINS[0]) &&
      "rlnOriginX and rlnOriginY are ignored in a file with optics groups, as RELION ignores them.",
    groups !== undefined &&
      table.has("rlnBeamTiltX") &&
      "A particle's own beam tilt is ignored in a file with optics groups, as RELION ignores it.",
    table.has("rlnHelicalTubeID") && "These are segments of helices, but helical symmetry is not applied.",
    !given && !first.optics.pixelSize && `The STAR file has no pixel size, so it is taken to be ${first.pixelSize} Å.`,
  ].filter((note) => note !== false);
  return {
    table,
    count: table.count,
    first,
    hasCtf,
    originLabels,
    notes,
    parse,
    [Symbol.iterator]: () => table.map(parse),
  };
}

function groupsOf(table: ParticleTable): Map<number, Optics> | undefined {
  const { optics, path } = table;
  if (!optics) return undefined;
  if (optics.rows.length !== 1) table.require([GROUP]);
  const places = Row.placesOf(optics.columns);
  const groups = new Map<number, Optics>();
  for (const [index, cells] of optics.rows.entries()) {
    within(`${path}: row ${index + 1} of data_optics`, () => {
      const row = new Row(places, cells);
      const number = row.number(GROUP, index + 1);
      if (groups.has(number)) throw new InputError(`optics group ${number} is there twice.`);
      groups.set(number, opticsIn(row));
    });
  }
  return groups;
}

function groupOf(row: Row, groups: ReadonlyMap<number, Optics>): Optics {
  const optics = groups.get(row.number(GROUP, groups.keys().next().value!));
  if (optics) return optics;
  throw new InputError(`optics group ${row.text(GROUP)} is not in data_optics.`);
}
