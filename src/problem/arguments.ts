import { InputError } from "../errors/input-error.js";
import type { Configuration } from "../space/parameter.js";
import {
  type ArrayType,
  type ElementType,
  elementTypeOf,
  isFloat,
  isWide,
  MAX_BUFFER_BYTES,
  sizeOf,
  type TypedArray,
  zeros,
} from "./elements.js";

/** A value, or a function that gives it for each configuration. */
export type Tunable<T, C = Configuration> = T | ((p: C) => T);

export function resolve<T, C>(tunable: Tunable<T, C>, configuration: C): T {
  return typeof tunable === "function" ? (tunable as (p: C) => T)(configuration) : tunable;
}

export interface BufferArgument<T extends TypedArray = TypedArray, A extends Access = Access> {
  readonly kind: "buffer";
  readonly access: A;
  readonly type: ElementType;
  /** What the buffer holds at the start of every launch. */
  readonly data: T;
  readonly symbol?: SymbolUse;
  /** The parameter that chooses its format on the device. */
  readonly precision?: string | undefined;
}

/** A buffer is copied to the CUDA variable of its name, `instead` of being passed to the kernel or `besides` that. */
export type SymbolUse = "instead" | "besides";

export type Access = "input" | "output" | "inout" | "scratch";

/** Whether a buffer holds one value throughout when a launch begins. */
export function startsUniform(access: Access): boolean {
  return access === "output" || access === "scratch";
}

/** Whether a buffer holds results. */
export function isWritten(access: Access): boolean {
  return access === "output" || access === "inout";
}

export interface ScalarArgument<T extends number | bigint = number | bigint> {
  readonly kind: "scalar";
  readonly type: ElementType;
  readonly value: T;
  /** The parameter that chooses its format. */
  readonly precision?: string | undefined;
}

export interface LocalArgument {
  readonly kind: "local";
  readonly type: ElementType;
  readonly length: number;
}

/** The members of a struct, in order. A typed array is a member array of fixed length. */
export interface Fields {
  readonly [name: string]: ScalarArgument | StructArgument | TypedArray;
}

export interface StructArgument<F extends Fields = Fields> {
  readonly kind: "struct";
  readonly fields: F;
}

/** All but buffers may depend on the configuration. */
export type Argument<C = Configuration> = BufferArgument | Tunable<ScalarArgument | LocalArgument | StructArgument, C>;

export function isBuffer(argument: unknown): argument is BufferArgument {
  return (argument as BufferArgument | undefined)?.kind === "buffer";
}

function buffer<T extends TypedArray, A extends Access>(
  access: A,
  given: T | ArrayType<T>,
  length?: number,
): BufferArgument<T, A> {
  const data = typeof given === "function" ? zeros(given, length!) : given;
  const type = elementTypeOf(data);
  if (!type) throw new InputError(`${access}() takes a typed array, such as Float32Array.from([1, 2, 3]).`);
  if (data.byteLength > MAX_BUFFER_BYTES) throw new InputError(`${access}() takes at most 4 GiB.`);
  return { kind: "buffer", access, type, data };
}

/**
 * A buffer that the kernel reads. A type and a length give zeros, for a problem whose data comes with each call.
 *
 * @example
 * args: { src: input(random(Float32Array, n)) }
 */
export function input<T extends TypedArray>(data: T): BufferArgument<T, "input">;
export function input<T extends TypedArray>(Type: ArrayType<T>, length: number): BufferArgument<T, "input">;
export function input(data: TypedArray | ArrayType, length?: number): BufferArgument {
  return buffer("input", data, length);
}

/**
 * A buffer that the kernel writes. It holds `fill` at each launch; NaN there exposes elements left unwritten.
 *
 * @example
 * args: { dst: output(Float32Array, n) }
 */
export function output<T extends TypedArray>(
  Type: ArrayType<T>,
  length: number,
  { fill = 0 }: { readonly fill?: number } = {},
): BufferArgument<T, "output"> {
  const argument = buffer("output", zeros(Type, length));
  if (fill !== 0) argument.data.fill(checkedScalar(argument.type, fill) as never);
  return argument;
}

/**
 * A buffer that the kernel updates in place. Every launch starts from `data`.
 *
 * @example
 * args: { y: inout(random(Float32Array, n)) }
 */
export function inout<T extends TypedArray>(data: T): BufferArgument<T, "inout">;
export function inout<T extends TypedArray>(Type: ArrayType<T>, length: number): BufferArgument<T, "inout">;
export function inout(data: TypedArray | ArrayType, length?: number): BufferArgument {
  return buffer("inout", data, length);
}

/**
 * A buffer for intermediate values, which stays on the device. It is never checked, and may begin with anything.
 *
 * @example
 * args: { partials: scratch(Float32Array, 1024) }
 */
export function scratch<T extends TypedArray>(Type: ArrayType<T>, length: number): BufferArgument<T, "scratch"> {
  return buffer("scratch", Type, length);
}

/**
 * The contents of the CUDA `__constant__` or `__device__` variable that has this argument's name. It is not among the
 * kernel's parameters, unless it is also `passed`, as Kernel Tuner's constant memory is.
 *
 * @example
 * args: { d_filter: symbol(weights) }
 */
export function symbol<T extends TypedArray>(
  data: T,
  { passed = false }: { readonly passed?: boolean } = {},
): BufferArgument<T, "input"> {
  if (!elementTypeOf(data)) throw new InputError("symbol() takes a typed array, such as Float32Array.from([1, 2, 3]).");
  return { ...input(data), symbol: passed ? "besides" : "instead" };
}

/**
 * Lets a parameter choose the format of a float64 buffer or scalar. The tuner rounds the data to each of its values,
 * and measures the error that follows.
 *
 * @example
 * parameters: { X: PRECISIONS },
 * args: { x: withPrecision("X", input(random(Float64Array, n))) }
 */
export function withPrecision<T extends BufferArgument<Float64Array> | ScalarArgument<number>>(
  parameter: string,
  argument: T,
): T {
  if (typeof parameter === "string" && argument?.type === "float64" && (isBuffer(argument) || isScalar(argument))) {
    return { ...argument, precision: parameter };
  }
  throw new InputError("withPrecision takes a parameter's name, and a Float64Array buffer or an f64 scalar.");
}

/**
 * OpenCL local memory of `length` elements. In CUDA it is dynamic shared memory, and not among the kernel's
 * parameters. In C and JavaScript it is plain scratch memory.
 *
 * @example
 * args: { partial: (p) => local(Float32Array, p.WG) }
 */
export function local(Type: ArrayType, length: number): LocalArgument {
  if (!Number.isSafeInteger(length) || length < 0) throw new InputError(`local() needs a whole length, not ${length}.`);
  return { kind: "local", type: elementTypeOf(zeros(Type, 0))!, length };
}

/**
 * A struct passed by value, laid out as C does.
 *
 * @example
 * args: { grid: struct({ width: i32(512), spacing: f32(0.5) }) }
 */
export function struct<const F extends Fields>(fields: F): StructArgument<F> {
  const entries = Object.entries(fields ?? {});
  if (entries.length === 0) throw new InputError("struct() needs at least one member.");
  for (const [name, field] of entries) {
    const sound = elementTypeOf(field) ? (field as TypedArray).length > 0 : isStruct(field) || isScalar(field);
    if (isScalar(field) && field.precision)
      throw new InputError(`struct member ${name} cannot have a tuned precision.`);
    if (!sound) throw new InputError(`struct member ${name} must be a scalar such as i32(1), a struct or an array.`);
  }
  return { kind: "struct", fields };
}

export function isStruct(field: unknown): field is StructArgument {
  return (field as StructArgument | undefined)?.kind === "struct";
}

function isScalar(field: unknown): field is ScalarArgument {
  return (field as ScalarArgument | undefined)?.kind === "scalar";
}

/** A value as its type holds it, refused if it does not fit. */
function checkedScalar(type: ElementType, value: unknown): number | bigint {
  if (isFloat(type) && typeof value === "number") return value;
  if (!isFloat(type) && (typeof value === "bigint" || Number.isInteger(value))) {
    const whole = BigInt(value as number | bigint);
    const wrap = type.startsWith("u") ? BigInt.asUintN : BigInt.asIntN;
    if (wrap(8 * sizeOf(type), whole) === whole) return isWide(type) ? whole : Number(whole);
  }
  throw new InputError(`${typeof value === "string" ? `"${value}"` : String(value)} is not a value of type ${type}.`);
}

export function scalar<T extends number | bigint>(type: ElementType, value: number | bigint): ScalarArgument<T> {
  if (typeof value === "function") throw new InputError("to depend on the parameters, write (p) => i32(p.TILE).");
  return { kind: "scalar", type, value: checkedScalar(type, value) as T };
}

/** Makes a scalar argument of one type. */
export type ScalarOf<T extends number | bigint> = (value: T | number) => ScalarArgument<T>;

/** A `signed char`. */
export const i8: ScalarOf<number> = (value) => scalar("int8", value);
/** An `unsigned char` or a `bool`. */
export const u8: ScalarOf<number> = (value) => scalar("uint8", value);
/** A `short`. */
export const i16: ScalarOf<number> = (value) => scalar("int16", value);
/** An `unsigned short`. */
export const u16: ScalarOf<number> = (value) => scalar("uint16", value);
/**
 * An `int`.
 *
 * @example
 * args: { width: i32(1024), tile: (p) => i32(p.TILE) }
 */
export const i32: ScalarOf<number> = (value) => scalar("int32", value);
/** An `unsigned int`. */
export const u32: ScalarOf<number> = (value) => scalar("uint32", value);
/** An `int64_t`, or OpenCL's `long`. */
export const i64: ScalarOf<bigint> = (value) => scalar("int64", value);
/** A `uint64_t` or a `size_t`. */
export const u64: ScalarOf<bigint> = (value) => scalar("uint64", value);
/** A `float`. */
export const f32: ScalarOf<number> = (value) => scalar("float32", value);
/** A `double`. */
export const f64: ScalarOf<number> = (value) => scalar("float64", value);
