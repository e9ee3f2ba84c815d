# Two workers behind nginx, at http://localhost:8080/phasesync/app:
#
#     docker compose -f deploy/compose.yaml up --build -d
#
# For more, add a service here, to `depends_on`, and to the upstream in nginx.conf.
x-worker: &worker
  build: ..
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  environment:
    PHASESYNC_PREFIX: ${PHASESYNC_PREFIX-/phasesync}
    PHASESYNC_ORIGINS: ${PHASESYNC_ORIGINS:-}
    PHASESYNC_PASSWORD: ${PHASESYNC_PASSWORD:-}
    PHASESYNC_MAX_VISITORS: ${PHASESYNC_MAX_VISITORS:-}
    PHASESYNC_MAX_JOBS: ${PHASESYNC_MAX_JOBS:-}
    PHASESYNC_JOB_THREADS: ${PHASESYNC_JOB_THREADS:-1}
    PHASESYNC_CACHE_MEGABYTES: ${PHASESYNC_CACHE_MEGABYTES:-}
    PHASESYNC_OWN_MODELS: ${PHASESYNC_OWN_MODELS:-}
    PHASESYNC_MODEL_WORKERS: ${PHASESYNC_MODEL_WORKERS:-}
    PHASESYNC_MODEL_SECONDS: ${PHASESYNC_MODEL_SECONDS:-}
    PHASESYNC_MODEL_MEGABYTES: ${PHASESYNC_MODEL_MEGABYTES:-}

services:
  worker1: *worker
  worker2: *worker
  nginx:
    image: nginx:stable-alpine
    restart: unless-stopped
    depends_on: [worker1, worker2]
    ports:
      - "${PHASESYNC_PORT:-8080}:8080"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
