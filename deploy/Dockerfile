# From the project's root:  docker build -f deploy/Dockerfile -t forthwith .

# Any Linux image with cargo and a C compiler.
ARG BUILDER=rust:1.95-bookworm

FROM ${BUILDER} AS build
WORKDIR /src
COPY . .
RUN sh deploy/assemble-image.sh /image

FROM scratch
COPY --from=build /image/root /
COPY --from=build --chown=65532:65532 /image/state /state
USER 65532:65532
ENV PATH=/bin
# Without it, glibc keeps each thread's freed banks, and a worker with many threads outgrows its --memory.
ENV MALLOC_MMAP_THRESHOLD_=131072
EXPOSE 7070 7071
CMD ["coordinator", "--help"]
