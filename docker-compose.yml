# Needs Docker Compose 2.24 or later, for the optional env_file.
# Needs POSTGRES_PASSWORD in a file named .env, which takes the other settings too. See docs/operating.md.
# For single sign-on (docs/single-sign-on.md), .env has:
#   FLEET_OIDC_ISSUER=https://login.example.org/realms/company
#   FLEET_OIDC_CLIENT_ID=fleet
#   FLEET_OIDC_CLIENT_SECRET=...
#   FLEET_OIDC_GROUPS='{"fleet-admins": "administrator", "north-shop": {"role": "mechanic", "depots": ["North"]}}'
name: fleet-reliability

x-product: &product
  build: .
  restart: unless-stopped
  init: true
  env_file:
    - path: .env
      required: false
  environment:
    DATABASE_URL: postgresql://fleet@postgres/fleet
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose one and put it in .env}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data # the secret key, the encryption key, attachments, and uploads on their way to a worker

services:
  web:
    <<: *product
    command: [gunicorn, -c, "python:fleet.config.gunicorn", --bind, "0.0.0.0:8000"]
    ports:
      - "${FLEET_LISTEN:-127.0.0.1:8000}:8000"
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_started }

  worker:
    <<: *product
    command: [celery, -A, fleet.config.celery, worker]
    healthcheck:
      test: [CMD-SHELL, "celery -A fleet.config.celery inspect ping -t 10 -d celery@$$(hostname)"]
      interval: 1m
      timeout: 30s
    depends_on:
      web: { condition: service_healthy }

  beat:
    <<: *product
    command: [celery, -A, fleet.config.celery, beat]
    healthcheck:
      test: [CMD-SHELL, "find /data -maxdepth 1 -name 'beat-schedule*' -mmin -2 | grep -q ."]
      interval: 1m
    depends_on:
      web: { condition: service_healthy }

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, shared_buffers=512MB, -c, max_wal_size=4GB]
    shm_size: 256mb
    environment:
      POSTGRES_USER: fleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose one and put it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, fleet]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""] # it carries only wake-up calls; the work itself is in the database
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 10s

volumes:
  data:
  postgres:
