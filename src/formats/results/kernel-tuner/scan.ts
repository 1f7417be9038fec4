/** The matches outside strings, with their offsets. `pattern` must match a quote, which yields the whole string. */
export function* tokensOf(text: string, pattern: RegExp): Generator<[string, number]> {
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    if (match[0] === '"') {
      let end = match.index + 1;
      while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      pattern.lastIndex = end + 1;
    }
    yield [text.slice(match.index, pattern.lastIndex), match.index];
  }
}

/** The keys of a cache's entries as the text has them. A parsed object sorts keys such as "128", and so loses the order. */
export function entryKeysIn(text: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  let previous = "";
  let section = "";
  for (const [token] of tokensOf(text, /["{}]/g)) {
    if (token === "{" && depth === 1) section = previous;
    if (token === "{" && depth === 2 && section === '"cache"' && previous.startsWith('"'))
      keys.push(JSON.parse(previous));
    if (token === "{") depth++;
    if (token === "}") depth--;
    previous = token;
  }
  return keys;
}
