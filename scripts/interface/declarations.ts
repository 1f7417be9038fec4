import { relative, sep } from "node:path";
import ts from "typescript";
import { exportsOf, originalOf } from "../package/exports.js";

const DECLARED =
  ts.SymbolFlags.Function |
  ts.SymbolFlags.Class |
  ts.SymbolFlags.Interface |
  ts.SymbolFlags.TypeAlias |
  ts.SymbolFlags.Enum |
  ts.SymbolFlags.BlockScopedVariable;

const inOrder = <T>(named: Iterable<readonly [string, T]>): (readonly [string, T])[] =>
  [...named].sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0));

/**
 * Sections, by title, that declare each export once and then all else that those reach. Comments and private members
 * are left out, since a change to those breaks no user's program.
 */
export function declarationSections(root: string): [title: string, text: string][] {
  const { checker, entries } = exportsOf(root);
  const moduleOf = (symbol: ts.Symbol): string =>
    relative(root, symbol.declarations?.[0]?.getSourceFile().fileName ?? "..")
      .replaceAll(sep, "/")
      .replace(/\.d\.ts$/, "");

  const ownSymbolAt = (node: ts.Node): ts.Symbol | undefined => {
    const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const symbol = named && originalOf(checker, named);
    return symbol && symbol.flags & DECLARED && moduleOf(symbol).startsWith("dist/") ? symbol : undefined;
  };

  const reached = new Set([...entries.values()].flatMap((names) => [...names.values()]));
  const exported = new Set(reached);
  const follow = (node: ts.Node): void => {
    if (isPrivate(node)) return;
    const symbol = ownSymbolAt(node);
    if (symbol) reached.add(symbol);
    ts.forEachChild(node, follow);
  };
  for (const symbol of reached) symbol.declarations?.forEach(follow);

  // Of namesakes, the first that is exported keeps the plain name.
  const labelOf = (symbol: ts.Symbol): string => {
    const namesakes = [...reached].filter((other) => other.name === symbol.name);
    const isPlain = namesakes.length === 1 || (namesakes[0] === symbol && exported.has(symbol));
    return isPlain ? symbol.name : `${symbol.name}@${moduleOf(symbol).slice("dist/".length)}`;
  };

  const tidy: ts.TransformerFactory<ts.Node> = (context) => {
    const visit = (node: ts.Node): ts.Node | undefined => {
      if (isPrivate(node) || node.kind === ts.SyntaxKind.ExportKeyword || node.kind === ts.SyntaxKind.DeclareKeyword) {
        return undefined;
      }
      const symbol = ownSymbolAt(ts.isQualifiedName(node) ? node.right : node);
      if (symbol) return ts.factory.createIdentifier(labelOf(symbol));
      const tidied = ts.visitEachChild(node, visit, context);
      if (!ts.isImportTypeNode(tidied) || !tidied.qualifier || !ownSymbolAt((node as ts.ImportTypeNode).qualifier!)) {
        return tidied;
      }
      return tidied.isTypeOf
        ? ts.factory.createTypeQueryNode(tidied.qualifier, tidied.typeArguments)
        : ts.factory.createTypeReferenceNode(tidied.qualifier, tidied.typeArguments);
    };
    return (node) => visit(node)!;
  };
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const print = (declaration: ts.Declaration): string => {
    const [tidied] = ts.transform(declaration, [tidy]).transformed;
    const text = printer.printNode(ts.EmitHint.Unspecified, tidied!, declaration.getSourceFile());
    return ts.isVariableDeclaration(declaration) ? `const ${text};` : text;
  };
  const textOf = (symbol: ts.Symbol): string =>
    symbol
      .declarations!.map(print)
      .join("\n")
      .replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2));

  const firstEntries = new Map<ts.Symbol, string>();
  const sections = [...entries].map(([entry, names]): [string, string] => {
    const lines = inOrder(names).map(([name, symbol]) => {
      const first = firstEntries.get(symbol);
      const renaming = name === symbol.name ? "" : `${name} is `;
      if (first) return `${renaming}${labelOf(symbol)}, as in ${first}`;
      firstEntries.set(symbol, entry);
      return renaming + textOf(symbol);
    });
    return [entry, lines.join("\n")];
  });
  const others = [...reached].filter((symbol) => !exported.has(symbol));
  const texts = inOrder(others.map((symbol) => [labelOf(symbol), textOf(symbol)])).map(([, text]) => text);
  return [...sections, ["Not exported, but reached from the exports", texts.join("\n")]];
}

/** A private constructor is a promise to the user, so it stays. */
function isPrivate(node: ts.Node): boolean {
  if (!ts.isClassElement(node) || ts.isConstructorDeclaration(node)) return false;
  const isHash = node.name !== undefined && ts.isPrivateIdentifier(node.name);
  return isHash || (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0;
}
