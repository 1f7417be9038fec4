// Writes the listing of the public interface. With --check, fails if the committed one differs.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { REPOSITORY } from "../package/manifest.js";
import { listingOf } from "./listing.js";

const FILE = "test/interface.txt";

const { values } = parseArgs({ options: { check: { type: "boolean" } } });
const listing = listingOf(REPOSITORY);
if (values.check) {
  // Each hunk is titled with the command or declaration that it is in.
  const flags = ["--unified=2", "--show-function-line=^[a-z]", `--label=${FILE}`, "--label=the built package"];
  const { status, error } = spawnSync("diff", [...flags, FILE, "-"], {
    cwd: REPOSITORY,
    input: listing,
    stdio: ["pipe", "inherit", "inherit"],
  });
  if (error) throw error;
  if (status !== 0) {
    console.error(`\nThe public interface has changed. If that is meant, run "npm run interface" and commit ${FILE}.`);
    process.exitCode = 1;
  }
} else {
  writeFileSync(join(REPOSITORY, FILE), listing);
}
