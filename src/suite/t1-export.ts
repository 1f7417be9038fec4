import { basename, extname } from "node:path";
import { fileURLToPath } from "node:url";
import { backEndOf } from "../devices/back-ends.js";
import { InputError, within } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { pathOf } from "../files/read.js";
import { requireWritable, writeWhole } from "../files/write.js";
import { type Argument, isBuffer, type ScalarArgument, startsUniform } from "../problem/arguments.js";
import { bytesOf } from "../problem/elements.js";
import { doublesOf } from "../problem/expectation.js";
import { precisionNamed } from "../problem/precision.js";
import type { Problem } from "../problem/problem.js";
import { Space } from "../space/space.js";
import { nonEmpty } from "../tuning/launchable.js";
import { outputsOfReference } from "../tuning/reference.js";
import type { Variant } from "./benchmark.js";
import { withHeadersInlined } from "./inlined.js";
import { choiceOf, type SuiteOptions } from "./suite.js";
import { configurationSpaceOf, launchFieldsOf } from "./t1-fields.js";

export interface T1Options extends SuiteOptions {
  /** With `false`, inputs are random and nothing is checked. Kernel Tuner reads no data files, and needs that. */
  readonly data?: boolean | undefined;
}

/** Stores a buffer's values beside the T1 file, and gives the fields that say so. */
type Save = (name: string, values: ArrayLike<number | bigint>) => object;

const LANGUAGES = { c: ["C", ".c"], webgpu: ["WGSL", ".wgsl"], cuda: ["CUDA", ".cu"], emulator: ["CUDA", ".cu"] };
/** Of the largest expected value. T1 has only one tolerance for a whole buffer. */
const TOLERANCE = { float32: 1e-4, mixed: 1e-3 };

/** Writes a kernel of the suite as a T1 file, with its source and data beside it. Gives the files' paths. */
export async function exportSuiteProblem(name: string, file: string | URL, options: T1Options = {}): Promise<string[]> {
  requireKnownKeys("the export's options", options, ["size", "device", "data"]);
  const { data = true, ...rest } = options;
  const path = pathOf(file);
  if (extname(path) !== ".json") throw new InputError(`a T1 file's name ends in .json, and ${path} does not.`);
  requireWritable(path);
  const { benchmark, size, variant: whole } = await choiceOf(name, rest);
  const variant = asOneLaunch(name, whole);
  const problem = (await import("./problem.js")).problemOf(benchmark.task(size), variant, size);
  within(`${name} as one launch`, () => nonEmpty(new Space(problem)));

  const written: string[] = [];
  // A user who names gemm.json may well have a gemm.cu of their own.
  const beside = (ending: string, contents: string | Uint8Array[]): string => {
    written.push(path.replace(/\.json$/, ending === ".json" ? ending : `.suite${ending}`));
    writeWhole(written.at(-1)!, contents);
    return basename(written.at(-1)!);
  };
  const save: Save = (buffer, values) => ({
    FillType: "BinaryRaw",
    DataSource: beside(`.${buffer}.bin`, [bytesOf(Float32Array.from(doublesOf(values)))]),
  });
  const [language, ending] = LANGUAGES[backEndOf(rest.device ?? "") as keyof typeof LANGUAGES] ?? ["OpenCL", ".cl"];
  const document = {
    ConfigurationSpace: configurationSpaceOf(variant),
    // Kernel Tuner needs this.
    Search: { Name: "random_sample" },
    KernelSpecification: {
      ...{ Language: language, KernelName: variant.entry, CompilerOptions: variant.options ?? [] },
      KernelFile: beside(ending!, sourceOf(variant, language === "WGSL")),
      ...(variant.tiling && launchFieldsOf(variant, variant.tiling)),
      Arguments: Object.entries(problem.args).map(([key, each]) => declarationOf(key, each, data ? save : undefined)),
      ReferenceArguments: data ? await referencesOf(problem, save) : [],
    },
  };
  beside(".json", `${JSON.stringify(document, null, 2)}\n`);
  return written.reverse();
}

/** T1 describes one launch, on buffers of fixed types. */
function asOneLaunch(name: string, { composition, ...variant }: Variant): Variant {
  if (composition && !composition.single)
    throw new InputError(`${name} needs several launches on this device, and T1 describes only one.`);
  const pinned = Object.entries(variant.parameters).map(([key, values]) => {
    const only = precisionNamed(values[0]) ? "float32" : composition?.single?.[key];
    return [key, only === undefined ? values : [only]];
  });
  return { ...variant, parameters: Object.fromEntries(pinned) };
}

/** Constants go into the text, since Kernel Tuner does not read a T1 file's compiler options. */
function sourceOf({ file, constants = {} }: Variant, isWgsl: boolean): string {
  const declared = Object.entries(constants).map(([name, value]) =>
    isWgsl ? `const ${name} = ${value};\n` : `#define ${name} ${value}\n`,
  );
  return declared.join("") + withHeadersInlined(fileURLToPath(file));
}

/** The suite's buffers hold floats, and its scalars are integers. */
function declarationOf(name: string, argument: Argument, save: Save | undefined): object {
  if (!isBuffer(argument))
    return { Name: name, Type: "int32", MemoryType: "Scalar", FillValue: (argument as ScalarArgument).value };
  const vector = { Name: name, Type: "float", MemoryType: "Vector", Size: argument.data.length };
  if (startsUniform(argument.access)) return { ...vector, AccessType: "ReadWrite", FillType: "Constant", FillValue: 0 };
  return {
    ...vector,
    AccessType: "ReadOnly",
    ...(save?.(name, argument.data) ?? { FillType: "Random", FillValue: 1 }),
  };
}

async function referencesOf(problem: Problem, save: Save): Promise<object[]> {
  const outputs = (await outputsOfReference(problem, problem.defaults!)) as Record<string, ArrayLike<number>>;
  return Object.entries(outputs).map(([name, values]) => {
    const largest = doublesOf(values).reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return {
      ...{ Name: `expected_${name}`, TargetName: name, ...save(`expected-${name}`, values) },
      ValidationMethod: "SideBySideComparison",
      ValidationThreshold: problem.check.absolute ?? largest * TOLERANCE[problem.accuracy ? "mixed" : "float32"],
    };
  });
}
