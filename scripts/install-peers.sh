#!/usr/bin/env bash
# Installs the drivers (from apt) and the peers (from pip, into .venv) that the full tests use.
# With --bench, also the larger peers that only bench/ uses.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(build-essential chromium clang git libvulkan1 pocl-opencl-icd ocl-icd-libopencl1 opencl-c-headers openssl procps python3-venv redis-server relion)
requirements=(-r bench/requirements.txt)
if [ "${1:-}" = --bench ]; then
  packages+=(libclblast-dev libfftw3-dev libopenblas-dev)
  requirements+=(fastremap jax)
  npm install --prefix bench --no-package-lock --no-audit --no-fund
fi

if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${packages[@]}"
fi

[ -x .venv/bin/python ] || python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check "${requirements[@]}"
