#!/usr/bin/env bash
# Uses the last commit as a newcomer would: `npm start` in a fresh clone, and tuning from an installed package.
set -euo pipefail
project="$(cd "$(dirname "$0")/.." && pwd)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
export KERNELSMITH_HOME="$work/home" POCL_CACHE_DIR="$work/pocl"

echo "== npm start in a fresh clone, with a compiler and without"
git clone --quiet "$project" "$work/clone"
cd "$work/clone"
npm start | tee "$work/start.log"
grep -q 'times as fast as the untuned kernel' "$work/start.log"
grep -q -- '^-DTILE=' "$work/start.log"
test -s "$(tail -n 1 "$work/start.log" | sed 's/^Report: //')"
CC=absent npm start | tee "$work/start.log"
grep -q 'times as fast as the untuned kernel' "$work/start.log"
grep -q '"ALONG"' "$work/start.log"

npx publint --strict
tarball="$work/$(npm pack --silent --pack-destination "$work" | tail -n 1)"

# Fails unless the run's JSON shows checked results that are all right and newly measured.
tune() {
  npx kernelsmith tune "$@" --fresh --json | node -e '
    const { best, checked, results } = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
    process.exit(best && checked && results.every(({ status, reused }) => status === "ok" && !reused) ? 0 : 1);'
}

for source in "$tarball" "git+file://$work/clone"; do
  echo "== installed from $source"
  cd "$(mktemp -d "$work/user-XXXX")"
  npm init --yes >/dev/null
  npm install --no-audit --no-fund "$source"
  npx kernelsmith devices
  node "$project/scripts/extract-files.js" node_modules/kernelsmith/docs/tutorial.md
  tune sum.ts --out sum.t4.json
  npx kernelsmith report sum.t4.json --out sum.html
  grep -q 'Best: ' sum.html
  node tune-sum.mjs
  node "$project/scripts/extract-files.js" node_modules/kernelsmith/docs/runtime.md
  node axpy.mjs | grep "^10000 "
  node "$project/scripts/extract-files.js" node_modules/kernelsmith/docs/ops.md
  node ops.mjs | grep "^1,4,2,5,3,6$"
  node "$project/scripts/extract-files.js" node_modules/kernelsmith/docs/rewrite.md
  tune move.ts --budget 2
  npx kernelsmith rewrite move.cl --out move.tiled.cl
  grep -q 'BODIES_AT(bodies, i, vx)' move.tiled.cl
  node "$project/scripts/extract-files.js" node_modules/kernelsmith/docs/cryoem.md
  node map.mjs | grep "^[45]"
  node "$project/scripts/extract-files.js" node_modules/kernelsmith/docs/cryoem/pipelines.md
  node autocorrelate.mjs | grep "^5,2,0,2$"
  tune node_modules/kernelsmith/examples/stencil/stencil.json --budget 4
done
