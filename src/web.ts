export * from "./portable.js";
export { openTuner, type WebTunerOptions } from "./runtime/web/open-tuner.js";
export type { TextStorage } from "./runtime/web/storage-shelf.js";
