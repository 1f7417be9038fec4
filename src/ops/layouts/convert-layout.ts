import { requireKnownKeys } from "../../errors/known-keys.js";
import type { TypedArray } from "../../problem/elements.js";
import { bytesApart, leadingBytes } from "../engine/arrays.js";
import { type Operation, PLAN_KEYS, type PlanFacts, type PlanOptions } from "../engine/operation.js";
import { recentPlan } from "../engine/recent-plans.js";
import { Runner } from "../engine/runner.js";
import { scramble } from "../engine/sample.js";
import { cProblem, cProblemInPlace } from "./c-problems.js";
import { gpuProblem, gpuProblemInPlace } from "./gpu-problems.js";
import { type Conversion, conversionOf, type Layout, type Records } from "./layout.js";
import { convertPlainly, convertPlainlyInPlace } from "./plain.js";
import { wordingOf } from "./structure.js";

export interface ConvertLayoutOptions extends Records, PlanOptions {
  readonly from: Layout;
  readonly to: Layout;
}

export interface ConvertLayoutPlan extends PlanFacts {
  /** What the records take, in every layout. */
  readonly bytes: number;
  /** On `c` and `js` it is done when it returns. On other devices, await it. */
  run(src: TypedArray, dst: TypedArray): undefined | Promise<void>;
}

export interface ConvertLayoutInPlacePlan extends PlanFacts {
  /** What the records take, in every layout. */
  readonly bytes: number;
  /** On `c` and `js` it is done when it returns. On other devices, await it. */
  run(data: TypedArray): undefined | Promise<void>;
}

const KEYS: readonly string[] = ["count", "fields", "packed", "from", "to", ...PLAN_KEYS];

/**
 * Plans a copy of records from one layout into another.
 *
 * @example
 * const plan = await planConvertLayout({ count, fields: ["float64", "float32", "uint8"], from: "aos", to: "soa" });
 * plan.run(src, dst);
 */
export async function planConvertLayout(options: ConvertLayoutOptions): Promise<ConvertLayoutPlan> {
  const conversion = checked(options);
  const { bytes, structure } = conversion;
  const { table } = wordingOf(structure);
  const operation: Operation = {
    ...describe(conversion, table),
    name: "convertLayout",
    plain: ({ src, dst }) => convertPlainly(conversion, src!, dst!),
    problems: { c: () => cProblem(conversion), opencl: (site) => gpuProblem(conversion, site) },
  };
  const runner = await Runner.of(operation, options);
  return runner.plan<Omit<ConvertLayoutPlan, keyof PlanFacts>>({
    bytes,
    run(srcArray: TypedArray, dstArray: TypedArray) {
      const [src, dst] = bytesApart(srcArray, dstArray, bytes);
      return runner.run({ dst, src, table });
    },
  });
}

/**
 * Plans a change of layout within one array. It takes at most 2% more memory, or 1 MB if that is more.
 *
 * @example
 * const fields = Array(19).fill("float32");
 * const plan = await planConvertLayoutInPlace({ count, fields, from: "aos", to: { tile: 32 } });
 * plan.run(cells);
 */
export async function planConvertLayoutInPlace(options: ConvertLayoutOptions): Promise<ConvertLayoutInPlacePlan> {
  const conversion = checked(options);
  const { bytes, structure } = conversion;
  const { table } = wordingOf(structure);
  const operation: Operation = {
    ...describe(conversion, table),
    name: "convertLayoutInPlace",
    plain: ({ data }) => convertPlainlyInPlace(conversion, data!),
    problems: { c: () => cProblemInPlace(conversion), opencl: (site) => gpuProblemInPlace(conversion, site) },
  };
  const runner = await Runner.of(operation, options);
  return runner.plan({
    bytes,
    run: (data: TypedArray) => runner.run({ data: leadingBytes("data", data, bytes), table }),
  });
}

/**
 * Copies records from one layout into another, and keeps the plan for the next call.
 *
 * @example
 * await convertLayout(points, planes, { count, fields: [4, 4, 4], from: "aos", to: "soa" });
 */
export async function convertLayout(src: TypedArray, dst: TypedArray, options: ConvertLayoutOptions): Promise<void> {
  bytesApart(src, dst, checked(options).bytes);
  const plan = await recentPlan(keyOf("convertLayout", options), () => planConvertLayout(options));
  await plan.run(src, dst);
}

/**
 * Changes the layout of records within one array, and keeps the plan for the next call.
 *
 * @example
 * await convertLayoutInPlace(points, { count, fields: [4, 4, 4], from: "soa", to: { tile: 16 } });
 */
export async function convertLayoutInPlace(data: TypedArray, options: ConvertLayoutOptions): Promise<void> {
  leadingBytes("data", data, checked(options).bytes);
  const plan = await recentPlan(keyOf("convertLayoutInPlace", options), () => planConvertLayoutInPlace(options));
  await plan.run(data);
}

function checked(options: ConvertLayoutOptions): Conversion {
  requireKnownKeys("the conversion", options, KEYS);
  return conversionOf(options);
}

/** The options are checked first, since some bad ones have no JSON, or that of good ones. */
function keyOf(name: string, options: ConvertLayoutOptions): unknown {
  return [name, sizeOf(checked(options)), PLAN_KEYS.map((key) => options[key])];
}

function sizeOf({ structure, count, from, to }: Conversion): Operation["size"] {
  return { count, from, to, columns: structure.columns.map(({ size }) => size).join() };
}

function describe(conversion: Conversion, table: Uint8Array): Pick<Operation, "size" | "bytes" | "fill"> {
  return {
    size: sizeOf(conversion),
    bytes: conversion.bytes,
    fill(name, bytes) {
      if (name === "table") bytes.set(table);
      else scramble(bytes);
    },
  };
}
