# docker build --file deploy/Dockerfile --tag halograph:local .
FROM node:22-bookworm AS build
WORKDIR /source
COPY . .
RUN sh deploy/install.sh /opt/halograph

FROM node:22-bookworm-slim
COPY --from=build /opt/halograph /opt/halograph
ENV PATH=/opt/halograph/bin:$PATH
ENV HOME=/tmp
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["halograph"]
