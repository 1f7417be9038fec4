import { abridged, InputError } from "../errors/input-error.js";
import { closestOrAll } from "../errors/suggestion.js";
import type { Problem } from "../problem/problem.js";
import { type Configuration, describeConfiguration, type Parameter, type Value } from "../space/parameter.js";
import { Space } from "../space/space.js";

/** A valid configuration with these values. The rest are the defaults, as far as the constraints allow. */
export function configurationWith(set: Configuration, problem: Problem): Configuration {
  const { parameters, defaults } = problem;
  const names = parameters.map(({ name }) => name);
  const unknown = Object.keys(set).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`there is no parameter ${unknown}.${closestOrAll(unknown, names)}`);
  }
  const given = Object.fromEntries(
    parameters.flatMap((each) => (Object.hasOwn(set, each.name) ? [[each.name, listed(set[each.name]!, each)]] : [])),
  );
  const whole = new Space(problem);
  if (whole.size === 0) throw new InputError(whole.whyEmpty());
  const nearest = { ...(defaults ?? whole.configuration(whole.points().next().value!)), ...given };
  if (whole.pointOf(nearest)) return nearest;

  const narrowed = parameters.map((each) =>
    Object.hasOwn(given, each.name) ? { ...each, values: [given[each.name]!] } : each,
  );
  const space = new Space({ ...problem, parameters: narrowed });
  if (space.size > 0) return space.configuration(space.points().next().value!);
  throw new InputError(`no valid configuration has ${describeConfiguration(given)}: ${space.whyEmpty()}`);
}

/** The parameter's own value that a command line's text stands for. */
function listed(wanted: Value, { name, values }: Parameter): Value {
  const text = String(wanted);
  const isMeant = (value: Value): boolean =>
    typeof value !== "string" &&
    (String(value) === text.toLowerCase() || (text !== "" && Number(value) === Number(text)));
  const found = values.find((value) => String(value) === text) ?? values.find(isMeant);
  if (found !== undefined) return found;
  throw new InputError(`${name} has no value ${text}. Its values are ${abridged(values.slice(0, 80).join(", "))}.`);
}
