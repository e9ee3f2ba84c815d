# Any image with python3 (3.11 or later) and its venv module will do.
ARG BASE=python:3.13-slim

FROM ${BASE} AS build
RUN python3 -m venv /opt/phasesync
COPY . /source
RUN /opt/phasesync/bin/pip install --no-cache-dir /source
RUN PHASESYNC_CACHE_DIR=/opt/phasesync/kernels /opt/phasesync/bin/phasesync warm \
    && chmod -R a+rX /opt/phasesync

FROM ${BASE}
COPY --from=build /opt/phasesync /opt/phasesync
# /dev/shm can be written even in a read-only container. The kernels are copied there at start.
ENV PATH=/opt/phasesync/bin:$PATH \
    PHASESYNC_CACHE_DIR=/opt/phasesync/kernels \
    PHASESYNC_ADDRESS=0.0.0.0 \
    PHASESYNC_PORT=5006 \
    TMPDIR=/dev/shm \
    MPLCONFIGDIR=/dev/shm/matplotlib \
    PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 5006
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["python3", "-c", \
    "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.getenv('PHASESYNC_PORT') or 5006)); c.request('GET', '/health'); assert c.getresponse().status == 200"]
CMD ["phasesync", "serve"]
