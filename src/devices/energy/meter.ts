/** Counts the energy that some hardware uses. */
export interface Meter {
  /** How long a reading must span, given how seldom the counter moves. */
  readonly minMs: number;
  /** Begins a reading, and gives a function that ends it, in joules. */
  start(): () => number;
}
