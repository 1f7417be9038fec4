import ts from "typescript";
import type { Block } from "./pages.js";

/** For each name that a fragment may use without declaring it, the module that it comes from. */
export type Origins = ReadonlyMap<string, string>;

/** A block's module beside the page's other files. Its lines are those of the block. */
export function fileOf({ file, line, language }: Block): string {
  return file ?? `line-${line}.${language || "txt"}`;
}

const parse = (code: string): ts.SourceFile => ts.createSourceFile("block.ts", code, ts.ScriptTarget.Latest, true);

/** `options: ..., args: ...` is part of a problem, whose other members are the page's `rest`. */
const isMembers = (code: string): boolean => /^\w+: /.test(code);

export function isProblem({ code }: Block): boolean {
  return isMembers(code) || /^export default /m.test(code);
}

/**
 * Makes a fragment a whole module. It gets the reader's `values`, and, only if it shows no import at all, the package's
 * `exports`. A named file is left as it is, since readers copy those.
 */
export function moduleOf(block: Block, values: Origins, exports: Origins): string {
  if (block.file) return block.code;
  const code = isMembers(block.code)
    ? `export default defineProblem({ ...rest, ${block.code}});\n`
    : block.code.replace(CLAIM, (line, expression: string) =>
        expression.startsWith("console.log(") ? line : `console.log(${expression});`,
      );
  const source = parse(code);
  const origins = source.statements.some(ts.isImportDeclaration) ? values : new Map([...exports, ...values]);
  const imports = [...freeNamesOf(source)].flatMap((name) =>
    origins.has(name) ? `import { ${name} } from "${origins.get(name)}"; ` : [],
  );
  return `${imports.join("")}${code}export {};\n`;
}

/** A call whose comment begins with a number or a brace, which is then what it gives or prints. */
const CLAIM = /^([\w.]+\(.*\)); \/\/ ([\d{].*)$/gm;

export function claimsOf({ code }: Block): string[] {
  return [...code.matchAll(CLAIM)].map(([, , claim]) => claim!);
}

export function exportedNamesOf(code: string): string[] {
  const isExported = (statement: ts.Statement): boolean => statement.getText().startsWith("export ");
  return parse(code).statements.filter(isExported).flatMap(namesDeclaredBy);
}

/** Some are members' names or are declared further in, and importing those does no harm. */
function freeNamesOf(source: ts.SourceFile): Set<string> {
  const names = new Set<string>();
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) names.add(node.text);
    ts.forEachChild(node, visit);
  };
  visit(source);
  for (const name of source.statements.flatMap(namesDeclaredBy)) names.delete(name);
  return names;
}

function namesDeclaredBy(node: ts.Node): string[] {
  if (ts.isIdentifier(node)) return [node.text];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(namesDeclaredBy);
  if (ts.isImportDeclaration(node)) return namesDeclaredBy(node.importClause?.namedBindings ?? node.moduleSpecifier);
  if (ts.isNamedImports(node) || ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) {
    return node.elements.flatMap(namesDeclaredBy);
  }
  const { name } = node as ts.NamedDeclaration;
  return name ? namesDeclaredBy(name) : [];
}
