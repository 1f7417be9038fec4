// Gives each test file a folder of its own, so that no test touches the user's store.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const root = mkdtempSync(join(tmpdir(), "kernelsmith-test-"));
process.env.KERNELSMITH_TEST_ROOT = root;
process.env.KERNELSMITH_HOME = join(root, "home");
process.env.POCL_CACHE_DIR = join(root, "pocl");

afterAll(() => rmSync(root, { recursive: true, force: true }));
