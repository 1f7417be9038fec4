import { within } from "../../errors/input-error.js";
import type { Constraint } from "../../space/constraint.js";
import { type Configuration, type Parameter, parameter, type Value } from "../../space/parameter.js";
import type { SpaceDescription } from "../../space/space.js";
import { Meter } from "../python/meter.js";
import { isList, isTrue } from "../python/values.js";
import { compileNamed, constantOf, Names, subjectOf } from "./expressions.js";
import type { Field } from "./field.js";

export interface T1Space extends SpaceDescription {
  readonly names: Names;
  /** Only where every parameter has a default among its values. */
  readonly defaults: Configuration | undefined;
}

const MAX_NAME_LENGTH = 255;
const TYPES = ["int", "uint", "float", "double", "bool", "string", "int32", "uint32", "int64", "uint64"] as const;

/** The space of a T1 document. It needs none of the files that the document names. */
export function spaceOf(document: Field): T1Space {
  const space = document.get("ConfigurationSpace").required();
  const declarations = space.get("TuningParameters").required().items();
  const meter = new Meter();
  const parameters = declarations.map((declaration) => parameterOf(declaration, meter));
  const names = new Names(parameters, document.get("KernelSpecification").get("ProblemSize"), meter);
  const constraints = space
    .getSpeltRight("Conditions", "Constraints")
    .items()
    .map((condition) => constraintOf(condition, names, parameters));
  const chosen = parameters.map((each, index) => [each.name, defaultOf(each, declarations[index]!.get("Default"))]);
  const defaults = chosen.every(([, value]) => value !== undefined) ? Object.fromEntries(chosen) : undefined;
  return { parameters, constraints, names, defaults };
}

function parameterOf(declaration: Field, meter: Meter): Parameter {
  const name = declaration.get("Name").text();
  if (name.length > MAX_NAME_LENGTH)
    throw declaration.get("Name").error(`is longer than ${MAX_NAME_LENGTH} characters.`);
  const type = declaration.get("Type").optional()?.oneOf(TYPES);
  const field = declaration.get("Values").required();
  const given = Array.isArray(field.value) ? field.value : constantOf(field, { bindings: new Map(), meter });
  // Comparing and printing the values costs their whole size, which evaluating them may not have.
  within(field.path, () => meter.spendOn(given));
  const values = (isList(given) ? given : [given]).map((value): unknown => {
    if (typeof value === "bigint") throw field.error(`has ${value}, which is past the limit of 2^53.`);
    if (Array.isArray(value)) throw field.error("has a list among its values, which are numbers, strings or booleans.");
    if (type === undefined) return value;
    if (type === "bool" && (value === 0 || value === 1)) return value === 1;
    if (type === "string" && typeof value === "number") return String(value);
    if (!fits(type, value))
      throw field.error(
        `has ${typeof value === "object" ? "an object or None" : JSON.stringify(value)}, but the Type of ${name} is ${type}.`,
      );
    return value;
  });
  return within(declaration.path, () => parameter(name, values, type === "float" || type === "double"));
}

function fits(type: (typeof TYPES)[number], value: unknown): boolean {
  if (type === "string") return typeof value === "string";
  if (type === "bool") return typeof value === "boolean";
  if (type === "float" || type === "double") return typeof value === "number";
  return typeof value === "boolean" || (Number.isInteger(value) && (type.startsWith("int") || (value as number) >= 0));
}

function defaultOf({ values }: Parameter, field: Field): Value | undefined {
  if (values.length === 1) return values[0];
  const [given]: unknown[] = [field.value].flat();
  if (typeof given === "object" || given === undefined) return undefined;
  const text = String(typeof values[0] === "boolean" && typeof given === "number" ? given !== 0 : given);
  return values.find((value) => String(value) === text);
}

/** The condition's own list of Parameters is often wrong, so the expression alone says what it reads. */
function constraintOf(condition: Field, names: Names, parameters: readonly Parameter[]): Constraint {
  const text = (typeof condition.value === "string" ? condition : condition.get("Expression")).text();
  const label = subjectOf("condition", text);
  const { evaluate, slots, monotone } = compileNamed(label, text, names.varying);
  const reads = Uint8Array.from(parameters, (_, slot) => Number(slots.has(slot)));
  return { label, reads, monotone, holds: (values) => isTrue(evaluate(values)) };
}
