import type { Configuration, Value } from "../../../space/parameter.js";
import { identifiersOf, literalOf } from "./text.js";

const KEYWORDS = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
  class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype
  default defined delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline
  int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
  reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch template
  this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using virtual void
  volatile wchar_t while xor xor_eq`;

/** As macros these would spoil the structs' members, or another export that is included later. */
const OWN_WORDS = `at choice configuration device distance kind least length letter likeness most nearest number odd
  ours power ratio same size_t strcmp strlen text theirs time_ms total unused word`;

const RESERVED: ReadonlySet<string> = new Set(`${KEYWORDS} ${OWN_WORDS}`.split(/\s+/));

/** The only choice as macros: all of it under the export's name, and what is safe under the parameters' own. */
export function definesOf(name: string, configuration: Configuration, floats: ReadonlySet<string>): string {
  const entries = Object.entries(configuration);
  const macros = identifiersOf(
    `${name.toUpperCase()}_`,
    entries.map(([parameter]) => parameter.toUpperCase()),
  );
  const prefixed = entries.map(
    ([parameter, value], index) => `#define ${macros[index]} ${literalOf(value, floats.has(parameter))}\n`,
  );
  const plain = entries.map(([parameter, value]) => {
    const code = codeOf(value, floats.has(parameter));
    return code === undefined || !isFree(parameter, name)
      ? ""
      : `#ifndef ${parameter}\n#define ${parameter} ${code}\n#endif\n`;
  });
  return `/* There is only one choice, so it is known when compiling. */
${prefixed.join("")}
/* The same, as the kernel saw it. */
#ifndef KERNELSMITH_NO_PLAIN_DEFINES
${plain.join("")}#endif`;
}

function isFree(parameter: string, name: string): boolean {
  const isOurs = RESERVED.has(parameter) || ["p_", "s_", `${name}_`].some((prefix) => parameter.startsWith(prefix));
  return !isOurs && /^(?!_[A-Z_])[A-Za-z_]\w*$/.test(parameter);
}

/** To a kernel a string is code, such as a type's name. One that could reach beyond its line has none. */
function codeOf(value: Value, float: boolean): string | undefined {
  if (typeof value === "boolean") return value ? "1" : "0";
  if (typeof value === "number") return literalOf(value, float);
  return /^[\w .,:+\-*/%<>=!&|^~()[\]]*$/.test(value) && !/\/[*/]|\*\/|%:|__VA_/.test(value) ? value : undefined;
}
