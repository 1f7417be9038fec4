#!/usr/bin/env bash
# Installs the drivers (from apt) and the peers (from pip, into .venv) that the full tests and bench/ use.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(build-essential chromium clang git libclblast-dev libopenblas-dev libvulkan1 pocl-opencl-icd ocl-icd-libopencl1 opencl-c-headers procps python3-venv)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${packages[@]}"
fi

[ -x .venv/bin/python ] || python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check -r bench/requirements.txt
