import type { Recording } from "../../problem/recording.js";
import { median } from "../../problem/statistics.js";
import type { Parameter } from "../../space/parameter.js";
import { seededRandom } from "../../space/random.js";
import { regressionTree } from "../models/regression-tree.js";
import type { Bottleneck } from "./bottlenecks.js";
import { type Features, featuresOf } from "./features.js";
import { leastSquares, type Regression } from "./least-squares.js";
import { type Profile, profileOf } from "./profile.js";

export type ModelKind = "tree" | "least-squares";

export interface Example {
  readonly row: Float64Array;
  readonly profile: Profile;
}

const MAX_PRIOR_ROWS = 8192;
/** Added to a counter, as a share of its usual size, so that zero has a logarithm. */
const FLOOR = 0.01;

/** Predicts the logarithm of each counter from the parameters. A counter is fitted when it is first needed. */
export class CounterModel {
  private readonly fitted = new Map<Bottleneck, Regression | undefined>();

  constructor(
    private readonly kind: ModelKind,
    readonly features: Features,
    readonly examples: readonly Example[],
  ) {}

  /** `undefined` for a counter that the examples do not show to vary. */
  of(counter: Bottleneck): Regression | undefined {
    if (!this.fitted.has(counter)) this.fitted.set(counter, this.fit(counter));
    return this.fitted.get(counter);
  }

  private fit(counter: Bottleneck): Regression | undefined {
    const examples = this.examples.filter(({ profile }) => profile.values[counter] !== undefined);
    const values = examples.map(({ profile }) => profile.values[counter]!);
    if (values.every((value) => value === values[0])) return undefined;
    const floor = FLOOR * median(values.filter((value) => value > 0));
    return (this.kind === "tree" ? regressionTree : leastSquares)(
      examples.map(({ row }) => row),
      Float64Array.from(values, (value) => Math.log(value + floor)),
    );
  }
}

/** A replay makes many searches with one prior, and training takes longer than a search. */
const trained = new WeakMap<Recording, WeakMap<readonly Parameter[], Map<ModelKind, CounterModel | undefined>>>();

/** `undefined` if the prior has no counters, or varies none of the parameters. */
export function priorModel(
  kind: ModelKind,
  prior: Recording,
  parameters: readonly Parameter[],
): CounterModel | undefined {
  if (!trained.has(prior)) trained.set(prior, new WeakMap());
  const bySpace = trained.get(prior)!;
  if (!bySpace.has(parameters)) bySpace.set(parameters, new Map());
  const byKind = bySpace.get(parameters)!;
  if (!byKind.has(kind)) byKind.set(kind, train(kind, prior, parameters));
  return byKind.get(kind);
}

function train(kind: ModelKind, { results }: Recording, parameters: readonly Parameter[]): CounterModel | undefined {
  const profiled = results.flatMap(({ configuration, counters, grid }) => {
    const profile = profileOf(counters, grid);
    return profile ? [{ configuration, profile }] : [];
  });
  const varies = (name: string): boolean =>
    profiled.some(({ configuration }) => configuration[name] !== profiled[0]!.configuration[name]);
  const features = featuresOf(parameters, varies);
  if (features.names.length === 0) return undefined;
  const examples = seededRandom(0)
    .shuffle(profiled)
    .slice(0, MAX_PRIOR_ROWS)
    .map(({ configuration, profile }) => ({ row: features.ofConfiguration(configuration), profile }));
  return new CounterModel(kind, features, examples);
}
