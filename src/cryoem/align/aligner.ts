import type { Mrc } from "../../formats/mrc/read.js";
import { type Angles, anglesOfView, type Vector } from "../geometry/rotation.js";
import { Loader } from "../particles/loader.js";
import type { Particle } from "../particles/particles.js";
import { ctfOf } from "../particles/transfer.js";
import { inverseTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Match, Matcher, type Pair, type References } from "./matcher.js";
import { shrinking } from "./operations.js";
import { Projector } from "./projector.js";
import { type RegionClassifier, type RegionScorer, viewsToTry } from "./regions.js";

export interface Pose {
  readonly angles: Angles;
  /** In pixels, as for a `Particle`. */
  readonly origin: readonly [number, number];
  /** Pearson's, with the best projection. */
  readonly correlation: number;
}

/** What is searched. Lengths are in ångströms, or else follow from the box. */
export interface Search {
  readonly reference: Mrc & { readonly pixelSize: number };
  readonly views: readonly Vector[];
  /** The side that particles are shrunk to. */
  sideFor(box: number, pixelSize: number): number;
  readonly diameter: number | undefined;
  readonly maxShift: number | undefined;
  readonly regions: Regions | undefined;
}

export interface Regions {
  readonly centres: readonly Vector[];
  readonly members: readonly number[][];
  readonly keep: number;
  readonly classifier: RegionClassifier;
}

export const BATCH: number = 32;
/** As shares of the box. */
export const MAX_SHIFT: number = 0.4;
const USUAL_SHIFT = 0.15;
/** The share of the small images' Nyquist frequency from which both sides of a comparison fade out. */
const ROLL_OFF = 0.6;

/** Aligns particles of one box and pixel size. */
export class Aligner {
  /** Of a particle with a projection, so far. */
  comparisons: number = 0;
  private readonly loader: Loader;
  private readonly matcher: Matcher;
  private readonly images: Payload;
  private readonly small: Payload;
  private readonly filter: Payload;
  private references: References | undefined;
  private scorer: RegionScorer | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly search: Search,
    { box, pixelSize }: Particle,
  ) {
    const [side, width] = [search.sideFor(box, pixelSize), box * pixelSize];
    const { diameter = width, maxShift = USUAL_SHIFT * width } = search;
    this.loader = new Loader(pipeline, box, BATCH);
    this.matcher = new Matcher(
      pipeline,
      side,
      Math.max(3, (Math.min(1, diameter / width) * side) / 2),
      Math.min(MAX_SHIFT, maxShift / width) * side,
    );
    this.images = Payload.of({ kind: "images", count: BATCH, shape: [side, side] });
    this.small = Payload.of({ ...this.images.logical, kind: "spectra" });
    const factors = Float32Array.from({ length: (side / 2) ** 2 }, (_, square) => passOf(Math.sqrt(square), side));
    this.filter = Payload.of({ kind: "records", count: 1, shape: [factors.length] }, factors);
  }

  /** A particle's own origin is where its search starts. */
  async align(batch: readonly Particle[]): Promise<Pose[]> {
    const { pipeline, loader, images, small, filter, search } = this;
    await loader.load(batch);
    const gain = await loader.gain();
    loader.describe(batch, ({ box, origin }) => [origin.map((shift) => shift + (box % 2) / 2), gain]);
    const { spectra, transfers, aberrations } = loader;
    pipeline.submit(shrinking, { small, spectra, transfers, aberrations, filter });
    pipeline.submit(inverseTransform, { src: small, dst: images });
    this.references ??= await this.prepare(batch);

    let tried: readonly (readonly number[])[] = new Array(batch.length).fill([...search.views.keys()]);
    if (search.regions) {
      const pixels = await pipeline.read(images.as({ count: batch.length }), (data) => data.slice());
      tried = viewsToTry(
        await this.scorer!(pixels, batch.length),
        batch.length,
        search.regions.members,
        search.regions.keep,
      );
    }
    const best: Match[] = [];
    await this.compare(images, this.references, tried, (image, match) => {
      if (!best[image] || match.correlation > best[image].correlation) best[image] = match;
    });
    return batch.map(({ box, origin }, image) => {
      const { reference, turns, shift, correlation } = best[image]!;
      const scale = box / images.logical.shape[0]!;
      const angles = [...anglesOfView(search.views[reference]!), -360 * (turns - Math.round(turns))] as const;
      return { angles, origin: [origin[0] - scale * shift[0], origin[1] - scale * shift[1]], correlation };
    });
  }

  /** Projections get the first batch's mean CTF, or those with the strongest low frequencies would fit worst. */
  private async prepare(batch: readonly Particle[]): Promise<References> {
    const { pipeline, matcher, search } = this;
    const [{ box, pixelSize }, [side]] = [batch[0]!, this.images.logical.shape as [number]];
    const { reference, regions } = search;
    const projector = await Projector.of(
      pipeline,
      reference,
      side,
      (reference.shape[0] * reference.pixelSize) / (box * pixelSize),
    );
    const strengths = batch.map((each) => {
      const ctfAt = ctfOf(each);
      return (radius: number): number => Math.abs(ctfAt(radius, 0)) ** (each.optics.isPremultiplied ? 2 : 1);
    });
    const filter = (radius: number): number =>
      passOf(radius, side) * strengths.reduce((sum, at) => sum + at(radius), 0);
    const project = (views: readonly Vector[]): Promise<Payload> => projector.project(views, filter);
    this.scorer = await regions?.classifier({
      ...{ centres: regions.centres, box: side, pixelSize: (box * pixelSize) / side },
      project: async (views) => (await project(views)).data,
      correlateWith: async (views) => this.scorerOf(await matcher.referencesOf(await project(views))),
    });
    return matcher.referencesOf(await project(search.views));
  }

  private scorerOf(references: References): RegionScorer {
    const views = Array.from({ length: references.images.logical.count }, (_, index) => index);
    const images = Payload.of(this.images.logical);
    return async (pixels, count) => {
      const scores = new Float32Array(count * views.length).fill(-1);
      await this.pipeline.write(images, (data) => data.set(pixels));
      await this.compare(images, references, new Array(count).fill(views), (image, { reference, correlation }) => {
        const at = image * views.length + reference;
        scores[at] = Math.max(scores[at]!, correlation);
      });
      return scores;
    };
  }

  private compare(
    images: Payload,
    references: References,
    tried: readonly (readonly number[])[],
    take: Parameters<Matcher["match"]>[3],
  ): Promise<void> {
    const pairs = tried.flatMap((views, image) => views.map((view): Pair => [image, view]));
    this.comparisons += pairs.length;
    return this.matcher.match(images, references, pairs, take);
  }
}

/** It also takes out the mean. */
function passOf(radius: number, side: number): number {
  const beyond = Math.max(0, Math.min(1, (radius / (side / 2) - ROLL_OFF) / (1 - ROLL_OFF)));
  return radius === 0 ? 0 : (1 + Math.cos(Math.PI * beyond)) / 2;
}
