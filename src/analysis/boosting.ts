// Gradient-boosted regression trees on binned features. The trees of search/models sort real features, which suits their
// few hundred rows; histograms make tens of thousands take a second.

/** Rows of small whole numbers, one after another. */
export interface Features {
  readonly bins: Uint8Array;
  /** For each feature, one more than its largest bin. */
  readonly widths: readonly number[];
}

/** Predicts each row of `bins`. */
export type Model = (bins: Uint8Array) => Float64Array;

const TREES = 200;
const RATE = 0.15;
/** As if each leaf had this many more rows, with nothing left to explain. */
const SHRINKAGE = 3;
const MIN_LEAF = 2;
const MAX_DEPTH = 8;

/** For each feature and bin, the sum of the residuals and then their count. */
type Histogram = Float64Array;

interface Split {
  readonly feature: number;
  /** The last on the left. */
  readonly bin: number;
}

const MAX_NODES = TREES * 2 ** (MAX_DEPTH + 1);

/** All trees' nodes. A split's children are side by side, and a leaf has none. */
class Forest {
  /** Of the leaves. */
  readonly values: Float64Array = new Float64Array(MAX_NODES);
  private readonly features: Int32Array = new Int32Array(MAX_NODES);
  private readonly lastBins: Uint8Array = new Uint8Array(MAX_NODES);
  private readonly children: Int32Array = new Int32Array(MAX_NODES);
  private readonly roots: number[] = [];
  private count: number = 0;

  plant(): number {
    this.roots.push(this.count);
    return this.count++;
  }

  /** Gives the left child. */
  split(node: number, { feature, bin }: Split): number {
    this.features[node] = feature;
    this.lastBins[node] = bin;
    this.children[node] = this.count;
    this.count += 2;
    return this.children[node]!;
  }

  addTo(predictions: Float64Array, bins: Uint8Array, stride: number): void {
    const { features, lastBins, children, values } = this;
    for (const root of this.roots) {
      for (let row = 0; row < predictions.length; row++) {
        let node = root;
        // The sign bit picks the child, since a branch here is mispredicted half the time.
        while (children[node])
          node = children[node]! + ((lastBins[node]! - bins[row * stride + features[node]!]!) >>> 31);
        predictions[row]! += values[node]!;
      }
    }
  }
}

/** Fits by least squares. Fewer rows get shallower trees. */
export function boostedTrees({ bins, widths }: Features, targets: Float64Array): Model {
  const stride = widths.length;
  const base = targets.reduce((sum, target) => sum + target) / targets.length;
  const residuals = targets.map((target) => target - base);
  const rows = Int32Array.from(targets.keys());
  const maxDepth = Math.max(2, Math.min(MAX_DEPTH, Math.round(Math.log2(rows.length)) - 4));
  const widest = Math.max(...widths);
  const spares = Array.from({ length: maxDepth + 1 }, (): Histogram => new Float64Array(2 * stride * widest));
  const forest = new Forest();

  function histogramOf(start: number, end: number, depth: number): Histogram {
    const histogram = spares[depth]!.fill(0);
    for (let at = start; at < end; at++) {
      const residual = residuals[rows[at]!]!;
      for (let feature = 0, from = rows[at]! * stride; feature < stride; feature++) {
        const cell = 2 * (feature * widest + bins[from + feature]!);
        histogram[cell]! += residual;
        histogram[cell + 1]!++;
      }
    }
    return histogram;
  }

  /** Gives where the rows past `bin` begin. */
  function partition(start: number, end: number, { feature, bin }: Split): number {
    let cut = start;
    for (let at = start; at < end; at++) {
      const row = rows[at]!;
      rows[at] = rows[cut]!;
      rows[cut] = row;
      cut += (bins[row * stride + feature]! - bin - 1) >>> 31;
    }
    return cut;
  }

  function grow(node: number, start: number, end: number, depth: number, histogram: Histogram): void {
    let total = 0;
    for (let bin = 0; bin < widest; bin++) total += histogram[2 * bin]!;
    const split = depth < maxDepth ? bestSplit(histogram, widths, total, end - start) : undefined;
    if (!split) {
      const value = (RATE * total) / (end - start + SHRINKAGE);
      for (let at = start; at < end; at++) residuals[rows[at]!]! -= value;
      forest.values[node] = value;
      return;
    }
    const [cut, left] = [partition(start, end, split), forest.split(node, split)];
    // Only the smaller side is counted. The other is what remains.
    const isLeftSmaller = cut - start < end - cut;
    const smaller = isLeftSmaller ? histogramOf(start, cut, depth + 1) : histogramOf(cut, end, depth + 1);
    for (let cell = 0; cell < histogram.length; cell++) histogram[cell]! -= smaller[cell]!;
    if (isLeftSmaller) grow(left, start, cut, depth + 1, smaller);
    else grow(left + 1, cut, end, depth + 1, smaller);
    if (isLeftSmaller) grow(left + 1, cut, end, depth + 1, histogram);
    else grow(left, start, cut, depth + 1, histogram);
  }

  for (let tree = 0; tree < TREES; tree++) grow(forest.plant(), 0, rows.length, 0, histogramOf(0, rows.length, 0));
  return (asked) => {
    const predictions = new Float64Array(asked.length / stride).fill(base);
    forest.addTo(predictions, asked, stride);
    return predictions;
  };
}

function bestSplit(histogram: Histogram, widths: readonly number[], total: number, count: number): Split | undefined {
  const span = histogram.length / widths.length;
  let best: Split | undefined;
  let bestGain = total ** 2 / (count + SHRINKAGE) + 1e-12;
  for (let feature = 0; feature < widths.length; feature++) {
    for (let bin = 0, sum = 0, left = 0; bin < widths[feature]! - 1; bin++) {
      sum += histogram[feature * span + 2 * bin]!;
      left += histogram[feature * span + 2 * bin + 1]!;
      if (left < MIN_LEAF || count - left < MIN_LEAF) continue;
      const gain = (sum * sum) / (left + SHRINKAGE) + ((total - sum) * (total - sum)) / (count - left + SHRINKAGE);
      if (gain <= bestGain) continue;
      best = { feature, bin };
      bestGain = gain;
    }
  }
  return best;
}
