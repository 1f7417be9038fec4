// What `kernelsmith` and `kernelsmith/web` both export. Nothing here reaches Node.
export type { DeviceInfo, DeviceLimits } from "./devices/device.js";
export { InputError } from "./errors/input-error.js";
export { type Accuracy, type ErrorMetric, errorOf } from "./problem/accuracy.js";
export type { Argument, BufferArgument, LocalArgument, ScalarArgument, StructArgument } from "./problem/arguments.js";
export {
  f32,
  f64,
  i8,
  i16,
  i32,
  i64,
  inout,
  input,
  local,
  output,
  scratch,
  struct,
  symbol,
  u8,
  u16,
  u32,
  u64,
  withPrecision,
} from "./problem/arguments.js";
export { type Best, bestOf } from "./problem/best.js";
export type { Budget, Duration } from "./problem/budget.js";
export type { Check, Checks } from "./problem/check.js";
export { type ChoiceTable, type ExportedChoice, nearestChoice } from "./problem/choices.js";
export type { ElementType, TypedArray } from "./problem/elements.js";
export { generate, type RandomOptions, random } from "./problem/generators.js";
export { type Goal, type Limit, type Objective, paretoFront } from "./problem/goal.js";
export type { GoalOptions, Penalty } from "./problem/goal-options.js";
export type { CopyRange, Host, Queue } from "./problem/host.js";
export type { KernelDescription, Language } from "./problem/kernel.js";
export type { Grid, Launch } from "./problem/launch.js";
export { structArray } from "./problem/layout.js";
export type { Metrics, Observer, Timing } from "./problem/observer.js";
export { callsToRepay, relativePerformance, type SearchCost, stepsToFind } from "./problem/payback.js";
export { MATHS_POLICIES, PRECISIONS, type Precision } from "./problem/precision.js";
export {
  defineProblem,
  type Problem,
  type ProblemDescription,
  type ReferenceKernel,
  type Work,
} from "./problem/problem.js";
export type { Recording, ResultFormat } from "./problem/recording.js";
export type { Measurements, Overheads, Resources, Result, Status } from "./problem/result.js";
export type { Size } from "./problem/size.js";
export type { TuningEvent } from "./runtime/events.js";
export type { KernelOptions, Peak } from "./runtime/options.js";
export type { Resident } from "./runtime/resident.js";
export type { CallValues, Choice, ForeignBuffer, TunedKernel } from "./runtime/tuned-kernel.js";
export type { Tuner } from "./runtime/tuner.js";
export { type BasinHoppingOptions, basinHopping } from "./search/classic/basin-hopping.js";
export { type BayesianForestOptions, bayesianForest } from "./search/classic/bayesian-forest.js";
export { type BayesianGpOptions, bayesianGp } from "./search/classic/bayesian-gp.js";
export { type DifferentialEvolutionOptions, differentialEvolution } from "./search/classic/differential-evolution.js";
export { type DualAnnealingOptions, dualAnnealing } from "./search/classic/dual-annealing.js";
export { type FireflyOptions, firefly } from "./search/classic/firefly.js";
export { type GeneticAlgorithmOptions, geneticAlgorithm } from "./search/classic/genetic-algorithm.js";
export { type GeneticLocalSearchOptions, geneticLocalSearch } from "./search/classic/genetic-local-search.js";
export { type IteratedLocalSearchOptions, iteratedLocalSearch } from "./search/classic/iterated-local-search.js";
export { type IteratedRacingOptions, iteratedRacing } from "./search/classic/iterated-racing.js";
export { type McmcOptions, mcmc } from "./search/classic/mcmc.js";
export { type MultiStartLocalSearchOptions, multiStartLocalSearch } from "./search/classic/multi-start-local-search.js";
export { type ParticleSwarmOptions, particleSwarm } from "./search/classic/particle-swarm.js";
export { type SimulatedAnnealingOptions, simulatedAnnealing } from "./search/classic/simulated-annealing.js";
export { type TabuSearchOptions, tabuSearch } from "./search/classic/tabu-search.js";
export { type Bottleneck, type Bottlenecks, bottlenecksOf } from "./search/counters/bottlenecks.js";
export { type CounterGuidedOptions, counterGuided } from "./search/counters/counter-guided.js";
export { exhaustiveSearch } from "./search/exhaustive.js";
export { randomSearch } from "./search/random.js";
export { Search } from "./search/search.js";
export type { Outcome, SearchContext, Strategy, StrategyFactory } from "./search/strategy.js";
export type { Configuration, Parameter, Point, Value } from "./space/parameter.js";
export { type Random, seededRandom } from "./space/random.js";
export { type Neighbourhood, Space } from "./space/space.js";
