# deploy/build-image.sh puts a static binary and empty folders into target/image, and then builds this.
FROM scratch
COPY target/image/betwixt /betwixt
# This brings /tmp. Only a folder inside the one that is copied keeps its mode, which lets any user write there.
COPY target/image/root /
# A new volume takes its owner from the folder that it is mounted on.
COPY --chown=65532:65532 target/image/empty /state
COPY --chown=65532:65532 target/image/empty /results
USER 65532:65532
EXPOSE 7700
ENTRYPOINT ["/betwixt"]
CMD ["--help"]
