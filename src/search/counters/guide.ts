import type { Point } from "../../space/parameter.js";
import type { SearchContext } from "../strategy.js";
import { analyse, type Bottleneck } from "./bottlenecks.js";
import type { Features } from "./features.js";
import { CounterModel, type Example, type ModelKind, priorModel } from "./model.js";
import type { Profile } from "./profile.js";
import { type Changes, changesFor, relativeRise, type Score } from "./score.js";

export interface GuideSettings {
  readonly model: ModelKind;
  readonly reaction: number;
  readonly cores: number;
}

/** Bounds the cost of refitting, and of averaging a prior's bottlenecks. */
const MAX_EXAMPLES = 64;
/** A model of the few points profiled so far deserves less trust than one of a prior. */
const ONLINE_TRUST = 0.5;
const NEGLIGIBLE_CHANGE = 0.01;

/** Knows which counters should change, and scores configurations by whether the models say that they change them. */
export class Guide {
  /** The profiled point whose bottlenecks are to be relieved. */
  anchor: Point | undefined;
  private changes: Changes;
  private readonly priorModels: readonly CounterModel[];
  private onlineModel: CounterModel | undefined;

  constructor(
    { space, priors = [] }: SearchContext,
    private readonly features: Features,
    private readonly settings: GuideSettings,
  ) {
    this.priorModels = priors.flatMap((prior) => priorModel(settings.model, prior, space.parameters) ?? []);
    // Until something is profiled here, what held the kernel back elsewhere is the best guess.
    const examples = this.priorModels.flatMap(({ examples }) => examples.slice(0, MAX_EXAMPLES));
    this.changes = this.meanChanges(examples.map(({ profile }) => profile));
  }

  learn(point: Point, profile: Profile): void {
    if (this.priorModels.length > 0) return;
    const examples: Example[] = [...(this.onlineModel?.examples ?? []), { row: this.features.ofPoint(point), profile }];
    this.onlineModel = new CounterModel(this.settings.model, this.features, examples.slice(-MAX_EXAMPLES));
  }

  moveTo(point: Point, profile: Profile): void {
    this.anchor = [...point];
    this.changes = this.meanChanges([profile]);
  }

  /** Equation 16. Each prior has its own model, since only ratios of counters carry over between GPUs and inputs. */
  scoreFrom(origin: Point): Score {
    const { onlineModel, priorModels } = this;
    const trust = onlineModel ? ONLINE_TRUST : 1 / priorModels.length;
    const scores = (onlineModel ? [onlineModel] : priorModels).map((model) => this.scoreBy(model, origin));
    return (point) => scores.reduce((sum, score) => sum + trust * score(point), 0);
  }

  private scoreBy(model: CounterModel, origin: Point): Score {
    const originRow = model.features.ofPoint(origin);
    const terms = [...this.changes].flatMap(([counter, change]) => {
      const predict = Math.abs(change) > NEGLIGIBLE_CHANGE && model.of(counter);
      return predict ? [{ change, predict, from: predict(originRow) }] : [];
    });
    return (point) => {
      const row = model.features.ofPoint(point);
      return terms.reduce((sum, { change, predict, from }) => sum + change * relativeRise(from, predict(row)), 0);
    };
  }

  private meanChanges(profiles: readonly Profile[]): Changes {
    const { cores, reaction } = this.settings;
    const mean = new Map<Bottleneck, number>();
    for (const profile of profiles) {
      for (const [counter, change] of changesFor(analyse(profile, cores), reaction)) {
        mean.set(counter, (mean.get(counter) ?? 0) + change / profiles.length);
      }
    }
    return mean;
  }
}
