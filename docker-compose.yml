# A cluster on one machine. deploy/try-compose.sh builds the image, makes the token in .env and starts it.
# It runs the files in jobs/ that have a schedule, and keeps their results in a volume.
# More workers: docker compose up -d --scale worker=8

x-node: &node
  image: ${BETWIXT_IMAGE:-betwixt:local}
  environment:
    BETWIXT_COORDINATOR: coordinator:7700
    BETWIXT_TOKEN: ${BETWIXT_TOKEN:?run deploy/try-compose.sh, which makes one}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 10s

services:
  coordinator:
    <<: *node
    command: [coordinator, --listen, "0.0.0.0:7700", --state, /state, --jobs, /jobs]
    ports: ["127.0.0.1:${BETWIXT_PORT:-7700}:7700"]
    volumes:
      - state:/state
      # For remote inputs and archives. It is a volume, since a tmpfs would take memory that a job counts on.
      - scratch:/tmp
      - ./jobs:/jobs:ro,z
      # The first mount gives a new volume its owner, and the second is where the jobs write.
      - results:/results
      - results:/jobs/results
    healthcheck:
      <<: *health
      test: [CMD, /betwixt, health]

  worker:
    <<: *node
    command: [worker]
    depends_on: [coordinator]
    deploy:
      replicas: 3
    healthcheck:
      <<: *health
      test: [CMD, /betwixt, health, --worker]

volumes:
  state:
  results:
  scratch:
