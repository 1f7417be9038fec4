// Starts the program that it is given, and prints its commands as JSON where the program would parse its arguments.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const main = process.argv[2];

const describe = (command, above) => ({
  name: [...above, command.name()].join(" "),
  operands: command.registeredArguments.map((operand) => ({
    usage: (operand.required ? "<$>" : "[$]").replace("$", operand.name() + (operand.variadic ? "..." : "")),
    required: operand.required,
    variadic: operand.variadic,
    choices: operand.argChoices,
    fallback: operand.defaultValue,
  })),
  flags: command.options.map((flag) => ({
    usage: flag.flags,
    names: [flag.short, flag.long].filter(Boolean),
    takesValue: flag.required || flag.optional,
    required: flag.mandatory,
    variadic: flag.variadic,
    choices: flag.argChoices,
    fallback: flag.defaultValue,
  })),
  commands: command.commands.map((below) => describe(below, [...above, command.name()])),
});

createRequire(main)("commander").Command.prototype.parseAsync = async function () {
  console.log(JSON.stringify(describe(this, [])));
};
await import(pathToFileURL(main));
