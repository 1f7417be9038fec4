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
  if (pixelSize <= 0 || pixelSize === Infinity) throw new InputError(`a pixel cannot measure ${pixelSize} Å.`);
  const element = (name: string, usual: number): number => {
    const value = row.number(name, usual);
    if (Math.abs(value - usual) <= 0.2) return value;
    throw new InputError(`${name} is ${value}, and must be within 0.2 of ${usual}.`);
  };
  return {
    pixelSize: pixelSize || undefined,
    box: row.number("rlnImageSize", 0) || undefined,
    magnification: [
      element("rlnMagMat00", 1),
      element("rlnMagMat01", 0),
      element("rlnMagMat10", 0),
      element("rlnMagMat11", 1),
    ],
    beamTilt: [row.number("rlnBeamTiltX", 0), row.number("rlnBeamTiltY", 0)],
    oddZernike: coefficientsIn(row, "rlnOddZernike"),
    evenZernike: coefficientsIn(row, "rlnEvenZernike"),
    isPremultiplied: row.number("rlnCtfDataAreCtfPremultiplied", 0) !== 0,
    isPhaseFlipped: row.number("rlnCtfDataArePhaseFlipped", 0) !== 0,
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

/** As in RELION, a particle's own value wins over its group's. */
export function ctfIn(row: Row, optics: Optics): Ctf {
  const value = (name: string, usual: number): number => (row.has(name) ? row : optics.row).number(name, usual);
  const [defocusU, voltage] = [value("rlnDefocusU", 0), value("rlnVoltage", 0)];
  const amplitudeContrast = value("rlnAmplitudeContrast", 0);
  if (voltage <= 0) throw new InputError(`rlnVoltage is ${voltage}, and must be above 0.`);
  if (amplitudeContrast < 0 || amplitudeContrast > 1)
    throw new InputError(`rlnAmplitudeContrast is ${amplitudeContrast}, and must be from 0 to 1.`);
  return {
    ...{ voltage, amplitudeContrast, defocusU },
    sphericalAberration: value("rlnSphericalAberration", 0),
    defocusV: value("rlnDefocusV", defocusU),
    defocusAngle: value("rlnDefocusAngle", 0),
    phaseShift: value("rlnPhaseShift", 0),
    bFactor: value("rlnCtfBfactor", 0),
    scale: value("rlnCtfScalefactor", 1),
  };
}
