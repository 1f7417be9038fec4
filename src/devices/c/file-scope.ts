export const DIRECTIVES: RegExp = /^[ \t]*#(?:.*\\\r?\n)*.*/gm;

const KEYWORD =
  /^(?:enum|struct|union|static|extern|inline|const|typedef|void|char|short|int|long|float|double|unsigned)$/;
/** In an outline: a type, one initialised variable, or a plain prototype. */
const HARMLESS = /^(?:|typedef .*|(?:struct|union|enum)(?: \w+)?(?: \{)?|[^,]* = [^,]*|(?:[\w*]+ )+[A-Za-z]\w* \()$/;

/** The identifiers outside any brackets, and the functions, variables, types, tags and enumerators declared there. */
export function fileScopeOf(code: string): { words: Set<string>; names: Set<string> } {
  const tokens = tokensOf(code);
  const [words, names] = [new Set<string>(), new Set<string>()];
  let depth = 0;
  let initialiser = false;
  let enumeration = false;
  for (const [at, token] of tokens.entries()) {
    const [before = "", after = ""] = [tokens[at - 1], tokens[at + 1]];
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    if (token === "{" && depth === 1) enumeration = before === "enum" || tokens[at - 2] === "enum";
    if (token === "}") enumeration = false;
    if (depth === 0 && "=,;".includes(token)) initialiser = token === "=";
    if (!/^[A-Za-z]/.test(token) || KEYWORD.test(token)) continue;
    const declarator =
      depth === 0 &&
      !initialiser &&
      !(after === "(" && tokens[at + 2] === "*") &&
      ("([=,;{".includes(after) || after === "__attribute__");
    const pointer = depth === 1 && after === ")" && before === "*" && tokens[at - 2] === "(";
    if (depth === 0) words.add(token);
    if (declarator || pointer || (enumeration && depth === 1 && "{,".includes(before))) names.add(token);
  }
  return { words, names };
}

/**
 * Whether a file-scope declaration may be of a variable without an initialiser. C merges two of those in silence,
 * while it refuses two of anything else, so only these make a name that `fileScopeOf` has missed dangerous.
 */
export function hasTentativeDefinition(code: string): boolean {
  // A declaration's tokens outside brackets, with each opening bracket.
  let outline: string[] = [];
  let depth = 0;
  const tokens = tokensOf(code);
  for (const [at, token] of tokens.entries()) {
    if (depth === 0 && token === ";" && !HARMLESS.test(outline.join(" "))) return true;
    const body = token === "{" && tokens[at - 1] === ")" && !/\b(?:struct|union|enum) __/.test(outline.join(" "));
    if (depth === 0 && (token === ";" || body)) outline = [];
    else if (depth === 0) outline.push(token === "(" && tokens[at + 1] === "*" ? "(*" : token);
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
  }
  return false;
}

function tokensOf(code: string): string[] {
  return code.replace(DIRECTIVES, "").match(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S/g) ?? [];
}
