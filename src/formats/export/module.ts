import { type ChoiceTable, type ExportedChoice, NEARER } from "../../problem/choices.js";
import { UNLIKE } from "../../problem/size.js";
import type { Value } from "../../space/parameter.js";
import { columnsOf, titleOf } from "./table.js";

/** A module that imports nothing: TypeScript if `typed`, else JavaScript. Its lookup mirrors `nearestChoice`. */
export function formatModule(table: ChoiceTable, typed: boolean): string {
  const as = (type: string): string => (typed ? `: ${type}` : "");
  return `// ${titleOf(table, literalOf)}
${typed ? typesOf(table) : ""}
export const choices${as("readonly [Choice, ...Choice[]]")} = [
${table.choices.map(rowOf).join("\n")}
];

const sizeNames = [...new Set(choices.flatMap((choice) => Object.keys(choice.size)))];

/** The configuration for the nearest size on the most similar device. */
export function lookup(device${as("string")}, size${as("Size")} = {})${as("Configuration")} {
  let best = { choice: choices[0], likeness: -1, distance: 0 };
  for (const choice of choices) {
    const likeness = likenessOf(device, choice.device);
    const distance = distanceBetween(size, choice.size);
    // The factor keeps rounding from settling a tie.
    if (likeness > best.likeness || (likeness === best.likeness && distance < best.distance * ${NEARER})) {
      best = { choice, likeness, distance };
    }
  }
  return best.choice.configuration;
}

function likenessOf(a${as("string")}, b${as("string")})${as("number")} {
  if (a === b) return Infinity;
  const others = wordsOf(b);
  return [...wordsOf(a)].filter((word) => others.has(word)).length;
}

function wordsOf(name${as("string")})${as("Set<string>")} {
  return new Set(name.match(/[A-Za-z0-9]+/g)?.map((word) => word.toLowerCase()));
}

/** Values that differ and have no ratio count as a factor of ${UNLIKE}. */
function distanceBetween(a${as("Size")}, b${as("Size")})${as("number")} {
  let sum = 0;
  for (const name of sizeNames) {
    const [x, y] = [a[name], b[name]];
    if (x === y) continue;
    const ratio = typeof x === "number" && typeof y === "number" && x * y > 0 ? Math.max(x / y, y / x) : Infinity;
    sum += Math.log(ratio === Infinity ? ${UNLIKE} : ratio) ** 2;
  }
  return sum;
}
`;
}

/** `Configuration` is an alias because an interface would not be accepted as a record, which `start` returns. */
function typesOf(table: ChoiceTable): string {
  const members = columnsOf(table, "configuration").map(({ name, values }) => {
    const types = new Set(values.map((value) => typeof value));
    return `  readonly ${keyOf(name)}: ${[...types].join(" | ")};\n`;
  });
  return `
export type Configuration = {
${members.join("")}};

export type Size = Readonly<Record<string, number | string | boolean>>;

export interface Choice {
  readonly device: string;
  readonly size: Size;
  readonly configuration: Configuration;
  readonly timeMs: number;
}
`;
}

function rowOf({ device, size, configuration, timeMs }: ExportedChoice): string {
  return `  {
    device: ${literalOf(device)},
    size: ${objectOf(size)},
    configuration: ${objectOf(configuration)},
    timeMs: ${literalOf(timeMs)},
  },`;
}

function objectOf(values: Readonly<Record<string, Value>>): string {
  const members = Object.entries(values).map(([name, value]) => `${keyOf(name)}: ${literalOf(value)}`);
  return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
}

function keyOf(name: string): string {
  // Even in quotes, this key would set the prototype.
  if (name === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_]\w*$/.test(name) ? name : literalOf(name);
}

/** JSON leaves in two characters that would end a line comment. */
function literalOf(value: Value): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`);
}
