import { Cholesky } from "../models/cholesky.js";
import { type Covariance, covarianceBetween, type Row } from "./covariance.js";

/** What a process has worked out about one row. Each new observation extends it by one entry, rather than redo it. */
export interface Probe {
  readonly row: Row;
  /** The row's covariances with the observations, multiplied by the inverse of their Cholesky factor. */
  readonly loadings: number[];
  variance: number;
}

/** A Gaussian process. The observed scores come separately, since they are ranks and change with every result. */
export class Process {
  private readonly factor = new Cholesky();
  readonly rows: Row[] = [];

  constructor(readonly covariance: Covariance) {}

  get size(): number {
    return this.rows.length;
  }

  observe(row: Row): void {
    this.rows.push(row);
    const entries = Float64Array.from(this.rows, (other) => covarianceBetween(row, other, this.covariance));
    // More noise cures a matrix that rounding has left short of positive definite.
    let noise = this.covariance.noise;
    do {
      entries[entries.length - 1]! += noise;
      noise *= 10;
    } while (!this.factor.append(entries));
  }

  /** Prepares scores for `meanAt`. NaN stands for a result that is still awaited: it is believed to be as predicted. */
  whiten(scores: Float64Array): Float64Array {
    const whitened = new Float64Array(this.size);
    for (let index = 0; index < whitened.length; index++) {
      if (!Number.isNaN(scores[index])) whitened[index] = this.factor.nextUnknown(index, scores[index]!, whitened);
    }
    return whitened;
  }

  meanFunction(scores: Float64Array): (row: Row) => number {
    const { rows, covariance } = this;
    const weights = this.factor.solve(scores);
    return (row) =>
      rows.reduce((sum, other, index) => sum + weights[index]! * covarianceBetween(row, other, covariance), 0);
  }

  probe(row: Row): Probe {
    return { row, loadings: [], variance: covarianceBetween(row, row, this.covariance) };
  }

  /** Also brings the probe's variance up to date. */
  meanAt(probe: Probe, whitened: Float64Array): number {
    const { rows, factor, covariance } = this;
    const { loadings, row } = probe;
    for (let index = loadings.length; index < rows.length; index++) {
      const loading = factor.nextUnknown(index, covarianceBetween(row, rows[index]!, covariance), loadings);
      loadings.push(loading);
      probe.variance -= loading * loading;
    }
    let mean = 0;
    for (let index = 0; index < whitened.length; index++) mean += whitened[index]! * loadings[index]!;
    return mean;
  }
}
