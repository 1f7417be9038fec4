import { type DeviceInfo, EMULATED } from "../devices/device.js";
import { type Goal, lossesOf, meets } from "../problem/goal.js";
import type { Recording } from "../problem/recording.js";
import { isTimed, type Result } from "../problem/result.js";
import { keyOf, type Point } from "../space/parameter.js";
import { keysSince, recordingOf } from "../store/history.js";
import type { Journal } from "../store/journal.js";
import { relativesOf } from "../store/relatives.js";
import type { Ledger } from "./ledger.js";
import type { Setup } from "./setup.js";

/** What the store can tell a search before it begins. */
export interface Experience {
  /** Points whose stored results still hold. They count towards the budget, and the baseline is not among them. */
  readonly stored: readonly Point[];
  readonly priors: readonly Recording[];
}

export const NO_EXPERIENCE: Experience = { stored: [], priors: [] };

interface Stored {
  readonly point: Point;
  /** By the first objective. */
  readonly loss: number;
  /** Measured under the present lists of values and goal. */
  readonly recent: boolean;
}

const MAX_PRIORS = 4;
/** Fewer working results than this say less than the opening that they would replace. */
const MIN_PRIOR_RESULTS = 6;

/** `count` is the budget. */
export function experienceOf(setup: Setup, journal: Journal, ledger: Ledger, count: number, goal: Goal): Experience {
  const { space, baseline, source } = setup;
  const own = recordingOf(journal.entries);
  const recent = keysSince(journal.entries, space.parameters, goal);
  const lossOf = (result: Result): number => (meets(result, goal) ? lossesOf(result, goal)[0]! : Infinity);
  const stored: Stored[] = [];
  const outdated: Result[] = [];
  for (const result of own.results) {
    const point = space.pointOf(result.configuration);
    if (!point || (baseline && keyOf(point) === keyOf(baseline))) continue;
    const candidate = setup.candidateAt(point);
    const valid = ledger.recall(candidate);
    if (valid) stored.push({ point, loss: lossOf(valid), recent: recent.has(candidate.job.key) });
    else outdated.push(result);
  }

  const priors: Recording[] = [{ ...own, results: outdated }].filter(isInformative);
  for (const relative of relativesOf(journal.path, source.entry, space.parameters)) {
    if (mayGuide(relative, setup.worker.device) && priors.push(relative) === MAX_PRIORS) break;
  }
  return { stored: affordable(stored, baseline ? count - 1 : count).map(({ point }) => point), priors };
}

/** The emulator's times would mislead a real device. */
export function mayGuide(recording: Recording, { emulated = false }: DeviceInfo): boolean {
  return isInformative(recording) && (emulated || !recording.device?.startsWith(EMULATED));
}

function isInformative({ results }: Recording): boolean {
  return results.filter(isTimed).length >= MIN_PRIOR_RESULTS;
}

/** The best that the budget allows, in their own order. Older ones get half of it, so that new values and goals have a turn. */
function affordable(stored: readonly Stored[], count: number): Stored[] {
  const best = (some: readonly Stored[], most: number): Stored[] =>
    some.toSorted((a, b) => a.loss - b.loss || 0).slice(0, most);
  const [recent, older] = [stored.filter(({ recent }) => recent), stored.filter(({ recent }) => !recent)];
  const chosen = new Set(best([...recent, ...best(older, Math.ceil(count / 2))], count));
  return stored.filter((each) => chosen.has(each));
}
