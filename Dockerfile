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
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive xargs apt-get install -y -qq --no-install-recommends redis-tools < /tmp/runtime-packages \
    && rm -rf /var/lib/apt/lists/* /tmp/runtime-packages \
    && useradd --uid 6379 --user-group --no-create-home --home-dir /data --shell /usr/sbin/nologin dictum \
    && install -d -o dictum -g dictum /data
COPY --from=build /src/build/dictum-server /usr/local/bin/
COPY conf/docker-entrypoint /usr/local/bin/

USER dictum
WORKDIR /data
VOLUME /data
EXPOSE 6379
# A server that asks for its password is answering.
HEALTHCHECK --interval=10s --timeout=3s CMD ["sh", "-c", "redis-cli -p \"${DICTUM_PORT:-6379}\" ping | grep -qE '^(PONG|NOAUTH)'"]
ENTRYPOINT ["docker-entrypoint"]
