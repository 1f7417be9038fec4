import { execSync } from "node:child_process";

/** Installs the dependencies, with those for building, whatever the npm that started us was told. */
export function install() {
  execSync("npm ci --global=false --include=dev --ignore-scripts --no-audit --no-fund", { stdio: "inherit" });
}
