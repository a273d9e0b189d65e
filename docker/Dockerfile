# From the project's root: docker build -f docker/Dockerfile -t lotmark .
FROM debian:12-slim AS build
WORKDIR /source
COPY scripts/install-packages scripts/
RUN scripts/install-packages build package
COPY . .
RUN ./run package

FROM debian:12-slim
RUN --mount=from=build,source=/source,target=/source /source/docker/install /source/build/lotmark_*.deb
USER lotmark
ENV LOTMARK_DATA_DIR=/var/lib/lotmark XDG_CACHE_HOME=/tmp/cache
VOLUME /var/lib/lotmark
EXPOSE 8420
HEALTHCHECK --interval=10s --start-period=60s CMD ["curl", "-fsS", "-o", "/dev/null", "http://127.0.0.1:8420/healthz"]
ENTRYPOINT ["lotmark"]
CMD ["serve", "--listen", "0.0.0.0:8420", "--allow-plain-http"]
