#!/usr/bin/env bash
#SBATCH --job-name=kernelsmith
#SBATCH --nodes=4
#SBATCH --exclusive
#SBATCH --gpus-per-node=4
#SBATCH --time=02:00:00
#SBATCH --no-kill
# Tunes on every node of an allocation, with a Redis that lasts as long as the job. Submit it again to carry on.
# Usage: sbatch tune.sbatch PROBLEM [FLAGS OF kernelsmith tune]
set -euo pipefail

port=$((20000 + SLURM_JOB_ID % 10000))
url="redis://$SLURMD_NODENAME:$port"
# Other users can reach the port and read command lines, so the password goes by the environment and by a pipe.
KERNELSMITH_REDIS_PASSWORD="$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"
export KERNELSMITH_REDIS_PASSWORD
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT

redis-server - >/dev/null < <(printf '%s\n' "bind $SLURMD_NODENAME" "port $port" 'save ""' "requirepass $KERNELSMITH_REDIS_PASSWORD") &

# A worker that a kernel has killed is started again. One that has had no tuner for 5 minutes ends with status 0.
srun --ntasks-per-node=1 --cpus-per-task="$SLURM_CPUS_ON_NODE" --no-kill --kill-on-bad-exit=0 \
  bash -c 'for _ in {1..20}; do npx kernelsmith worker --redis "$0" --idle 5min && break; done' "$url" &

npx kernelsmith tune "$@" --redis "$url"
