export const SCALAR_TYPE: string = "(?:u?(?:char|short|int|long)|half|float|double)";
export const WIDTH: string = "(?:2|3|4|8|16)";

const CONVERSION = new RegExp(`^convert_(${SCALAR_TYPE}${WIDTH}?)(_sat)?(?:_rt([ezpn]))?$`);
const REINTERPRETATION = new RegExp(`^as_(${SCALAR_TYPE}${WIDTH}?)$`);
const TRANSFER = new RegExp(`^v(load|store)(${WIDTH})$`);
const HALF_TRANSFER = new RegExp(`^v(load|store)(a?)_half(${WIDTH}?)(?:_rt([ezpn]))?$`);
const ROUNDINGS: Readonly<Record<string, string>> = { e: "NEAREST", z: "TO_ZERO", p: "UP", n: "DOWN" };

/** OpenCL has over a thousand functions with a type or a rounding in their name. Each is one of a few templates. */
export function renamedBuiltin(name: string): string | undefined {
  const [, type, saturates, mode = /^(half|float|double)/.test(type ?? "") ? "e" : "z"] = CONVERSION.exec(name) ?? [];
  if (type) return `ks::convert<${type}, ${Boolean(saturates)}, ks::${ROUNDINGS[mode]}>`;
  const [, direction, aligned, lanes, rounding = "e"] = HALF_TRANSFER.exec(name) ?? [];
  if (direction) {
    const sizes = `${lanes || 1}, ${aligned && lanes === "3" ? 4 : lanes || 1}`;
    return direction === "load" ? `ks::load_half<${sizes}>` : `ks::store_half<${sizes}, ks::${ROUNDINGS[rounding]}>`;
  }
  if (REINTERPRETATION.test(name)) return name.replace(REINTERPRETATION, "ks::bit_cast<$1>");
  return TRANSFER.test(name) ? name.replace(TRANSFER, "ks::$1<$2>") : undefined;
}
