# Any Debian image with Python 3.11 or later and its headers will do.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
RUN apt-get update -qq && apt-get install -qq --yes --no-install-recommends gcc libc6-dev
RUN python3 -m venv /opt/firmquote
ENV PATH=/opt/firmquote/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY . .
RUN FIRMQUOTE_COMPILE=1 pip wheel --quiet --no-deps --wheel-dir /wheels .
RUN pip install --quiet --constraint constraints.txt /wheels/firmquote-*.whl

FROM ${BASE}
# A new named volume takes the owner of the folder that it is mounted on.
RUN useradd --uid 10001 --create-home firmquote && install -d -o firmquote -g firmquote /data
COPY --from=build /opt/firmquote /opt/firmquote
COPY examples /opt/firmquote/examples
# A published port cannot reach the container's loopback. The ports are set here so that a
# scenario file cannot move them away from EXPOSE and the health check. The token does not guard
# the broker's port, so that one opens only in a scenario that asks for it, as paper does.
ENV PATH=/opt/firmquote/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    FIRMQUOTE_HOST=0.0.0.0 \
    FIRMQUOTE_FIX_PORT=9878 \
    FIRMQUOTE_FEED_PORT=9879 \
    FIRMQUOTE_HTTP_PORT=9880 \
    FIRMQUOTE_BROKER_PORT_IF_ON=9881
# A number, so that Kubernetes can tell that it is not root.
USER 10001
WORKDIR /home/firmquote
EXPOSE 9878 9879 9880 9881
# /healthz answers only once every port listens, the broker's included.
# http.client, because urllib would follow a proxy variable that Docker passes in.
HEALTHCHECK --interval=2s --timeout=3s --start-period=10s --retries=5 CMD ["python", "-c", \
    "import http.client, os; \
    server = http.client.HTTPConnection('127.0.0.1', int(os.environ['FIRMQUOTE_HTTP_PORT'])); \
    server.request('GET', '/healthz'); \
    raise SystemExit(server.getresponse().status != 200)"]
ENTRYPOINT ["firmquote"]
CMD ["serve"]
