import type { ChoiceTable } from "../../problem/choices.js";

/** The table with a line for each choice, so that tuning again makes a small diff. */
export function formatJson({ version, name, kernels, choices }: ChoiceTable): string {
  return `{
  "version": ${version},
  "name": ${JSON.stringify(name)},
  "kernels": ${JSON.stringify(kernels)},
  "choices": [
${choices.map((choice) => `    ${JSON.stringify(choice)}`).join(",\n")}
  ]
}
`;
}
