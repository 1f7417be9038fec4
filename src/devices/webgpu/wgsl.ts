import type { Macros } from "../../problem/plan.js";
import { withoutComments } from "../source-text.js";

/** One variant of a shader. */
export interface Shader {
  readonly code: string;
  readonly constants: Record<string, number>;
  /** The type of each binding of group 0, by its number. */
  readonly bindings: ReadonlyMap<number, GPUBufferBindingType>;
}

const TYPE = /^(?:bool|[iuf]32|f16|(?:vec[234]|mat[234]x[234])(?:[iufh]|<[^>]*>)|(?:array|atomic)<.*>)$/;
const RESOURCE = /((?:@\w+\s*\([^)]*\)\s*)+)var\s*<\s*(uniform|storage)\s*(?:,\s*(\w+)\s*)?,?\s*>/g;

/** WGSL has no compiler options, but `-DNAME=value` gives a value as a parameter does. */
export function definedBy(options: readonly string[]): Macros {
  const found = options.map((option) => /^-D([A-Za-z_]\w*)=(.*)$/.exec(option));
  return Object.fromEntries(found.flatMap((match) => (match ? [[match[1]!, match[2]!]] : [])));
}

/**
 * Gives the parameters to a shader, and keeps its lines where they were. One that the shader declares as an `override`
 * is set in the pipeline. One that it declares as a `const` or an `alias` gets its value there. Any other that it uses
 * is declared at the end, which WGSL allows.
 */
export function specialised(source: string, macros: Macros): Shader {
  const bare = withoutComments(source);
  const constants: Record<string, number> = {};
  let code = source;
  for (const [name, text] of Object.entries(macros)) {
    const override = new RegExp(`(?:@id\\s*\\(\\s*(\\d+)\\w?\\s*\\)\\s*)?\\boverride\\s+${name}\\b`).exec(bare);
    const declaration = new RegExp(`(\\b(?:const|alias)\\s+${name}\\b[^=;\\n]*=)[^;\\n]*`, "g");
    if (override) constants[override[1] ?? name] = text === "true" ? 1 : text === "false" ? 0 : Number(text);
    else if (declaration.test(bare)) code = code.replace(declaration, (_, start: string) => `${start} ${text}`);
    else if (new RegExp(`\\b${name}\\b`).test(bare))
      code += `\n${TYPE.test(text) ? "alias" : "const"} ${name} = ${text};`;
  }
  const bindings = new Map<number, GPUBufferBindingType>();
  for (const [, attributes, space, access] of bare.matchAll(RESOURCE)) {
    const type = space === "uniform" ? space : access === "read_write" ? "storage" : "read-only-storage";
    const binding = /@binding\s*\(\s*(\d+)/.exec(attributes!)?.[1];
    if (binding && /@group\s*\(\s*0/.test(attributes!)) bindings.set(Number(binding), type);
  }
  return { code, constants, bindings };
}
