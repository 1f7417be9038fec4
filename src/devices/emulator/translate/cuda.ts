import { declarationAround, scopesOf } from "./declarations.js";
import type { Tokens } from "./tokens.js";
import type { Variables } from "./variables.js";

const QUALIFIER = /^__(?:shared|constant|device|managed)__$/;

/** CUDA is C++ but for the qualifiers of variables. */
export function translateCuda(tokens: Tokens, variables: Variables): void {
  const scopes = scopesOf(tokens);
  const qualifiers = [...tokens.all.keys()].filter((index) => QUALIFIER.test(tokens.word(index)));
  for (const index of qualifiers) tokens.drop(index);
  const seen = new Set<number>();
  for (const index of qualifiers) {
    const atFileScope = scopes[index] === "file";
    const declaration =
      atFileScope || tokens.word(index) === "__shared__" ? declarationAround(tokens, index) : undefined;
    if (!declaration || seen.has(declaration.start)) continue;
    seen.add(declaration.start);
    const { words } = declaration;
    if (words.has("__shared__") && words.has("extern")) variables.pointAtDynamic(declaration);
    else if (words.has("__shared__")) variables.share(declaration, atFileScope);
    else if (!words.has("extern") && !words.has("template")) {
      variables.exposeTable(declaration);
      variables.announce(declaration, words.has("__constant__") ? "CONSTANT" : "GLOBAL", true);
    }
  }
}
