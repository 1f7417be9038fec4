const MOST_REMEMBERED = 50_000;

/** `work`, with its answers kept by the key of their question. */
export function remembered<A extends unknown[], T>(
  keyOf: (...args: A) => number | string,
  work: (...args: A) => T,
): (...args: A) => T {
  const answers = new Map<number | string, T>();
  return (...args) => {
    const key = keyOf(...args);
    if (answers.size > MOST_REMEMBERED) answers.clear();
    const answer = answers.get(key) ?? work(...args);
    answers.set(key, answer);
    return answer;
  };
}
