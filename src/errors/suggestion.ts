import { distance } from "fastest-levenshtein";

/** A sentence to append to an error, such as " Did you mean WG_Y?", or "" when no known name is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let closest: string | undefined;
  let least = Math.max(2, Math.floor(name.length / 3) + 1);
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < least) [closest, least] = [candidate, edits];
  }
  return closest === undefined ? "" : ` Did you mean ${closest}?`;
}

/** As `didYouMean`, but when no name is close it lists them all. */
export function closestOrAll(name: string, known: readonly string[]): string {
  return didYouMean(name, known) || ` There are: ${known.join(", ")}.`;
}
