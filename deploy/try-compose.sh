#!/usr/bin/env bash
# Builds the image, starts the cluster of docker-compose.yml, runs a job on it, and checks the result against a local
# run. The cluster stays up. BETWIXT_PORT moves it from port 7700.
set -euo pipefail
cd "$(dirname "$0")/.."

compose=(docker compose)
docker compose version >/dev/null 2>&1 || compose=(docker-compose)
betwixt=target/image/betwixt
job=jobs/town.toml

deploy/build-image.sh
if ! grep -qs '^BETWIXT_TOKEN=' .env; then
    (umask 077 && echo "BETWIXT_TOKEN=$($betwixt token)" >>.env)
fi
BETWIXT_TOKEN=$(sed -n 's/^BETWIXT_TOKEN=//p' .env)
export BETWIXT_TOKEN
"${compose[@]}" up -d
BETWIXT_COORDINATOR=$("${compose[@]}" port coordinator 7700)
export BETWIXT_COORDINATOR

for worker in $("${compose[@]}" ps -q worker); do
    deadline=$((SECONDS + 60))
    until $betwixt health --worker "${worker:0:12}" 2>/dev/null; do
        ((SECONDS < deadline)) || { echo "a worker has not joined; see: ${compose[*]} logs" >&2 && exit 1; }
        sleep 0.5
    done
done

$betwixt submit $job -o target/image/cluster.csv
$betwixt run $job --quiet -o target/image/local.csv
cmp target/image/cluster.csv target/image/local.csv
head -n 6 target/image/cluster.csv
cat <<END

The cluster gave the same bytes as a local run.
  Use it:   export \$(cat .env) BETWIXT_COORDINATOR=$BETWIXT_COORDINATOR; $betwixt submit GRAPH
  Watch it: http://$BETWIXT_COORDINATOR/ with any user name and the password from \`$betwixt token --page\`
  Results:  jobs/roads.toml runs every minute; docker cp \$(${compose[*]} ps -q coordinator):/results/roads .
  Stop it:  ${compose[*]} down --volumes
END
