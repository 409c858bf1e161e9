# A cluster on one machine. See docs/deploy.md.
#
#   export FORTHWITH_TOKEN=$(openssl rand -hex 16)
#   docker compose -f deploy/compose.yaml up -d --scale worker=8

# docker-compose 1.29 needs no `version`, and Compose v2 warns of one.

x-common: &common
  image: ${FORTHWITH_IMAGE:-forthwith}
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    args: [BUILDER]
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}
  # A worker is healthy when it can reach the coordinator, which is all that it needs.
  healthcheck:
    test: [CMD, coordinator, health]
    start_period: 10m
    interval: 5s
    timeout: 6s
    retries: 3

services:
  coordinator:
    <<: *common
    command: [coordinator, serve, --lease-time, "${FORTHWITH_LEASE_TIME:-30s}"]
    environment:
      FORTHWITH_TOKEN: ${FORTHWITH_TOKEN:?set FORTHWITH_TOKEN to a secret of your own}
      FORTHWITH_LISTEN: 0.0.0.0:7070
      FORTHWITH_HTTP: 0.0.0.0:7071
      FORTHWITH_STATE: /state
      FORTHWITH_SERVER: http://127.0.0.1:7070
    ports:
      - ${FORTHWITH_BIND:-127.0.0.1}:${FORTHWITH_PORT:-7070}:7070
      - ${FORTHWITH_BIND:-127.0.0.1}:${FORTHWITH_HTTP_PORT:-7071}:7071
    volumes: ["state:/state"]

  worker:
    <<: *common
    command: [worker]
    environment:
      FORTHWITH_TOKEN: ${FORTHWITH_TOKEN:?set FORTHWITH_TOKEN to a secret of your own}
      FORTHWITH_SERVER: http://coordinator:7070
      FORTHWITH_THREADS: ${FORTHWITH_THREADS:-1}
    depends_on: [coordinator]

volumes:
  state:
