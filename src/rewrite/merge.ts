// Makes one text of the drafts of all of a file's readings.
import MagicString from "magic-string";
import { type Copy, type Draft, INDENT, OUTDENT } from "./draft.js";
import type { Change } from "./syntax/editor.js";
import type { Reading } from "./syntax/readings.js";
import type { Unit } from "./syntax/unit.js";

/** What one reading needs of some text. */
interface Need {
  readonly reading: Reading;
  readonly changes: readonly Change[];
}

/** `keepsIncludes`: whether the headers can still be found, so that those without edits need not be written out. */
export function merged(unit: Unit, drafts: readonly Draft[], keepsIncludes: boolean): string {
  const changes = agreed(
    unit,
    drafts.map(({ program, editor }) => ({ reading: program.reading, changes: editor.changes() })),
  );
  const versions = grouped(
    drafts.flatMap(({ copies }) => [...copies.values()]),
    ({ id }) => id,
  );
  const inPlace = editedInPlace(drafts, versions);
  const names = new Map<string, string>();
  for (const [id, copies] of versions) {
    const { helper, suffix } = copies[0]!;
    let name = inPlace.has(id) ? helper.name : unit.fresh(`${helper.name}_${suffix}`);
    while (!inPlace.has(id) && [...names.values()].includes(name)) name = unit.fresh(`${name}_`);
    names.set(id, name);
    const own = agreed(
      unit,
      copies.map(({ helper, editor }) => ({ reading: helper.program.reading, changes: editor.changes() })),
    );
    if (inPlace.has(id)) changes.push(...own);
    else
      for (const { start, end } of rangesOf(copies))
        changes.push({ start: end, end, text: `\n\n${applied(unit, own, start, end)}` });
  }
  const definitions = grouped(
    drafts.flatMap(({ definitions }) => definitions),
    ([offset]) => offset,
  );
  const textAt = (offset: number): string =>
    [...new Set(definitions.get(offset)?.map(([, text]) => text))].join("\n\n");
  for (const offset of definitions.keys())
    if (offset > 0) changes.push({ start: offset, end: offset, text: `\n\n${textAt(offset)}` });
  const text = applied(unit, [...changes, ...includesOf(unit, changes, keepsIncludes)], 0, unit.text.length);
  return `${textAt(0)}\n\n${indented(text.replace(/\0(.*?)\0/g, (_, id: string) => names.get(id)!))}`;
}

/** Moves in the lines that begin between an INDENT and its OUTDENT. */
function indented(text: string): string {
  let depth = 0;
  return text.replace(new RegExp(`${INDENT}|${OUTDENT}|\\n(?![\\n#])`, "g"), (mark) => {
    depth += Number(mark === INDENT) - Number(mark === OUTDENT);
    return mark === "\n" ? mark + "  ".repeat(depth) : "";
  });
}

/** Each change must be wanted by every reading that sees its place. */
function agreed(unit: Unit, needs: readonly Need[]): Change[] {
  const keyOf = ({ start, end, text }: Change): string => `${start} ${end} ${text}`;
  const all = [
    ...new Map(needs.flatMap(({ changes }) => changes.map((change) => [keyOf(change), change] as const))).values(),
  ];
  for (const { reading, changes } of needs) {
    const own = new Set(changes.map(keyOf));
    const isSeen = ({ start, end }: Change): boolean => !reading.skipped.some(([from, to]) => from < start && end < to);
    const odd = all.find((change) => !own.has(keyOf(change)) && isSeen(change));
    if (!odd) continue;
    const fork = needs
      .flatMap((need) => need.reading.forks)
      .sort((a, b) => Math.abs(a - odd.start) - Math.abs(b - odd.start))[0]!;
    const { file, line } = unit.refusal(fork, "");
    throw unit.refusal(
      odd.start,
      `the edit here depends on a condition such as that at ${file}:${line}. Settle it with -D or -U.`,
    );
  }
  return all;
}

/** A helper needs no second version if all its callers, themselves edited in place, want the same one. */
function editedInPlace(drafts: readonly Draft[], versions: ReadonlyMap<string, readonly Copy[]>): Set<string> {
  const isOnlyUse = (id: string, name: string, { program, copies }: Draft): boolean => {
    const calls = copies.get(id)?.calls.map(({ at }) => at) ?? [];
    const declarations = program.functions.get(name) ?? [];
    const isOverloaded = declarations.filter((each) => each.is("function_definition")).length > 1;
    return !isOverloaded && program.mentionsOf(name).length === new Set(calls).size + declarations.length;
  };
  const ids = new Set(
    [...versions].flatMap(([id, [copy]]) =>
      drafts.every((draft) => isOnlyUse(id, copy!.helper.name, draft)) ? id : [],
    ),
  );
  for (let size = -1; size !== ids.size; ) {
    size = ids.size;
    for (const id of ids)
      if (versions.get(id)!.some(({ calls }) => calls.some(({ caller }) => caller && !ids.has(caller)))) ids.delete(id);
  }
  return ids;
}

function rangesOf(copies: readonly Copy[]): { start: number; end: number }[] {
  const ranges = copies.flatMap(({ declarations, editor, helper: { program } }) =>
    declarations.map((node) => {
      const range = editor.rangeOf(program.spanOf(node.parent!.is("template_declaration") ? node.parent! : node));
      if (range) return range;
      throw program.refusal(node, "this helper needs a second version, but a macro makes it together with other code.");
    }),
  );
  return [...new Map(ranges.map((range) => [range.start, range])).values()];
}

/** Headers are written out together or not at all, since one may include another. */
function includesOf({ inclusions }: Unit, changes: readonly Change[], keepsIncludes: boolean): Change[] {
  const isEdited = inclusions.some(({ start, end }) =>
    changes.some((change) => start < change.end && change.start < end),
  );
  const kept = inclusions.filter(({ isOwn }) => isOwn || (keepsIncludes && !isEdited));
  const outer = kept.filter(
    (each, index) => !kept.slice(index + 1).some(({ start, end }) => start <= each.start && each.end <= end),
  );
  return outer.map(({ start, end, directive }) => ({ start, end, text: directive }));
}

function applied({ text }: Unit, changes: readonly Change[], from: number, to: number): string {
  const result = new MagicString(text.slice(from, to));
  for (const { start, end, text: added } of changes.filter(({ start, end }) => from <= start && end <= to)) {
    if (start === end) result.appendLeft(start - from, added);
    else result.update(start - from, end - from, added);
  }
  return result.toString();
}

function grouped<K, T>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
