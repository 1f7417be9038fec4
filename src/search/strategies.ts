import { InputError } from "../errors/input-error.js";
import { didYouMean } from "../errors/suggestion.js";
import { auto } from "./auto/auto.js";
import { basinHopping } from "./classic/basin-hopping.js";
import { bayesianForest } from "./classic/bayesian-forest.js";
import { bayesianGp } from "./classic/bayesian-gp.js";
import { differentialEvolution } from "./classic/differential-evolution.js";
import { dualAnnealing } from "./classic/dual-annealing.js";
import { firefly } from "./classic/firefly.js";
import { geneticAlgorithm } from "./classic/genetic-algorithm.js";
import { geneticLocalSearch } from "./classic/genetic-local-search.js";
import { iteratedLocalSearch } from "./classic/iterated-local-search.js";
import { iteratedRacing } from "./classic/iterated-racing.js";
import { mcmc } from "./classic/mcmc.js";
import { multiStartLocalSearch } from "./classic/multi-start-local-search.js";
import { particleSwarm } from "./classic/particle-swarm.js";
import { simulatedAnnealing } from "./classic/simulated-annealing.js";
import { tabuSearch } from "./classic/tabu-search.js";
import { counterGuided } from "./counters/counter-guided.js";
import { exhaustiveSearch } from "./exhaustive.js";
import { randomSearch } from "./random.js";
import type { StrategyFactory } from "./strategy.js";

const STRATEGIES: ReadonlyMap<string, StrategyFactory> = new Map([
  ["auto", auto],
  ["exhaustive", exhaustiveSearch],
  ["random", randomSearch],
]);

/** The strategies that take options. Each checks its own. */
const CLASSIC: ReadonlyMap<string, (options: object) => StrategyFactory> = new Map(
  Object.entries({
    "simulated-annealing": simulatedAnnealing,
    mcmc: mcmc,
    "multi-start-local-search": multiStartLocalSearch,
    "iterated-local-search": iteratedLocalSearch,
    "tabu-search": tabuSearch,
    "genetic-algorithm": geneticAlgorithm,
    "genetic-local-search": geneticLocalSearch,
    "differential-evolution": differentialEvolution,
    "particle-swarm": particleSwarm,
    firefly: firefly,
    "basin-hopping": basinHopping,
    "dual-annealing": dualAnnealing,
    "bayesian-gp": bayesianGp,
    "bayesian-forest": bayesianForest,
    "iterated-racing": iteratedRacing,
    "counter-guided": counterGuided,
  }),
);

/** Kernel Tuner's and KTT's names, where they differ from ours by more than letter case and underscores. */
const ALIASES: ReadonlyMap<string, string> = new Map([
  ["brute-force", "exhaustive"],
  ["deterministic", "exhaustive"],
  ["random-sample", "random"],
  ["mls", "multi-start-local-search"],
  ["greedy-mls", "multi-start-local-search"],
  ["greedy-ils", "iterated-local-search"],
  ["diff-evo", "differential-evolution"],
  ["pso", "particle-swarm"],
  ["firefly-algorithm", "firefly"],
  ["basinhopping", "basin-hopping"],
  ["bayes-opt", "bayesian-gp"],
  ["profilebased", "counter-guided"],
  ["profile-based", "counter-guided"],
]);

/** The names that `--strategy` takes. */
export const strategyNames: readonly string[] = [...STRATEGIES.keys(), ...CLASSIC.keys()];

/**
 * The strategy for a name, which options may follow.
 *
 * @example
 * strategyNamed("tabu-search:improvement=best,neighbourhood=adjacent");
 */
export function strategyNamed(text: string): StrategyFactory {
  const [given = "", ...rest] = text.split(":");
  const spelling = given.trim().toLowerCase().replaceAll("_", "-");
  const name = ALIASES.get(spelling) ?? spelling;
  const classic = CLASSIC.get(name);
  if (classic) return classic(rest.length > 0 ? parseOptions(name, rest.join(":")) : {});
  const strategy = STRATEGIES.get(name);
  if (strategy && rest.length > 0) throw new InputError(`strategy ${name} takes no options.`);
  if (strategy) return strategy;
  const advice = didYouMean(spelling, strategyNames) || ` The strategies are ${strategyNames.join(", ")}.`;
  throw new InputError(`there is no strategy named ${given}.${advice}`);
}

function parseOptions(strategy: string, text: string): object {
  const options = new Map<string, unknown>();
  for (const setting of text.split(",")) {
    const [name, value, ...extra] = setting.split("=").map((part) => part.trim());
    if (!name || !value || extra.length > 0) {
      throw new InputError(`cannot read "${setting}" as an option. Write ${strategy}:name=value,name=value.`);
    }
    if (options.has(name)) throw new InputError(`option ${name} of ${strategy} is given twice.`);
    if (value === "true" || value === "false") options.set(name, value === "true");
    else options.set(name, Number.isNaN(Number(value)) ? value : Number(value));
  }
  return Object.fromEntries(options);
}
