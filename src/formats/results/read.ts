import { InputError, within } from "../../errors/input-error.js";
import { MEBIBYTE, pathOf, readText } from "../../files/read.js";
import type { Recording, ResultFormat } from "../../problem/recording.js";
import { assemble, type Contents, type Warn } from "./assemble.js";
import { readKttCsv } from "./csv/read.js";
import { findHeader } from "./csv/table.js";
import { isFields, quoted } from "./fields.js";
import { isJournal, readJournal, readJournalSizes } from "./journal.js";
import { parsePythonJson } from "./kernel-tuner/mend.js";
import { readCache, readEntryList } from "./kernel-tuner/read.js";
import { readKtt } from "./ktt/read.js";
import { parseKttXml } from "./ktt/xml.js";
import { readT4 } from "./t4/read.js";

export const MAX_MEBIBYTES: number = 256;
/** Their parsers need several times the memory that JSON's does. */
const MAX_XML_AND_CSV_MEBIBYTES = 128;

const EXPECTED = "Expected a Kernel Tuner cache, T4 results, or KTT's JSON, XML or CSV.";

/** A recording as `readResults` returns it: `format` and `warnings` are always there. */
export interface RecordingFromFile extends Recording {
  readonly format: ResultFormat | "journal";
  readonly warnings: readonly string[];
}

/**
 * Reads a Kernel Tuner cache, T4 results, KTT's JSON, XML or CSV, or a journal from the store, gzipped or not. The
 * content decides the format. Times come back in milliseconds, with one result for each configuration.
 *
 * @example
 * const { device, results, warnings } = readResults("gemm-cache.json.gz");
 * const working = results.filter((result) => result.status === "ok");
 */
export function readResults(path: string | URL): RecordingFromFile {
  return readFile(pathOf(path), (text, warn) => [readJournal(text, warn)])[0]!;
}

/**
 * Like `readResults`, but a journal of tuning inside an application gives a recording for each of its sizes.
 *
 * @example
 * for (const { size, results } of readRecordings(kernel.store)) console.log(size, bestOf(results));
 */
export function readRecordings(path: string | URL): (RecordingFromFile & { readonly file: string })[] {
  const file = pathOf(path);
  return readFile(file, readJournalSizes).map((recording) => ({ ...recording, file }));
}

function readFile(file: string, fromJournal: (text: string, warn: Warn) => Recording[]): RecordingFromFile[] {
  const text = readText(file, MAX_MEBIBYTES * MEBIBYTE);
  const warnings: string[] = [];
  const warn: Warn = (warning) => void warnings.push(`${file}: ${warning}`);
  return within(file, (): RecordingFromFile[] => {
    if (isJournal(text))
      return fromJournal(text, warn).map((recording) => ({ ...recording, format: "journal", warnings }));
    const [format, contents] = readAny(text, warn);
    return [{ ...assemble(contents, warn), format, warnings }];
  });
}

function readAny(text: string, warn: Warn): [ResultFormat, Contents] {
  const first = /\S/.exec(text)?.[0];
  if (first === undefined) throw new InputError(`it is empty. ${EXPECTED}`);
  if (/^\s*\{\s*"sum"\s*:\s*"\w{16}"\s*,\s*"entry"/.test(text))
    throw new InputError("it is a journal that was reformatted, so its sums no longer hold. Use the original.");
  // A title above a CSV's header may begin with a bracket too.
  if (/^\s*(\{|\[\s*[[{\]"\d])/.test(text)) return readJson(text, warn);
  if (text.startsWith("PK\x03\x04")) {
    throw new InputError("it is a workbook or a zip archive. Save the sheet as CSV, or unpack the archive.");
  }
  if (first === "<") return ["ktt-xml", readKtt(parseKttXml(withinLimit(text)))];
  const header = findHeader(text);
  if (header) return ["ktt-csv", readKttCsv(withinLimit(text), header, warn)];
  const needed = 'A CSV needs a header row with "Kernel name" and "Computation duration (us)".';
  throw new InputError(`it does not hold results. ${EXPECTED} ${needed}`);
}

function readJson(text: string, warn: Warn): [ResultFormat, Contents] {
  const document = parsePythonJson(text, warn);
  if (Array.isArray(document) && document.some((entry) => isFields(entry) && "time" in entry)) {
    return ["kernel-tuner", readEntryList(document, warn)];
  }
  const keys = isFields(document) ? Object.keys(document) : [];
  if (keys.includes("cache")) return ["kernel-tuner", readCache(document, text, warn)];
  if (keys.includes("results")) return ["t4", readT4(document, warn)];
  if (keys.includes("Results")) return ["ktt-json", readKtt(document)];
  if (keys.some((key) => /^(configurationSpace|kernelSpecification)$/i.test(key))) {
    throw new InputError(
      "it is a T1 tuning problem, not results. Run `kernelsmith tune` on it with --out to get some.",
    );
  }
  const found = keys.length > 0 ? `, which begins with the keys ${keys.slice(0, 4).map(quoted).join(", ")}` : "";
  throw new InputError(`there are no results in this JSON${found}. ${EXPECTED}`);
}

function withinLimit(text: string): string {
  if (text.length <= MAX_XML_AND_CSV_MEBIBYTES * MEBIBYTE) return text;
  throw new InputError(`it is larger than the limit of ${MAX_XML_AND_CSV_MEBIBYTES} MiB for XML and CSV.`);
}
