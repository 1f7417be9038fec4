import type { SymbolUse } from "./arguments.js";
import type { Arrangement } from "./arrangement.js";
import type { ElementType } from "./elements.js";
import type { Packed } from "./layout.js";
import type { Precision } from "./precision.js";

/** An argument as plain data. A buffer's contents travel separately. */
export type PlainArgument = { readonly name: string } & (
  | {
      readonly kind: "buffer";
      readonly type: ElementType;
      readonly bytes: number;
      readonly symbol?: SymbolUse | undefined;
      /** Of one whose format is tuned. `type` and `bytes` are those of this format. */
      readonly precision?: Precision | undefined;
      readonly arrangement?: Arrangement | undefined;
    }
  | { readonly kind: "value"; readonly packed: Packed; readonly precision?: Precision | undefined }
  | { readonly kind: "local"; readonly bytes: number }
);

export type PlainBuffer = Extract<PlainArgument, { readonly kind: "buffer" }>;
