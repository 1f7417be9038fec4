import { fileURLToPath } from "node:url";
import { Language, Parser, type TreeCursor } from "web-tree-sitter";
import { closing, isName } from "./lexer.js";
import type { Token } from "./macros.js";
import { Node } from "./tree.js";

/** `words` are the tokens as the grammar saw them, in which a qualifier is empty. */
export type Parse = (tokens: readonly Token[], isOpenCL: boolean) => { root: Node; words: readonly string[] };

/** Qualifiers say nothing that the tree needs, and the grammar lacks many. They can still be seen among the tokens. */
const QUALIFIER =
  /^(?:restrict|__restrict(?:__)?|__(?:global|device|host|shared|constant|managed|forceinline|noinline|inline|grid_constant)__)$/;
const OPENCL_QUALIFIER = /^(?:__)?(?:kernel|global|local|constant|private|generic|read_only|write_only|read_write)$/;
const ATTRIBUTE = /^(?:__attribute__|__launch_bounds__|__align__|__builtin_align__|__declspec|alignas)$/;
/** Words of C++ that are names in OpenCL C. */
const NAME_IN_C =
  /^(?:new|delete|this|class|template|operator|public|friend|namespace|using|try|catch|throw|explicit)$/;
const KNOWN_TYPE = /^(?:u?(?:char|short|int|long)|float|double|half)(?:[1-48]|16)?$/;
/** Expressions and statements that nest deeper would overflow the stack. */
export const MAX_NESTING: number = 400;

let loading: Promise<Parser> | undefined;

export async function loadParser(): Promise<Parse> {
  loading ??= Parser.init().then(async () => {
    const grammar = await Language.load(fileURLToPath(new URL("tree-sitter-cuda.wasm", import.meta.url)));
    return new Parser().setLanguage(grammar);
  });
  const parser = await loading;
  return (tokens, isOpenCL) => {
    const words = masked(tokens, isOpenCL);
    // With a token on each line, a node's rows are its tokens.
    const tree = parser.parse(words.join("\n"))!;
    const cursor = tree.walk();
    try {
      return { root: copied(cursor, tokens, undefined, 0), words };
    } finally {
      cursor.delete();
      tree.delete();
    }
  };
}

function masked(tokens: readonly Token[], isOpenCL: boolean): string[] {
  const words = tokens.map(({ text }) => text);
  const types = typedefNames(words);
  for (let at = 0; at < words.length; at++) {
    const word = words[at]!;
    if (ATTRIBUTE.test(word) && words[at + 1] === "(") words.fill("", at, closing(words, at + 1) + 1);
    else if (QUALIFIER.test(word) || (isOpenCL && OPENCL_QUALIFIER.test(word))) words[at] = "";
    else if (isOpenCL && NAME_IN_C.test(word)) words[at] = `${word}_`;
    else if (words[at - 1] === "operator" && /^[([]$/.test(word)) words.splice(at, 2, word + words[at + 1], "");
    // Only a parser that knows the types can tell `(real) *p` from a product.
    else if (words[at - 1] === "(" && words[at + 1] === ")" && (KNOWN_TYPE.test(word) || types.has(word)))
      words[at] = "int";
  }
  return words;
}

function typedefNames(words: readonly string[]): Set<string> {
  const names = new Set<string>();
  for (const [start, word] of words.entries()) {
    if (word !== "typedef") continue;
    let at = start;
    while (at < words.length && words[at] !== ";") at = words[at] === "{" ? closing(words, at) + 1 : at + 1;
    if (isName(words[at - 1]!)) names.add(words[at - 1]!);
  }
  return names;
}

function copied(cursor: TreeCursor, tokens: readonly Token[], parent: Node | undefined, depth: number): Node {
  const from = cursor.startPosition.row;
  const type = cursor.nodeIsMissing ? "ERROR" : depth > MAX_NESTING ? "TOO_DEEP" : cursor.nodeType;
  const role = cursor.currentFieldName ?? undefined;
  const node = new Node(type, from, cursor.endPosition.row + 1, parent, role, tokens[from]?.text ?? "");
  if (type === "TOO_DEEP" || !cursor.gotoFirstChild()) return node;
  do {
    if (cursor.nodeIsNamed || cursor.nodeIsMissing) node.children.push(copied(cursor, tokens, node, depth + 1));
    else if (cursor.currentFieldName === "operator") node.operator = cursor.nodeType;
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return node;
}
