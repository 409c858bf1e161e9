# A cluster on a Docker Swarm: the coordinator on the machine with its label, and a worker on every machine.
# See docs/deploy.md.
#
#   docker secret create forthwith-token token.txt
#   docker node update --label-add forthwith=coordinator $(hostname)
#   docker stack deploy -c deploy/stack.yaml forthwith
version: "3.8"

services:
  coordinator:
    image: ${FORTHWITH_IMAGE:-forthwith}
    command: [coordinator, serve]
    environment:
      FORTHWITH_TOKEN_FILE: /run/secrets/forthwith-token
      FORTHWITH_LISTEN: 0.0.0.0:7070
      FORTHWITH_HTTP: 0.0.0.0:7071
      FORTHWITH_STATE: /state
      FORTHWITH_SERVER: http://127.0.0.1:7070
    secrets: [forthwith-token]
    volumes: ["state:/state"]
    # Swarm publishes these on every interface, and past ufw. docs/deploy.md says how to close them.
    ports:
      - {target: 7070, published: 7070, mode: host}
      - {target: 7071, published: 7071, mode: host}
    healthcheck:
      # Swarm kills what fails this check. A coordinator with a full disk should wait for room instead, and one that
      # starts needs time to check its store.
      test: [CMD, coordinator, health, --alive]
      start_period: 10m
      interval: 5s
      timeout: 6s
      retries: 3
    deploy:
      # Workers keep one connection open, which the load balancer would drop when it is idle.
      endpoint_mode: dnsrr
      placement:
        # The volume stays on one machine, so the coordinator must.
        constraints: [node.labels.forthwith == coordinator]

  worker:
    image: ${FORTHWITH_IMAGE:-forthwith}
    command: [worker]
    environment:
      FORTHWITH_TOKEN_FILE: /run/secrets/forthwith-token
      FORTHWITH_SERVER: http://coordinator:7070
      FORTHWITH_NAME: "{{.Node.Hostname}}"
    secrets: [forthwith-token]
    deploy:
      mode: global
      endpoint_mode: dnsrr

secrets:
  forthwith-token:
    external: true

volumes:
  state:
