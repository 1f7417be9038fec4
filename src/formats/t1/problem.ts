import { dirname, resolve } from "node:path";
import { InputError, within } from "../../errors/input-error.js";
import { parseJson } from "../../files/json.js";
import { MEBIBYTE, pathNamed, readText } from "../../files/read.js";
import { type Budget, limitsOf } from "../../problem/budget.js";
import { type Language, languageOf, languageOfFile } from "../../problem/kernel.js";
import type { Problem, RunDefaults } from "../../problem/problem.js";
import type { SpaceDescription } from "../../space/space.js";
import { argumentsOf, referencesOf } from "./arguments.js";
import { Field } from "./field.js";
import { launchOf } from "./launch.js";
import { optionsOf } from "./options.js";
import { spaceOf } from "./space.js";

const MAX_BYTES = 16 * MEBIBYTE;

const LANGUAGES = {
  OpenCL: "opencl",
  CUDA: "cuda",
  C: "c",
  "C++": "c++",
  WGSL: "wgsl",
  JavaScript: "js",
  JS: "js",
} as const;

export function readT1Space(path: string): SpaceDescription {
  return reading(path, spaceOf);
}

export function readT1Problem(path: string): Problem {
  return reading(path, (document) => problemOf(document, dirname(resolve(path))));
}

function reading<T>(path: string, read: (document: Field) => T): T {
  const text = readText(path, MAX_BYTES);
  return within(path, () => {
    const document = new Field(parseJson(text));
    if (!document.get("ConfigurationSpace").isPresent)
      throw new InputError("it has no ConfigurationSpace, so it is not a T1 problem.");
    return read(document);
  });
}

function problemOf(document: Field, folder: string): Problem {
  const { parameters, constraints, defaults, names } = spaceOf(document);
  const specification = document.get("KernelSpecification").required();
  const file = pathNamed(folder, specification.get("KernelFile").text());
  const stated = LANGUAGES[specification.get("Language").oneOf(Object.keys(LANGUAGES) as (keyof typeof LANGUAGES)[])];
  const kernel = {
    file,
    entry: specification.get("KernelName").text(),
    language: stated === "c" && languageOfFile(file) === "c++" ? "c++" : stated,
  } as const;
  const language = languageOf("KernelSpecification", kernel);
  const context = { names, language, folder };
  const launch = launchOf(specification, language, names);
  const args = argumentsOf(specification, context);
  const { expected, checks } = referencesOf(specification, args, context);
  return {
    kind: "problem",
    kernel,
    language,
    parameters,
    constraints,
    defaults,
    launch,
    options: optionsOf(specification.get("CompilerOptions"), { parameters, language, folder, kernelFile: file }),
    args,
    reference: Object.keys(expected).length > 0 ? expected : undefined,
    check: { buffers: checks },
    run: runDefaultsOf(document, language),
    folder,
  };
}

function runDefaultsOf(document: Field, language: Language): RunDefaults {
  const budget = document.get("Budget").items().map(budgetOf);
  const device = document.get("KernelSpecification").get("Device");
  const [platform, index] = ["PlatformId", "DeviceId"].map((key) => device.get(key).optional()?.number());
  const chosen = language === "opencl" && (platform ?? index) !== undefined;
  return {
    strategy: document.get("Search").get("Name").optional()?.text(),
    budget: budget.length > 0 ? budget : undefined,
    device: chosen
      ? `opencl:${platform ?? 0}:${index ?? 0}`
      : language === "cuda" && index
        ? `cuda:${index}`
        : undefined,
  };
}

function budgetOf(entry: Field): Budget {
  const type = entry.get("Type").oneOf(["ConfigurationCount", "ConfigurationFraction", "TuningDuration"]);
  const value = entry.get("BudgetValue").number();
  const budget =
    type === "ConfigurationCount"
      ? value
      : type === "TuningDuration"
        ? `${value}s`
        : `${Number((100 * value).toPrecision(12))}%`;
  within(entry.path, () => limitsOf(budget));
  return budget;
}
