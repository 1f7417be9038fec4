// KTT's XML is its JSON tree with scalars as attributes, and each list's items under a name of their own.
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { abridged, InputError, messageOf } from "../../../errors/input-error.js";
import { placeIn } from "../../../files/json.js";
import { type Fields, isFields, quoted } from "../fields.js";
import type { KttDocument } from "./write.js";

const ITEM_NAMES: ReadonlyMap<string, string> = new Map([
  ["Results", "KernelResult"],
  ["Configuration", "Pair"],
  ["ComputationResults", "ComputationResult"],
  ["Counters", "Counter"],
  ["UserData", "Pair"],
]);

const [MAX_TAGS, MAX_ATTRIBUTES, MAX_TAG_LENGTH] = [4_000_000, 1000, 2 ** 24];

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** The document in the shape of KTT's JSON. */
export function parseKttXml(text: string): Fields {
  const doctype = text.search(/<!DOCTYPE/i);
  if (doctype >= 0) {
    const reason = "KTT writes none, and the entities in one could expand without limit";
    throw new InputError(`a DOCTYPE, as at ${placeIn(text, doctype)}, is not read: ${reason}.`);
  }
  requireModestXml(text);
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict !== true) throw new InputError(faultOf(verdict.err));
  const { TuningData: root } = treeOf(text);
  if (!isFields(root)) throw new InputError("this XML is not KTT's results, which are inside one <TuningData>.");
  const document = withLists(root);
  const pairs = Array.isArray(document.UserData) ? document.UserData.filter(isFields) : [];
  return { ...document, UserData: { kernelsmith: pairs.find(({ Key }) => Key === "kernelsmith")?.Value } };
}

/** The parser takes many times the memory of what it is given, and more than linear time for one element. */
function requireModestXml(text: string): void {
  let [tags, attributes, start] = [0, 0, 0];
  const past = (limit: string): InputError =>
    new InputError(`at ${placeIn(text, start)}, it passes the limit of ${limit}.`);
  for (const { 0: mark, index } of text.matchAll(/<|=\s*["']|$/g)) {
    if (index - start > MAX_TAG_LENGTH) throw past("16 MiB from one tag to the next");
    if (mark.startsWith("<")) [attributes, start] = [0, index];
    else if (++attributes > MAX_ATTRIBUTES) throw past(`${MAX_ATTRIBUTES} attributes in a tag`);
    if (mark.startsWith("<") && ++tags > MAX_TAGS) throw past(`${MAX_TAGS} tags`);
  }
}

function faultOf({ msg, line, col }: { msg: string; line: number; col?: number }): string {
  // The validator reports several open elements as a list, placed at the start of the file.
  if (msg.startsWith("Invalid '[")) return "the XML ends before its elements are closed. Was the file cut off?";
  return `not valid XML at line ${line}${col ? `, column ${col}` : ""}: ${abridged(msg)}`;
}

function treeOf(text: string): Fields {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    // The parser's own decoding has a quota that an honest large file can use up.
    processEntities: false,
    attributeValueProcessor: (_name: string, value: string): string => decoded(value),
    jPath: false,
  });
  try {
    return parser.parse(text);
  } catch (error) {
    throw new InputError(`this XML is not KTT's results: ${abridged(messageOf(error))}.`);
  }
}

function decoded(value: string): string {
  return value.replace(/&(amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});/g, (_entity: string, name: string) =>
    name.startsWith("#") ? String.fromCodePoint(Number(name.replace("#", "0"))) : ENTITIES[name]!,
  );
}

function withLists(element: Fields): Fields {
  const nested = (child: unknown): unknown => (isFields(child) ? withLists(child) : child);
  return Object.fromEntries(
    Object.entries(element).map(([name, child]) => {
      const itemName = ITEM_NAMES.get(name);
      if (itemName === undefined) return [name, nested(child)];
      const items = [child].flat().flatMap((list) => (isFields(list) ? (list[itemName] ?? []) : []));
      return [name, items.map(nested)];
    }),
  );
}

export function formatKttXml({ Metadata, Results, UserData }: KttDocument): string {
  const pairs = Object.entries(UserData).map(([Key, Value]) => ({ Key, Value }));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${elementOf("TuningData", { Metadata, Results, UserData: pairs }, "")}`;
}

function elementOf(name: string, content: object, indent: string): string {
  const attributes: string[] = [];
  const children: string[] = [];
  for (const [key, value] of Object.entries(content)) {
    if (typeof value === "object") children.push(elementOf(ITEM_NAMES.get(name) ?? key, value, `${indent}\t`));
    else if (value !== undefined) attributes.push(` ${key}="${encoded(String(value))}"`);
  }
  const start = `${indent}<${name}${attributes.join("")}`;
  return children.length > 0 ? `${start}>\n${children.join("")}${indent}</${name}>\n` : `${start} />\n`;
}

function encoded(value: string): string {
  if (NOT_XML.test(value)) throw new InputError(`${quoted(value)} has a character that XML cannot hold.`);
  // Parsers trim an attribute and turn its line breaks and tabs into spaces.
  return value.replace(/[&<>"\t\n\r]|^\s|\s$/g, (character) => `&#${character.charCodeAt(0)};`);
}
