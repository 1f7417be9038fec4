// Writes a loop out in tiles, with the moves between the arrays and shared memory around each.
import { type Draft, INDENT, OUTDENT } from "../draft.js";
import { textOf } from "../meaning/algebra.js";
import { Polynomial } from "../meaning/polynomial.js";
import { isReadOnly } from "../meaning/types.js";
import { Editor } from "../syntax/editor.js";
import { hasLooseComma, type Node } from "../syntax/tree.js";
import type { CountedLoop } from "./loops.js";
import type { Stage } from "./stages.js";

/** A stage with its names. */
export interface Tile extends Stage {
  readonly name: string;
  /** The macro that says whether it is used. */
  readonly choice: string;
  /** The macro for the passes of the loop that it serves. */
  readonly passes: string;
}

/** `group` is the most threads in a group. */
export function declarationOf({ program }: Draft, tile: Tile, group: string): string {
  const { declaration, type } = tile.array;
  // A typedef may bring a pointer or a `const` with it.
  const isTypedef =
    declaration.child("declarator")!.is("identifier") ||
    (isReadOnly(type) && !program.wordsIn(program.spanOf(declaration)).some((word) => /^_*const/.test(word)));
  const element = isTypedef
    ? type.struct
      ? `struct ${type.name}`
      : type.name
    : new Editor(program.reading).text(declaration.child("type")!);
  return `KS_TILE(${tile.choice}, ${element}, ${tile.name}, ${tile.isPerThread ? group : 1}, ${lengthOf(tile, tile.passes)});`;
}

/** `active` is the condition of a thread that is not idle, and `isGuarded` says that the loop itself needs it. */
export function tileLoop(draft: Draft, tiles: readonly Tile[], active: string, isGuarded: boolean): void {
  const { editor, program } = draft;
  const [{ loop, passes }] = tiles as [Tile];
  const { node, counter, isInclusive } = loop;
  const [from, count] = ["tile", "count"].map((end) => program.unit.fresh(`${counter.name}_${end}`)) as [
    string,
    string,
  ];
  const [first, bound] = [loop.first, loop.bound].map((each) => tight(editor, each)) as [string, string];
  const spelled = editor.text(counter.declaration.child("type")!);
  // Tiles count as the loop does, or else its passes from 0.
  const [type, lowest, test, highest] = loop.passes
    ? ["int", "0", "<", `(int)(${textOf(loop.passes, editor)})`]
    : [spelled, first, isInclusive ? "<=" : "<", bound];
  const own = loop.passes ? `(${first} + ${from})` : from;
  const whenAny = (among: readonly Tile[], statement: string): string[] =>
    among.length === 0 ? [] : [`if (${[...new Set(among.map(({ choice }) => choice))].join(" || ")}) ${statement}`];
  const row = (tile: Tile): string => {
    const start = tile.start.plus(
      Polynomial.of(first === "0" ? 0 : { key: "first", source: first, variables: [] }).times(
        Polynomial.of(tile.stride),
      ),
    );
    const wanted = `${active && `${active} && `}${lowest === "0" || type === "auto" ? lowest : `(${type})${lowest}`} ${test} ${highest}`;
    return `if (${tile.choice}) KS_${tile.isPerThread ? "OWN" : "COMMON"}_ROW(${tile.name}, ${wanted}, ${textOf(start, editor)});`;
  };
  const move = (kind: string, tile: Tile): string => {
    const { limit = "KS_UNLIMITED", stride } = tile;
    const skipped = scaled(stride, lowest === "0" ? from : `${from} - ${lowest}`);
    const sizes = [
      tile.isPerThread ? "KS_THREADS" : 1,
      lengthOf(tile, passes),
      skipped,
      lengthOf(tile, count),
      typeof limit === "string" ? limit : editor.text(limit),
    ];
    return `if (${tile.choice}) KS_${kind}(${tile.name}, ${tile.base}, ${sizes.join(", ")})`;
  };
  const [loading, storing] = [tiles.filter(({ loads }) => loads), tiles.filter(({ stores }) => stores)];
  const before = [
    ...(counter.declaration.parent === node ? [] : [`${active && `if (${active}) `}${counter.name} = ${first};`]),
    ...tiles.map(row),
    `for (${type} ${from} = ${lowest}; ${from} ${test} ${highest}; ${from} += ${passes}) {${INDENT}`,
    `const int ${count} = ks_least(${highest} - ${from}${test === "<=" ? " + 1" : ""}, ${passes});`,
    ...whenAny(tiles, "KS_BARRIER();"),
    ...loading.map((tile) => move("LOAD", tile)),
    ...whenAny(loading, "KS_BARRIER();"),
    isGuarded ? `if (${active}) ` : "",
  ];
  const after = ["", ...whenAny(storing, "KS_BARRIER();"), ...storing.map((tile) => move("STORE", tile))];
  const newline = `\n${editor.indentOf(node)}`;
  const [open, close] = node.parent!.is("compound_statement")
    ? ["", ""]
    : [`{${INDENT}${newline}`, `${OUTDENT}${newline}}`];
  const end = [`${after.join(newline)}${OUTDENT}`, "}", ...whenAny(tiles, "KS_BARRIER();")];
  editor.wrapStatement(program.spanOf(node), open + before.join(newline), end.join(newline) + close);
  narrow(editor, loop, own, count);
  for (const tile of tiles) {
    for (const access of tile.accesses) {
      const column = `${scaled(tile.stride, `${counter.name} - ${own}`)}${access.offset > 0 ? ` + ${access.offset}` : ""}`;
      const staged = `${tile.name}[${tile.isPerThread ? "KS_THREAD" : 0}][${column}]`;
      const [open, close] = hasLooseComma(access.node) ? "()" : ["", ""];
      editor.replace(
        access.node,
        () => `KS_EITHER(${tile.choice}, ${staged}, ${open}${editor.text(access.node)}${close})`,
      );
    }
  }
}

function narrow(editor: Editor, { node, first, counter }: CountedLoop, from: string, count: string): void {
  editor.replace(first, from);
  editor.replace(node.child("condition")!, `${counter.name} < ${from} + ${count}`);
}

function lengthOf({ stride, spread }: Stage, passes: string): string {
  return `${scaled(stride, passes)}${spread === 0 ? "" : ` ${spread < 0 ? "-" : "+"} ${Math.abs(spread)}`}`;
}

function scaled(stride: number, text: string): string {
  return stride === 1 ? text : `${stride} * ${text.includes(" ") ? `(${text})` : text}`;
}

function tight(editor: Editor, node: Node): string {
  const text = editor.text(node);
  return /^\w+$/.test(text) && node.to === node.from + 1 ? text : `(${text})`;
}
