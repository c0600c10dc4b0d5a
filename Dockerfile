ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/packages.sh scripts/
RUN bash -c 'source scripts/packages.sh && need "${build_packages[@]}"'
COPY . .
RUN scripts/build
# The packages whose libraries the server loads, so that the list is kept nowhere else.
RUN ldd build/dictum-server | awk '/=>/ { sub(".*/", "*/", $3); print $3 }' | xargs dpkg-query --search \
    | cut -d: -f1 | sort -u > build/runtime-packages

FROM ${BASE}
COPY --from=build /src/build/runtime-packages /tmp/
# Compose files and charts name the user of Redis's and Valkey's images, and may run the server as any other.
RUN groupadd --gid 999 redis && groupadd --gid 999 --non-unique valkey && groupadd --gid 6379 dictum \
    && for user in redis:999 valkey:999 dictum:6379; do \
      useradd --uid "${user#*:}" --non-unique --gid "${user%:*}" --no-create-home --home-dir /data \
        --shell /usr/sbin/nologin "${user%:*}" || exit; \
    done \
    && apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive xargs apt-get install -y -qq --no-install-recommends redis-tools < /tmp/runtime-packages \
    && rm -rf /var/lib/apt/lists/* /tmp/runtime-packages \
    && install -d -o redis -g redis -m 1777 /data /run/redis /run/valkey
COPY --from=build /src/build/dictum-server /usr/local/libexec/
COPY packaging/docker/ /usr/local/bin/
RUN cd /usr/local/bin \
    && ln -s dictum-server redis-server && ln -s dictum-server valkey-server \
    && ln -s docker-entrypoint docker-entrypoint.sh \
    && ln -s /usr/bin/redis-cli /usr/bin/redis-benchmark . && ln -s redis-benchmark valkey-benchmark

# The container starts as root so that it can take over a volume. packaging/docker/dictum-server then gives root up.
WORKDIR /data
VOLUME /data
EXPOSE 6379
HEALTHCHECK --interval=10s --timeout=3s CMD ["dictum-health-check"]
ENTRYPOINT ["docker-entrypoint"]
