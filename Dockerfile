# deploy/build-image.sh puts a static binary and an empty folder into target/image, and then builds this.
FROM scratch
COPY target/image/betwixt /betwixt
# A new volume takes its owner from the folder that it is mounted on.
COPY --chown=65532:65532 target/image/empty /state
COPY --chown=65532:65532 target/image/empty /results
USER 65532:65532
EXPOSE 7700
ENTRYPOINT ["/betwixt"]
CMD ["--help"]
