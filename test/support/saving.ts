import { gzipSync } from "node:zlib";

const crlf = (text) => text.replaceAll("\n", "\r\n");
const wide = (text) => Buffer.from(text, "utf16le");

/** The ways in which people's tools save a text, by name. */
export const SAVINGS = {
  "a byte-order mark and CRLF": (text) => Buffer.from(`\ufeff${crlf(text)}`),
  "two byte-order marks": (text) => Buffer.from(`\ufeff\ufeff${text}`),
  "CR alone": (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16 and CRLF": (text) => wide(`\ufeff${crlf(text)}`),
  "big-endian UTF-16": (text) => wide(`\ufeff${text}`).swap16(),
  "UTF-16 with no mark": wide,
  "Windows-1252": (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1"),
  "gzipped UTF-16": (text) => gzipSync(wide(`\ufeff${text}`)),
};

/** A folder's name with what shells, URLs, option strings and our own placeholders give a meaning to. */
export const ODD_FOLDER = "caf\u00e9 cafe\u0301 -old #1 100% %41 $HOME $(touch MARK) 'a' \"b\" {A} why??";

/** A T1 document. `values` has each parameter's, and `kernel` adds to the specification of a C function. */
export const t1Of = (values, Conditions = [], kernel = {}) => ({
  ConfigurationSpace: {
    TuningParameters: Object.entries(values).map(([Name, Values]) => ({ Name, Values })),
    Conditions,
  },
  KernelSpecification: { Language: "C", KernelName: "k", KernelFile: "k.c", ...kernel },
});
