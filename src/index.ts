export { InputError } from "./errors/input-error.js";
export { type RecordingFromFile, readResults } from "./formats/results/read.js";
export { resultFormats, writeResults } from "./formats/results/write.js";
export { defineProblem } from "./problem/problem.js";
export type { Recording, ResultFormat } from "./problem/recording.js";
export type { Measurements, Overheads, Resources, Result, Status } from "./problem/result.js";
export { seededRandom } from "./space/random.js";
export { Space } from "./space/space.js";
