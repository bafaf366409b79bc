FROM rust:1.95-bookworm AS build
RUN rustup target add wasm32-unknown-unknown
WORKDIR /source
COPY . .
RUN REMIT_WASM=require cargo build --locked --release
RUN scripts/lib/container-root target/release/remit /image && mkdir /empty

# scripts/test-container reads this stage. Keep each instruction on one line, and commands in JSON form.
FROM scratch
COPY --from=build /image /
COPY --from=build --chown=65532:65532 /empty /data
USER 65532:65532
WORKDIR /data
VOLUME /data
ENV REMIT_LISTEN=0.0.0.0:3000
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=10s --start-period=60s CMD ["/usr/local/bin/remit", "health"]
ENTRYPOINT ["/usr/local/bin/remit"]
CMD ["serve"]
