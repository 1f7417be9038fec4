// How the microscope has changed a particle's spectrum, as the numbers that transfer.h takes. The formulas are RELION's:
// Zivanov, Nakane and Scheres, "Estimation of high-order aberrations and anisotropic magnification from cryo-EM data sets".
import { RADIANS } from "../geometry/rotation.js";
import type { Ctf } from "./optics.js";
import type { Particle } from "./particles.js";

/** The floats of a `transfer`. */
export const TRANSFER_FIELDS: number = 14;

const TURN = 2 * Math.PI;
/** In the order of transfer.h. */
const STATES = { plain: 0, modulated: 1, flipped: 2, premultiplied: 3 } as const;
const ANGSTROMS_IN_MM = 1e7;

type Lens = Pick<Particle, "box" | "pixelSize" | "ctf" | "optics">;

/** `shift` is how far the image is to move, in pixels, and `gain` multiplies its values. */
export function transferOf({ box, pixelSize, ctf, optics }: Lens, shift: readonly number[], gain: number): number[] {
  const moves = [shift[0]! / box, shift[1]! / box, gain];
  if (!ctf) return [...moves, STATES.plain, ...new Array<number>(TRANSFER_FIELDS - 4).fill(0)];
  const [a, b, c, d] = optics.magnification.map((value) => value / (box * pixelSize)) as [
    number,
    number,
    number,
    number,
  ];
  /** The coefficients of u², uv and v² in the square of the frequency along an axis. */
  const along = (degrees: number): number[] => {
    const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
    const [p, q] = [cos * a + sin * c, cos * b + sin * d];
    return [p * p, 2 * p * q, q * q];
  };
  const [major, minor, wavelength] = [along(ctf.defocusAngle), along(ctf.defocusAngle + 90), wavelengthOf(ctf)];
  return [
    ...moves,
    optics.isPremultiplied ? STATES.premultiplied : optics.isPhaseFlipped ? STATES.flipped : STATES.modulated,
    ...major.map((value, at) => value + minor[at]!),
    ...major.map((value, at) => (wavelength / 2) * (ctf.defocusU * value + ctf.defocusV * minor[at]!)),
    (ctf.sphericalAberration * ANGSTROMS_IN_MM * wavelength ** 3) / 4,
    ctf.phaseShift / 360 + Math.asin(ctf.amplitudeContrast) / TURN,
    ctf.bFactor / 4,
    ctf.scale,
  ];
}

/** The CTF at a frequency of the box, as transfer.h has it but for even aberrations. */
export function ctfOf(lens: Lens): (u: number, v: number) => number {
  if (!lens.ctf) return () => 1;
  const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, spherical = 0, phase = 0, decay = 0, scale = 0] = transferOf(
    lens,
    [0, 0],
    1,
  ).slice(4);
  return (u, v) => {
    const square = a * u * u + b * u * v + c * v * v;
    const turns = d * u * u + e * u * v + f * v * v - spherical * square ** 2 + phase;
    return scale * Math.exp(-decay * square) * Math.sin(TURN * turns);
  };
}

/** In ångströms, with the relativistic term. */
function wavelengthOf({ voltage }: Ctf): number {
  const volts = 1000 * voltage;
  return 12.2643247 / Math.sqrt(volts * (1 + 0.978466e-6 * volts));
}

/** Particles with the same key have the same box and `aberrations`. */
export function aberrationKeyOf({ box, pixelSize, ctf, optics }: Lens): string {
  const { beamTilt, oddZernike, evenZernike, magnification } = optics;
  if (!ctf || [beamTilt, oddZernike, evenZernike].every((values) => values.every((value) => value === 0)))
    return `${box}`;
  return [box, pixelSize, ctf.voltage, ctf.sphericalAberration, magnification, beamTilt, oddZernike, evenZernike].join(
    " ",
  );
}

/** Fills a spectrum with pairs of phases in turns: what odd aberrations add to the image's, and even ones to the CTF's. */
export function fillAberrations(lens: Lens, into: Float32Array): void {
  const { box, pixelSize, ctf, optics } = lens;
  if (!ctf || aberrationKeyOf(lens) === `${box}`) return void into.fill(0);
  const [a, b, c, d] = optics.magnification;
  // RELION's beam tilt takes the place of two of the odd terms, as pure coma, and adds to the two before them.
  const coma = optics.beamTilt.map(
    (tilt) => (-tilt * 2e4 * Math.PI * ctf.sphericalAberration * wavelengthOf(ctf) ** 2) / 3,
  );
  const odd = [...optics.oddZernike];
  if (optics.beamTilt.some((tilt) => tilt !== 0)) {
    for (let index = odd.length; index < 5; index++) odd.push(0);
    [odd[0], odd[1], odd[3], odd[4]] = [odd[0]! + 2 * coma[1]!, odd[1]! + 2 * coma[0]!, coma[1]!, coma[0]!];
  }
  for (let row = 0, at = 0; row < box; row++) {
    for (let u = 0; u <= box >> 1; u++) {
      const v = row <= box >> 1 ? row : row - box;
      const [x, y] = [(a * u + b * v) / (box * pixelSize), (c * u + d * v) / (box * pixelSize)];
      const [radius, angle] = [Math.hypot(x, y), Math.atan2(y, x)];
      into[at++] = zernikeSum(odd, 1, radius, angle) / TURN;
      into[at++] = zernikeSum(optics.evenZernike, 0, radius, angle) / TURN;
    }
  }
}

/** Terms go by degree, from `least` in steps of two, and within one by order. */
function zernikeSum(coefficients: readonly number[], least: number, radius: number, angle: number): number {
  let [sum, degree, order] = [0, least, -least];
  for (const coefficient of coefficients) {
    const m = Math.abs(order);
    let radial = 0;
    for (let k = 0; 2 * k <= degree - m; k++) {
      const ways = choose(degree - k, k) * choose(degree - 2 * k, (degree - m) / 2 - k);
      radial += (k % 2 ? -ways : ways) * radius ** (degree - 2 * k);
    }
    sum += coefficient * radial * (order < 0 ? Math.sin(m * angle) : Math.cos(m * angle));
    if (order < degree) order += 2;
    else [degree, order] = [degree + 2, -degree - 2];
  }
  return sum;
}

function choose(n: number, k: number): number {
  return k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k;
}
