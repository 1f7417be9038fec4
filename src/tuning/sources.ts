import type { Language } from "../problem/kernel.js";
import { kernelsOf, type Problem } from "../problem/problem.js";
import { Source } from "./source.js";

/** The sources of all of a problem's kernels. */
export class Sources {
  readonly each: readonly Source[];
  readonly language: Language;
  /** What results are filed under: the entries' names, and all the text. */
  readonly entry: string;
  readonly text: string;
  /** The kernels' own files, if they are loaded from there and not from their text. */
  readonly modules: readonly string[];

  /** A `salt` keeps every cache, ours and the drivers', from giving an earlier build. */
  constructor(problem: Problem, salt: string = "") {
    const { language, folder = "." } = problem;
    this.each = kernelsOf(problem).map(([, kernel]) => new Source(kernel, language, folder, salt));
    this.language = language;
    this.modules = language === "js" ? this.each.flatMap(({ path }) => path ?? []) : [];
    this.entry = this.each.map(({ entry }) => entry).join("+");
    this.text = [...this.each.map(({ text }) => text), ...(problem.host ? [String(problem.host)] : [])].join("\0");
  }

  /** A file that candidates read and that has changed since the run began. */
  editedFile(): string | undefined {
    return this.each.map((source) => source.editedFile()).find((path) => path);
  }
}
