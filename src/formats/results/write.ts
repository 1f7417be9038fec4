import { InputError, within } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";
import { pathOf } from "../../files/read.js";
import { writeWhole } from "../../files/write.js";
import { RESULT_FORMATS, type Recording, type ResultFormat } from "../../problem/recording.js";
import { formatKttCsv } from "./csv/write.js";
import { quoted } from "./fields.js";
import { formatCache } from "./kernel-tuner/write.js";
import { formatKttJson, kttDocumentOf } from "./ktt/write.js";
import { formatKttXml } from "./ktt/xml.js";
import { formatT4 } from "./t4/write.js";

const FORMATTERS: Readonly<Record<ResultFormat, (recording: Recording) => string>> = {
  t4: formatT4,
  "kernel-tuner": formatCache,
  "ktt-json": (recording) => formatKttJson(kttDocumentOf(recording)),
  "ktt-xml": (recording) => formatKttXml(kttDocumentOf(recording)),
  "ktt-csv": formatKttCsv,
};

/**
 * The names that `writeResults` takes and `readResults` reports.
 *
 * @example
 * for (const format of resultFormats) writeResults(`blur.${format}`, recording, format);
 */
export const resultFormats: readonly ResultFormat[] = RESULT_FORMATS;

/**
 * Writes results, whole or not at all. Without `format`, a name that ends in .xml or .csv gets KTT's layout and any
 * other gets T4. A further .gz gzips the file. Gives the format.
 *
 * @example
 * writeResults("cache.json", readResults("ktt-output.xml"), "kernel-tuner");
 */
export function writeResults(path: string | URL, recording: Recording, format?: ResultFormat): ResultFormat {
  const file = pathOf(path);
  const chosen = format ?? formatByEnding(file);
  if (!resultFormats.includes(chosen)) {
    const advice = `${didYouMean(chosen, resultFormats)} The formats are ${resultFormats.join(", ")}.`;
    throw new InputError(`there is no results format ${quoted(chosen)}.${advice}`);
  }
  const text = within(`cannot write ${file} as ${chosen}`, () => textOf(recording, chosen));
  writeWhole(file, text);
  return chosen;
}

function formatByEnding(file: string): ResultFormat {
  if (/\.xml(\.gz)?$/i.test(file)) return "ktt-xml";
  return /\.csv(\.gz)?$/i.test(file) ? "ktt-csv" : "t4";
}

function textOf(recording: Recording, format: ResultFormat): string {
  try {
    return FORMATTERS[format](recording);
  } catch (error) {
    const tooLong = error instanceof RangeError && error.message.includes("string length");
    throw tooLong ? new InputError("the text would pass Node's limit of 512 MiB for one string.") : error;
  }
}
