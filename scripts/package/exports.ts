import ts from "typescript";
import { entryPointsOf } from "./manifest.js";

export interface Exports {
  readonly checker: ts.TypeChecker;
  /** For each entry point, what each of its names stands for. */
  readonly entries: ReadonlyMap<string, ReadonlyMap<string, ts.Symbol>>;
}

export function exportsOf(root: string): Exports {
  const files = entryPointsOf(root);
  const program = ts.createProgram([...files.values()], {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts"],
    types: [],
  });
  const checker = program.getTypeChecker();
  const namesIn = (file: string): Map<string, ts.Symbol> => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${file} is missing. Run: npm run build`);
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(source)!);
    return new Map(symbols.map((symbol) => [symbol.name, originalOf(checker, symbol)]));
  };
  return { checker, entries: new Map([...files].map(([entry, file]) => [entry, namesIn(file)])) };
}

export function originalOf(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}
