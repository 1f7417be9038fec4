import { InputError } from "../../index.js";
import { Row } from "./row.js";

/** What the particles of an optics group share. */
export interface Optics {
  /** In ångströms, if the STAR file gives it. */
  readonly pixelSize: number | undefined;
  readonly box: number | undefined;
  /** Frequencies in the image, times this 2 x 2 matrix, are those in the specimen. */
  readonly magnification: readonly [number, number, number, number];
  /** In milliradians. */
  readonly beamTilt: readonly [number, number];
  /** Coefficients of Zernike polynomials, in RELION's order. */
  readonly oddZernike: readonly number[];
  readonly evenZernike: readonly number[];
  readonly isPremultiplied: boolean;
  readonly isPhaseFlipped: boolean;
  readonly row: Row;
}

/** In RELION's units: kV, mm, ångströms, degrees and Å². */
export interface Ctf {
  readonly voltage: number;
  readonly sphericalAberration: number;
  readonly amplitudeContrast: number;
  readonly defocusU: number;
  readonly defocusV: number;
  readonly defocusAngle: number;
  readonly phaseShift: number;
  readonly bFactor: number;
  readonly scale: number;
}

export const CTF_COLUMNS: readonly string[] = ["rlnVoltage", "rlnSphericalAberration", "rlnAmplitudeContrast"];
const MAX_ZERNIKE = 100;

/** From a row of data_optics, or of the particles where there is none. */
export function opticsIn(row: Row): Optics {
  if (row.number("rlnImageDimensionality", 2) !== 2)
    throw new InputError("its images are 3-D, and only 2-D particles are read.");
  const scaled = (1e4 * row.number("rlnDetectorPixelSize", NaN)) / row.number("rlnMagnification", NaN);
  const pixelSize = row.number("rlnImagePixelSize", scaled);
  if (pixelSize < 0.01 || pixelSize > 1000) throw new InputError(`a pixel cannot measure ${pixelSize} Å.`);
  const element = (name: string, usual: number): number => row.number(name, usual, usual - 0.2, usual + 0.2);
  return {
    pixelSize: pixelSize || undefined,
    box: row.number("rlnImageSize", 0) || undefined,
    magnification: [
      element("rlnMagMat00", 1),
      element("rlnMagMat01", 0),
      element("rlnMagMat10", 0),
      element("rlnMagMat11", 1),
    ],
    beamTilt: [row.number("rlnBeamTiltX", 0, -100, 100), row.number("rlnBeamTiltY", 0, -100, 100)],
    oddZernike: coefficientsIn(row, "rlnOddZernike"),
    evenZernike: coefficientsIn(row, "rlnEvenZernike"),
    isPremultiplied: row.flag("rlnCtfDataAreCtfPremultiplied"),
    isPhaseFlipped: row.flag("rlnCtfDataArePhaseFlipped"),
    row,
  };
}

/** Without aberrations. */
export const PLAIN_OPTICS: Optics = opticsIn(new Row(new Map(), []));

function coefficientsIn(row: Row, name: string): number[] {
  const words = row.text(name)?.match(/[^[\],]+/g) ?? [];
  if (words.length <= MAX_ZERNIKE && words.every((word) => Number.isFinite(Number(word)))) return words.map(Number);
  throw new InputError(`${name} must be a list of up to ${MAX_ZERNIKE} numbers, such as [0.5,-1.2].`);
}

/** As in RELION, a particle's own value wins over its group's. The limits are far beyond any microscope's. */
export function ctfIn(row: Row, optics: Optics, pixelSize: number): Ctf {
  const value = (name: string, usual: number, least: number, most: number): number =>
    (row.has(name) ? row : optics.row).number(name, usual, least, most);
  const defocusU = value("rlnDefocusU", 0, -1e6, 1e6);
  return {
    voltage: value("rlnVoltage", 0, 1, 10_000),
    sphericalAberration: value("rlnSphericalAberration", 0, -100, 100),
    amplitudeContrast: value("rlnAmplitudeContrast", 0, 0, 1),
    defocusU,
    defocusV: value("rlnDefocusV", defocusU, -1e6, 1e6),
    defocusAngle: value("rlnDefocusAngle", 0, -Infinity, Infinity),
    phaseShift: value("rlnPhaseShift", 0, -3600, 3600),
    // Below this, the CTF at Nyquist is over e^20, and its square summed over many particles nears the end of float32.
    bFactor: value("rlnCtfBfactor", 0, -320 * pixelSize ** 2, 1e6),
    scale: value("rlnCtfScalefactor", 1, -1000, 1000),
  };
}
