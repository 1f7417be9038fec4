import { execFile } from "node:child_process";
import { chmodSync } from "node:fs";
import { delimiter } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { freePort } from "../support/cluster.js";
import { folderWith } from "../support/files.js";
import { inProject, needsCommand, needsDevice } from "../support/needs.js";
import { reportingModule } from "../support/problems.js";

describe("the Slurm example", { tags: ["slow"] }, () => {
  needsCommand("redis-server");
  needsDevice("c");

  test("tunes, and then ends all that it started, with a stand-in for srun that has one node", async () => {
    const path = folderWith({
      "p.mjs": reportingModule("3 - A", 3),
      // As Slurm does, it ends all of a step's processes.
      "bin/srun": `#!/bin/bash\nwhile [[ $1 == --* ]]; do shift; done\nset -m\n"$@" &\ntrap 'kill -- -$!' TERM\nwait\n`,
      "bin/npx": `#!/bin/sh\nshift\nexec "${process.execPath}" "${inProject("dist/cli/main.js")}" "$@"\n`,
    });
    for (const name of ["bin/srun", "bin/npx"]) chmodSync(path(name), 0o755);
    // The script's ports lie below those that the system hands out.
    const slurm = { SLURM_JOB_ID: String(await freePort()), SLURMD_NODENAME: "127.0.0.1", SLURM_CPUS_ON_NODE: "2" };
    const env = { ...process.env, ...slurm, PATH: path("bin") + delimiter + process.env.PATH };
    const words = [inProject("examples/slurm/tune.sbatch"), "p.mjs", "--json"];
    const { stdout } = await promisify(execFile)("bash", words, { cwd: path(), env });
    expect(JSON.parse(stdout)).toMatchObject({
      best: { configuration: { A: 2 } },
      shares: { final: expect.any(String) },
    });
  });
});
