// Writes each code block of a page whose first line is a comment with a file name, so that CI can run the page.
import { readFileSync, writeFileSync } from "node:fs";

for (const [, code, name] of readFileSync(process.argv[2], "utf8").matchAll(
  /^```\w+\n(\/\/ ([\w.-]+)\n[\s\S]*?)^```/gm,
)) {
  writeFileSync(name, code);
}
