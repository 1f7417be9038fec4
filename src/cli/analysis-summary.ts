import type { Analysis, SpaceAnalysis } from "../analysis/analysis.js";
import { labelsOf, titleOf } from "../analysis/labels.js";
import * as say from "../analysis/sentences.js";
import { abridged } from "../errors/input-error.js";
import { counted, formatCount, formatValue } from "../problem/figures.js";
import { metricOf } from "../problem/goal.js";
import { describeConfiguration } from "../space/parameter.js";
import { frontOf } from "./result-tables.js";
import { paragraphs, printable, style, table, wrapped } from "./terminal.js";

const ROWS = 5;
const PARAMETER_ROWS = 20;
const BAR = 24;

/** What a person reads of an analysis. */
export function summaryOf(analysis: Analysis): string {
  const groups = [...analysis.spaces.flatMap(describeSpace), ...describePortability(analysis)];
  return paragraphs(groups.filter((lines) => lines.length > 0)).trimStart();
}

function describeSpace(space: SpaceAnalysis): string[][] {
  const { best, file } = space;
  const title = [style.bold(printable(`${titleOf(space)} (${file})`)), ...space.notes.map((note) => wrapped(note))];
  if (!best) return [title, [say.describeLack(space)], describeFailures(space)];
  const answer = [
    style.bold(wrapped(`Best: ${describeConfiguration(best.configuration)}`)),
    ...prose([say.describeGain(space), ...say.describeCertainty(space), say.describeDistribution(space)]),
  ];
  const { randomSearch, repayment } = space;
  const difficulty = [say.describeMinima(space), say.describeRandomSearch(randomSearch!)];
  return [
    title,
    answer,
    describeFront(space),
    describeImportance(space),
    [style.bold("Searching it"), ...prose([...difficulty, ...(repayment ? [say.describeRepayment(repayment)] : [])])],
    describeStrategies(space),
    describeFailures(space),
  ];
}

function describeFront({ front, goal }: SpaceAnalysis): string[] {
  if (!front) return [];
  const { shown, title } = frontOf(front);
  const names = Object.keys(front[0]!.configuration).filter((name) =>
    front.some(({ configuration }) => front.length === 1 || configuration[name] !== front[0]!.configuration[name]),
  );
  const rows = shown.map((result) => [
    ...names.map((name) => abridged(String(result.configuration[name]), 30)),
    ...goal.objectives.map(({ name }) => formatValue(name, metricOf(result, name))),
  ]);
  return [style.bold(title), table([...names, ...goal.objectives.map(({ name }) => name)], rows)];
}

function describeImportance({ importance }: SpaceAnalysis): string[] {
  if (!importance) return [];
  const { parameters } = importance;
  const barOf = (value: number): string => "█".repeat(Math.round((BAR * value) / (parameters[0]!.importance || 1)));
  const rows = parameters
    .slice(0, PARAMETER_ROWS)
    .map(({ name, importance }) => [abridged(name, 40), importance.toFixed(3), barOf(importance)]);
  return [
    style.bold("What matters"),
    table(["parameter", "importance", ""], rows, [0, 2]),
    ...prose([say.describeModel(importance), say.describeReduction(importance)]),
  ];
}

function describeStrategies({ strategies }: SpaceAnalysis): string[] {
  if (strategies.length === 0) return [];
  return [
    style.bold("Strategies"),
    table(say.STANDING_COLUMNS, strategies.map(say.cellsOfStanding), [1, 4]),
    ...prose([say.describeStandings(strategies[0]!.scores.length)]),
  ];
}

function describeFailures({ failures: { count, byCause, byValue } }: SpaceAnalysis): string[] {
  if (count === 0) return [];
  const causes = byCause
    .slice(0, ROWS)
    .map(({ count, status, message }) => [formatCount(count), status, abridged(message, 90)]);
  const values = byValue
    .slice(0, ROWS)
    .map(({ parameter, value, failed, tried }) => [
      abridged(`${parameter}=${value}`, 60),
      say.formatFailing(failed, tried),
    ]);
  return [
    style.bold(counted(count, "failure")),
    table(["count", "cause", ""], causes, [1, 2]),
    ...prose(byCause.length > ROWS ? [`--json has ${counted(byCause.length - ROWS, "more cause")}.`] : []),
    values.length > 0 ? table(["most suspect", "failed"], values, [0]) : "",
  ];
}

function describePortability({ spaces, portability, compromise, notes }: Analysis): string[][] {
  if (spaces.length < 2) return [];
  const rows = labelsOf(spaces).map((label, from) => [
    `${from + 1}  ${abridged(label, 50)}`,
    ...portability[from]!.map((score, to) => say.formatPortability(score, spaces[to]!)),
  ]);
  const scores = table(["best of", ...spaces.map((_, to) => `in ${to + 1}`)], rows, [0]);
  const sentences = [say.PORTABILITY_LEGEND, ...(compromise ? [say.describeCompromise(compromise)] : []), ...notes];
  return [[style.bold("Portability"), scores, ...prose(sentences)]];
}

function prose(sentences: readonly string[]): string[] {
  return sentences.map((sentence) => wrapped(sentence, "  "));
}
