# DATABASE_PASSWORD=... PLANT_TIMEZONE=Asia/Seoul docker compose -f docker/compose.yaml up -d
name: lotmark

services:
  lotmark:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command:
      - serve
      - --listen=0.0.0.0:8420
      - --allow-plain-http
      - --timezone=${PLANT_TIMEZONE:?give the plant's time zone}
    environment:
      LOTMARK_DATABASE: postgresql://lotmark@database/lotmark
      PGPASSWORD: ${DATABASE_PASSWORD:?choose a password}
    # Plain HTTP, so for this machine alone. Put TLS in front before opening it to the plant.
    ports:
      - 127.0.0.1:8420:8420
    volumes:
      - data:/var/lib/lotmark
    depends_on:
      database:
        condition: service_healthy
    init: true
    restart: unless-stopped
    stop_grace_period: 60s

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: lotmark
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?choose a password}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, on which the image's first-start server does not listen.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lotmark]
      interval: 5s
      retries: 12
    shm_size: 256m
    restart: unless-stopped
    stop_grace_period: 60s

volumes:
  data:
  database:
