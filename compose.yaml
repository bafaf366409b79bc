# Remit on Postgres. The two secrets come from .env: see docs/deployment.md#containers.
services:
  remit:
    build: .
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      REMIT_DATABASE_URL: postgres://remit@postgres/remit
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      REMIT_SECRET_KEY: ${REMIT_SECRET_KEY:?Set REMIT_SECRET_KEY in .env}
      REMIT_PUBLIC_URL: ${REMIT_PUBLIC_URL:-http://localhost:3000}
    ports:
      # Only this machine, where the TLS proxy is.
      - "127.0.0.1:3000:3000"
    volumes:
      - remit:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Requests in flight get 30 seconds.
    stop_grace_period: 35s
    # Room for Remit's 4,096 connections.
    ulimits:
      nofile: 8192

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: remit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # By TCP, which the server that first fills the database does not listen on.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "remit"]
      interval: 5s
      start_period: 60s

volumes:
  postgres:
  remit:
