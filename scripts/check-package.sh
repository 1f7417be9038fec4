#!/usr/bin/env bash
# Uses the last commit as a newcomer would, on two major versions of Node: by default the oldest that is supported, and
# the current long-term release.
set -euo pipefail
old="${1:-20}" new="${2:-26}"
project="$(cd "$(dirname "$0")/.." && pwd)"
work="$(mktemp -d)"
trap 'wait; rm -rf "$work"' EXIT
export KERNELSMITH_HOME="$work/home" POCL_CACHE_DIR="$work/pocl" npm_config_audit=false npm_config_fund=false

step() { echo "== $* (at $SECONDS s)"; }
script() { "$project/node_modules/.bin/jiti" "$project/scripts/$1" "${@:2}"; }

# Prints the folder that has this version's `node`. npm's `node` package would fetch the same with an install script.
node_folder() {
  if [[ "$(node --version)" == "v$1."* ]]; then
    dirname "$(node -p process.execPath)"
  else
    npm install --prefix "$work/node-$1" --ignore-scripts "node-linux-$(node -p process.arch)@$1" >&2
    echo "$work/node-$1/node_modules/.bin"
  fi
}
old_folder="$(node_folder "$old")"
new_folder="$(node_folder "$new")"
use() {
  PATH="$1:$PATH"
  [[ "$(node --version)" == "v$2."* ]]
}

# Makes a new project with this package in it, and fails unless all of a run there is checked and right.
install() {
  cd "$(mktemp -d "$work/user-XXXX")"
  npm init --yes >/dev/null
  npm install "$1"
  npx --no kernelsmith devices
  npx --no kernelsmith tune node_modules/kernelsmith/examples/matmul/matmul.ts --budget 3 --fresh --json | node -e '
    const { best, checked, results } = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
    process.exit(best && checked && results.every(({ status, reused }) => status === "ok" && !reused) ? 0 : 1);'
}

# Shows the log of a job in the background, and fails if the job did.
finish() {
  local status=0
  wait "$1" || status=$?
  cat "$work/$2"
  return "$status"
}

git clone --quiet "$project" "$work/clone"
git clone --quiet "$project" "$work/unbuilt"

# Each of these two builds the package on one core, as `npm start` does, so all three go side by side.
use "$new_folder" "$new"
install "git+file://$work/clone" >"$work/git.log" 2>&1 &
from_git=$!
use "$old_folder" "$old"
install "$work/unbuilt" >"$work/folder.log" 2>&1 &
from_folder=$!

step "npm start in a fresh clone, on Node $old"
cd "$work/clone"
npm start | tee "$work/start.log"
grep -q 'times as fast as the untuned kernel' "$work/start.log"
grep -q -- '^-DTILE=' "$work/start.log"
test -s "$(tail -n 1 "$work/start.log" | sed 's/^Report: //')"

use "$new_folder" "$new"
step "npm start without a compiler, on Node $new"
CC=absent npm start -- --budget 3 | tee "$work/start.log"
grep -q 'times as fast as the untuned kernel' "$work/start.log"
grep -q '"ALONG"' "$work/start.log"

step "publint, and packing"
tarball="$work/$(npm pack --silent --ignore-scripts --pack-destination "$work" | tail -n 1)"
npx --no -- publint run "$tarball" --strict

step "installed from git, on Node $new"
finish "$from_git" git.log
step "installed from a clone that was never built, on Node $old"
finish "$from_folder" folder.log

use "$old_folder" "$old"
step "installed from the tarball, on Node $old"
install "$tarball"

step "the types, for a strict project without the optional peers"
npm install --save-dev "@types/node@$old"
script check-types.ts .

step "every page, on both"
npm install bullmq@6 ioredis@6
"$project/scripts/with-redis.sh" "$project/node_modules/.bin/jiti" "$project/scripts/docs/main.ts" \
  --project . --node "$old_folder/node" --node "$new_folder/node"

step "done"
