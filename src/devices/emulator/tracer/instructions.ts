import type { Instructions } from "../../../gpu/trace.js";

/** What an instruction of the host stands for on a GPU. */
export interface Operation {
  readonly kind: keyof Instructions;
  readonly flops32?: number;
  readonly flops64?: number;
}

const single = (flops: number): Operation => ({ kind: "fp32", flops32: flops });
const double = (flops: number): Operation => ({ kind: "fp64", flops64: flops });

/** Tried in order on a line of objdump's, for x86-64 and for AArch64. Moves are the host's own affair, and match none. */
const MEANINGS: readonly (readonly [RegExp, Operation | undefined])[] = [
  [/<(?:__tsan_(?:volatile_)?(?:read|write)|ks_begin_atomic)/, { kind: "loadStore" }],
  [/<(?:__tsan_|__sanitizer_|ks_declare|ks_end_atomic|ks_exchanged|mem)\w*@plt>/, undefined],
  [/<fmaf@plt>|^vfn?m(?:add|sub)\d+ss|^fn?m(?:add|sub)\s+s/, single(2)],
  [/<fma@plt>|^vfn?m(?:add|sub)\d+sd|^fn?m(?:add|sub)\s+d/, double(2)],
  [/<ks_(?:narrow|widen_half|to_float|to_double)@plt>|^v?cvt|^[fsu]cvt/, { kind: "conversion" }],
  [/<(?:ks_round_float|[a-z\d]+f)@plt>|^v?(?:add|sub|mul|div|sqrt)ss|^fn?(?:add|sub|mul|div|sqrt)\s+s/, single(1)],
  [/<(?:ks_round_double|[a-z\d]+)@plt>|^v?(?:add|sub|mul|div|sqrt)sd|^fn?(?:add|sub|mul|div|sqrt)\s+d/, double(1)],
  [/^v?(?:u?comi|min|max)ss|^f(?:cmpe?|minnm|maxnm)\s+s/, single(0)],
  [/^v?(?:u?comi|min|max)sd|^f(?:cmpe?|minnm|maxnm)\s+d/, double(0)],
  [/@plt>/, { kind: "misc" }],
  [/^(?:j[a-z]+|b|b\.\w+|[ct]bn?z)\s/, { kind: "control" }],
  [/%r[is]p|\bsp\b|^xor\s+(%\w+),\1$/, undefined],
  [
    /^(?:add|sub|i?mul|[isu]?div|lea|s[ah][lr]|ro[lr]|and|or|xor|neg|not|cmp|test|inc|dec)[bwlq]?\s/,
    { kind: "integer" },
  ],
  [/^(?:adds|subs|[su]?m(?:add|sub|ul)[lh]?|ls[lr]|asr|ands|orr|eor|mvn|cmn|tst|[su]bf\w+)\s/, { kind: "integer" }],
];

export function operationOf(instruction: string): Operation | undefined {
  return MEANINGS.find(([pattern]) => pattern.test(instruction))?.[1];
}

export function isCall(instruction: string): boolean {
  return /^(?:callq?|blr?)\s/.test(instruction);
}

export function isCondition(instruction: string): boolean {
  return /^(?:j(?!mp)[a-z]+|b\.\w+|[ct]bn?z)\s/.test(instruction);
}
