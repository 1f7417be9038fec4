import type { ChoiceTable } from "../../../problem/choices.js";
import type { Value } from "../../../space/parameter.js";
import { type Column, columnsOf, titleOf } from "../table.js";
import { definesOf } from "./defines.js";
import { gapOf, likenessOf, lookupOf, valueGapOf, valueTypeOf } from "./lookup.js";
import { identifiersOf, literalOf, quote, stringOf } from "./text.js";

type Type = "int" | "long long" | "double" | "bool" | "text" | "mixed";

interface Member extends Column {
  readonly identifier: string;
  readonly type: Type;
}

/** A header for C99 and C++. `floats` names the parameters whose whole values are floating-point too. */
export function formatHeader(table: ChoiceTable, floats: ReadonlySet<string>): string {
  const { name, choices } = table;
  // With a prefix no member is a keyword, or a macro that the kernel is compiled with.
  const parameters = membersOf("p_", columnsOf(table, "configuration"), (parameter) => floats.has(parameter));
  const sizes = membersOf("s_", columnsOf(table, "size"), () => true);
  const isMixed = ({ type }: Member): boolean => type === "mixed";
  const guard = `KERNELSMITH_EXPORT_${name.toUpperCase()}_H`;
  const sections = [
    `/* ${titleOf(table, quote)} */\n#ifndef ${guard}\n#define ${guard}`,
    "#include <float.h>\n#include <stdbool.h>\n#include <string.h>",
    [...parameters, ...sizes].some(isMixed) && valueTypeOf(name),
    structsOf(name, parameters, sizes),
    rowsOf(table, parameters, sizes),
    likenessOf(name),
    sizes.length > 0 && gapOf(name),
    sizes.some(isMixed) && valueGapOf(name),
    lookupOf(
      name,
      sizes.map((size) => declarationOf(name, size)),
      sizes.map((size) => termOf(name, size)),
    ),
    choices.length === 1 && definesOf(name, choices[0]!.configuration, floats),
    "#endif\n",
  ];
  return sections.filter(Boolean).join("\n\n");
}

function membersOf(prefix: string, columns: readonly Column[], isFloat: (name: string) => boolean): Member[] {
  const names = columns.map(({ name }) => name);
  return identifiersOf(prefix, names).map((identifier, index) => {
    const { name, values } = columns[index]!;
    return { name, values, identifier, type: typeOf(values, isFloat(name)) };
  });
}

function typeOf(values: Column["values"], float: boolean): Type {
  if (values.every((value) => typeof value === "string")) return "text";
  if (values.every((value) => typeof value === "boolean")) return "bool";
  if (!values.every((value) => typeof value === "number")) return "mixed";
  if (float || !values.every(Number.isSafeInteger)) return "double";
  return values.every((value) => Math.abs(value) < 2 ** 31) ? "int" : "long long";
}

function declarationOf(name: string, { type, identifier }: Member): string {
  if (type === "text") return `const char *${identifier}`;
  return `${type === "mixed" ? `${name}_value` : type} ${identifier}`;
}

function structsOf(name: string, parameters: readonly Member[], sizes: readonly Member[]): string {
  const lineOf = (member: Member): string => {
    const isRenamed = member.identifier.slice(2) !== member.name;
    return `  ${declarationOf(name, member)};${isRenamed ? ` /* ${quote(member.name)} */` : ""}\n`;
  };
  return `typedef struct {
${parameters.map(lineOf).join("") || "  int unused;\n"}} ${name}_configuration;

typedef struct {
  const char *device;
${sizes.map(lineOf).join("")}  ${name}_configuration configuration;
  double time_ms;
} ${name}_choice;`;
}

function rowsOf({ name, choices }: ChoiceTable, parameters: readonly Member[], sizes: readonly Member[]): string {
  const rows = choices.map(({ device, timeMs }, row) => {
    const cellOf = ({ type, values }: Member): string =>
      type === "mixed" ? taggedOf(name, values[row]) : literalOf(values[row]!);
    const configuration = `{${parameters.map(cellOf).join(", ") || "0"}}`;
    return `  {${[stringOf(device), ...sizes.map(cellOf), configuration, literalOf(timeMs)].join(", ")}},\n`;
  });
  return `static const ${name}_choice ${name}_choices[] = {\n${rows.join("")}};`;
}

function taggedOf(name: string, value: Value | undefined): string {
  if (value === undefined) return `{${name}_absent, 0, NULL}`;
  if (typeof value === "string") return `{${name}_text, 0, ${stringOf(value)}}`;
  return `{${name}_${typeof value}, ${literalOf(Number(value))}, NULL}`;
}

/** One size's share of the distance to `choice`. */
function termOf(name: string, { type, identifier }: Member): string {
  const pair = `${identifier}, choice->${identifier}`;
  if (type === "text") return `${name}_setting_gap(${identifier} && strcmp(${pair}) == 0)`;
  if (type === "bool") return `${name}_setting_gap(${identifier} == choice->${identifier})`;
  return `${name}_${type === "mixed" ? "value_gap" : "gap"}(${pair})`;
}
