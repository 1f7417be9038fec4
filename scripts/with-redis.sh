#!/usr/bin/env bash
# Runs a command with REDIS_URL naming a new Redis on loopback, which has a random password and ends with the command.
set -euo pipefail
port="$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => { console.log(`${s.address().port}`); s.close(); })')"
KERNELSMITH_REDIS_PASSWORD="$(node -p 'crypto.randomUUID()')"
export KERNELSMITH_REDIS_PASSWORD REDIS_URL="redis://127.0.0.1:$port"
redis-server - >/dev/null < <(printf '%s\n' "bind 127.0.0.1" "port $port" 'save ""' "requirepass $KERNELSMITH_REDIS_PASSWORD") &
server=$!
trap 'kill "$server"' EXIT
"$@"
