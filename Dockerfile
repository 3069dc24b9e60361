FROM python:3.11-slim AS build
RUN python -m venv /opt/fleet
COPY requirements/run.txt /source/requirements/
RUN /opt/fleet/bin/pip install --no-cache-dir --no-deps -r /source/requirements/run.txt
COPY . /source
RUN /opt/fleet/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim
RUN useradd --system --uid 10001 --create-home fleet && install -d -o fleet -m 700 /data
COPY --from=build /opt/fleet /opt/fleet
ENV PATH=/opt/fleet/bin:$PATH FLEET_DATA_DIR=/data PYTHONUNBUFFERED=1
USER fleet
WORKDIR /data
VOLUME /data
EXPOSE 8000
# The check must not go through an http_proxy that the container was given.
HEALTHCHECK --interval=15s --timeout=10s --start-period=5m \
    CMD ["python", "-c", "from urllib.request import ProxyHandler, build_opener; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]
CMD ["fleet-reliability", "serve", "--host", "0.0.0.0"]
