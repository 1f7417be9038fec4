export { type AlignParticlesOptions, alignParticles, type ParticleAlignment } from "./cryoem/align/align-particles.js";
export type { Pose } from "./cryoem/align/aligner.js";
export { type Consensus, type ConsensusOptions, consensusOf } from "./cryoem/align/consensus.js";
export {
  correlationClassifier,
  type RegionClassifier,
  type RegionScorer,
  type RegionSetting,
} from "./cryoem/align/regions.js";
export { type Fsc, type FscOptions, fscOf, plotFsc } from "./cryoem/fsc.js";
export { type Angles, type Matrix, matrixOf, type Vector } from "./cryoem/geometry/rotation.js";
export { degreesBetween, symmetryOf } from "./cryoem/geometry/symmetry.js";
export type { JobOptions, JobProgress } from "./cryoem/job.js";
export { type AlignMovieOptions, alignMovie, type MovieAlignment } from "./cryoem/movie/align-movie.js";
export type { Shift } from "./cryoem/movie/least-squares.js";
export { type Field, type Motion, shiftAt } from "./cryoem/movie/motion.js";
export { plotMotion } from "./cryoem/movie/plot-motion.js";
export type { Ctf, Optics } from "./cryoem/particles/optics.js";
export { openParticles, type Particle, type ParticleOptions, type Particles } from "./cryoem/particles/particles.js";
export { type MoviePhantom, type MoviePhantomOptions, writeMoviePhantom } from "./cryoem/phantom/movie.js";
export { type ParticlePhantomOptions, writeParticlePhantom } from "./cryoem/phantom/particles.js";
export { fourierTransform, inverseTransform } from "./cryoem/pipeline/fourier.js";
export { type COperation, cOperation, type KernelStrategy, kernelStrategy } from "./cryoem/pipeline/kernels.js";
export type { Activity } from "./cryoem/pipeline/lane.js";
export {
  type Access,
  type Described,
  type Operation,
  onlyOn,
  type Runner,
  type Station,
  type Strategy,
} from "./cryoem/pipeline/operation.js";
export { type Kind, type Logical, Payload, type Physical } from "./cryoem/pipeline/payload.js";
export { openPipeline, type Pipeline, type PipelineOptions } from "./cryoem/pipeline/pipeline.js";
export { type Reconstruction, type ReconstructOptions, reconstruct } from "./cryoem/reconstruct/reconstruct.js";
export { InputError } from "./errors/input-error.js";
export { type Mrc, type MrcFile, openMrc, readMrc } from "./formats/mrc/read.js";
export { writeMrc, writeMrcStack } from "./formats/mrc/write.js";
export { readStar, type StarBlock } from "./formats/star/read.js";
export { type StarOutput, type StarValue, writeStar } from "./formats/star/write.js";
