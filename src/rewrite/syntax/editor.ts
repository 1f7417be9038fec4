import { type Expansion, type Span, type Spelling, spellingOf } from "./macros.js";
import type { Reading } from "./readings.js";
import { contains, tokenAt } from "./tree.js";

/** New text for a part of the unit, by offsets. */
export interface Change {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

interface Edit extends Span {
  readonly prefix: string;
  readonly suffix: string;
  /** Without it, what is inside stays. */
  readonly replacement?: () => string;
}

/**
 * Takes edits of a reading's tokens, and turns them into changes of the text as it is spelled. A macro stays as it is
 * unless an edit falls in its body; it is then written out at that one use, as far as need be.
 */
export class Editor {
  /** By their first token, outermost first. */
  private readonly edits = new Map<number, Edit[]>();
  private readonly printing = new Set<Edit>();
  private readonly texts = new Map<Edit, string>();
  private readonly expansions: ReadonlyMap<number, readonly Expansion[]>;

  constructor(private readonly reading: Reading) {
    this.expansions = expansionsOf(reading);
  }

  /** The function may call `text`, and runs once all edits are known. */
  replace({ from, to }: Span, text: string | (() => string)): void {
    this.add({ from, to, prefix: "", suffix: "", replacement: typeof text === "string" ? () => text : text });
  }

  /** Of two with the same span, the later goes inside. */
  wrap({ from, to }: Span, prefix: string, suffix: string = ""): void {
    this.add({ from, to, prefix, suffix });
  }

  /** Like `wrap`, but ahead of a pragma that belongs to the statement. */
  wrapStatement(statement: Span, prefix: string, suffix: string = ""): void {
    const { isHinted } = this.reading.tokens[statement.from]!;
    if (isHinted) this.wrap(tokenAt(statement.from - 1), "", `\n${this.indentOf(statement)}${prefix.trimEnd()}`);
    this.wrap(statement, isHinted ? "" : prefix, suffix);
  }

  /** The spaces that begin the line on which a span starts. */
  indentOf({ from }: Span): string {
    const line = this.reading.tokens.findLast(({ gap }, index) => index <= from && gap.includes("\n"));
    return /\n([ \t]*)[^\n]*$/.exec(line?.gap ?? "")?.[1] ?? "";
  }

  /** A span with the edits inside it. */
  text(span: Span): string {
    let text = "";
    for (let at = span.from; at < span.to; ) {
      const edit = this.editAt(at, span);
      const kept = edit ? undefined : this.expansions.get(at)?.find((each) => this.isKept(each, span));
      const token = this.reading.tokens[at]!;
      const piece = edit ? this.textOf(edit) : (kept ?? token).text;
      // Tokens that a macro brought together must not run into each other.
      const runsOn = /^(?:[\w$]{2}|([-+&])\1|\/[*/])$/.test(text.slice(-1) + piece.slice(0, 1));
      text += (at === span.from ? "" : token.gap || (runsOn ? " " : "")) + piece;
      at = (edit ?? kept)?.to ?? at + 1;
    }
    return text;
  }

  /** Where a span is written, unless it starts or ends inside a macro. */
  rangeOf(span: Span): { start: number; end: number } | undefined {
    const [first, last] = [this.outermostAt(span.from), this.outermostAt(span.to - 1)];
    if (first.from < span.from || last.to > span.to) return undefined;
    return { start: first.spelled.start, end: last.spelled.end };
  }

  /** In the order of the text, with those that touch joined. */
  changes(): Change[] {
    const joined: Change[] = [];
    for (const change of this.changesIn({ from: 0, to: this.reading.tokens.length })) {
      const last = joined.at(-1);
      if (last?.end === change.start)
        joined[joined.length - 1] = { ...last, end: change.end, text: last.text + change.text };
      else if (change.text !== "" || change.start < change.end) joined.push(change);
    }
    return joined;
  }

  private add(edit: Edit): void {
    const alike = [...(this.edits.get(edit.from) ?? []), edit];
    alike.sort((a, b) => b.to - a.to || Number("replacement" in a) - Number("replacement" in b));
    this.edits.set(edit.from, alike);
  }

  private editAt(at: number, span: Span): Edit | undefined {
    return this.edits.get(at)?.find((edit) => edit.to <= span.to && !this.printing.has(edit));
  }

  /** Those that lie in no other. */
  private editsIn(span: Span): Edit[] {
    const edits: Edit[] = [];
    for (let at = span.from; at < span.to; at = Math.max(at + 1, edits.at(-1)?.to ?? 0)) {
      const edit = this.editAt(at, span);
      if (edit) edits.push(edit);
    }
    return edits;
  }

  private isKept(expansion: Span, span: Span): boolean {
    return (
      expansion.to <= span.to &&
      this.editsIn({ from: expansion.from, to: span.to }).every(({ from }) => from >= expansion.to)
    );
  }

  private inside<T>(edit: Edit, action: () => T): T {
    this.printing.add(edit);
    const result = action();
    this.printing.delete(edit);
    return result;
  }

  private textOf(edit: Edit): string {
    if (!this.texts.has(edit))
      this.texts.set(
        edit,
        this.inside(edit, () => edit.prefix + (edit.replacement?.() ?? this.text(edit)) + edit.suffix),
      );
    return this.texts.get(edit)!;
  }

  /** The use of a macro that a token comes from, or else the token. */
  private outermostAt(index: number): Span & { readonly spelled: Spelling } {
    const expansion = this.reading.expansions.find(({ from, to, depth }) => depth === 0 && from <= index && index < to);
    return { ...(expansion ?? tokenAt(index)), spelled: (expansion ?? this.reading.tokens[index]!).spelled! };
  }

  private changesIn(span: Span): Change[] {
    const regions: { from: number; to: number; edits: Edit[] }[] = [];
    for (const edit of this.editsIn(span)) {
      const [{ from }, { to }, last] = [this.outermostAt(edit.from), this.outermostAt(edit.to - 1), regions.at(-1)];
      if (last && from < last.to) Object.assign(last, { to, edits: [...last.edits, edit] });
      else regions.push({ from, to, edits: [edit] });
    }
    return regions.flatMap(({ edits, ...region }) => {
      const [edit, { start, end }] = [edits[0]!, this.rangeOf(region)!];
      if (edit.replacement || !contains(edit, region))
        return this.inArguments(edits, region) ?? { start, end, text: this.text(region) };
      const inner = this.inside(edit, () => this.changesIn(edit));
      return [{ start, end: start, text: edit.prefix }, ...inner, { start: end, end, text: edit.suffix }];
    });
  }

  /** Edits can be made in a macro's arguments if each copy that the macro makes of one needs the same. */
  private inArguments(edits: readonly Edit[], region: Span): Change[] | undefined {
    const { tokens, expansions } = this.reading;
    const changes = new Map<number, Change & { copies: number; parts: readonly Span[] }>();
    for (const edit of edits) {
      const parts: (Span & { spelled?: Spelling | undefined })[] = [];
      for (let at = edit.from; at < edit.to; at = parts.at(-1)!.to)
        parts.push(
          this.expansions.get(at)?.find(({ to, spelled }) => spelled && to <= edit.to) ?? {
            ...tokens[at]!,
            ...tokenAt(at),
          },
        );
      const [spelled, text] = [spellingOf(parts), this.textOf(edit)];
      const same = spelled && changes.get(spelled.start);
      if (!spelled || (same && (same.end !== spelled.end || same.text !== text))) return undefined;
      changes.set(spelled.start, {
        start: spelled.start,
        end: spelled.end,
        text,
        copies: (same?.copies ?? 0) + 1,
        parts,
      });
    }
    const written = [...tokens.slice(region.from, region.to), ...expansions.filter((each) => contains(region, each))];
    const sorted = [...changes.values()].sort((a, b) => a.start - b.start);
    const isWhole = ({ start, copies }: (typeof sorted)[number], index: number): boolean =>
      written.filter(({ spelled }) => spelled?.start === start).length === copies &&
      start >= (sorted[index - 1]?.end ?? 0);
    return sorted.every(isWhole) ? sorted.map(({ start, end, text }) => ({ start, end, text })) : undefined;
  }
}

const indexed = new WeakMap<Reading, Map<number, Expansion[]>>();

/** By their first token, outermost first. */
function expansionsOf(reading: Reading): Map<number, Expansion[]> {
  if (!indexed.has(reading)) {
    const byStart = new Map<number, Expansion[]>();
    for (const each of reading.expansions) byStart.set(each.from, [each, ...(byStart.get(each.from) ?? [])]);
    indexed.set(reading, byStart);
  }
  return indexed.get(reading)!;
}
