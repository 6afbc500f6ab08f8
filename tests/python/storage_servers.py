"""A real S3 server, a relay before it that can fail, and an HTTPS server, all on loopback."""

import contextlib
import functools
import http.client
import http.server
import json
import os
import shutil
import socket
import ssl
import subprocess
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import boto3
import botocore.config
import botocore.exceptions

WEED = os.environ.get("WEED") or shutil.which("weed")
KEY_ID, SECRET_KEY, READER_ID = "AKIAOFTHETESTS", "s3cret/key+of/the/tests", "AKIATHATONLYREADS"


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class Bucket:
    """A new bucket, as Amazon's own client sees it."""

    def __init__(self, endpoint: str) -> None:
        config = botocore.config.Config(
            retries={"total_max_attempts": 1}, proxies={}, request_checksum_calculation="when_required"
        )
        keys = {"aws_access_key_id": KEY_ID, "aws_secret_access_key": SECRET_KEY, "region_name": "us-east-1"}
        self.client = boto3.client("s3", endpoint_url=endpoint, config=config, **keys)
        self.name = f"b{uuid.uuid4().hex}"
        self.url = f"s3://{self.name}"
        self.client.create_bucket(Bucket=self.name)

    def put(self, key: str, content: str | bytes) -> None:
        self.client.put_object(Bucket=self.name, Key=key, Body=content)

    def put_folder(self, folder: str) -> None:
        for file in Path(folder).rglob("*"):
            if file.is_file():
                self.put(file.as_posix(), file.read_bytes())

    def get(self, key: str) -> str:
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read().decode()

    def keys(self, prefix: str = "") -> list[str]:
        listed = self.client.list_objects_v2(Bucket=self.name, Prefix=prefix)
        return sorted(each["Key"] for each in listed.get("Contents", []) if not each["Key"].endswith("/"))

    def unfinished_uploads(self) -> list[Any]:
        return self.client.list_multipart_uploads(Bucket=self.name).get("Uploads", [])


@contextlib.contextmanager
def seaweedfs(folder: Path) -> Iterator[str]:
    """Gives the endpoint, once it takes writes."""
    identities = [
        {"name": key, "credentials": [{"accessKey": key, "secretKey": SECRET_KEY}], "actions": actions}
        for key, actions in [(KEY_ID, ["Admin", "Read", "List", "Write"]), (READER_ID, ["Read", "List"])]
    ]
    (folder / "s3.json").write_text(json.dumps({"identities": identities}))
    names = [f"{part}.port{kind}" for part in ["master", "volume", "filer", "s3"] for kind in ["", ".grpc"]]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    flags = ["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-s3", "-s3.port.iceberg=0"]
    flags += ["-s3.config=s3.json", "-dir=.", "-volume.max=1000", "-master.volumeSizeLimitMB=64"]
    flags += ["-volume.minFreeSpace=0", "-filer.localSocket=filer.sock", "-s3.localSocket=s3.sock"]
    command = [str(WEED), "server", *flags, *(f"-{name}={port}" for name, port in ports.items())]
    endpoint = f"http://127.0.0.1:{ports['s3.port']}"
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=folder, env={"HOME": str(folder)}, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while True:
            assert server.poll() is None and time.monotonic() < deadline, (folder / "log").read_text()
            with contextlib.suppress(botocore.exceptions.BotoCoreError, botocore.exceptions.ClientError):
                Bucket(endpoint).put("first", "object")
                break
            time.sleep(0.5)
        yield endpoint
    finally:
        server.kill()
        server.wait()


@contextlib.contextmanager
def serving(handler: Callable[..., Any], certificate: Path | None = None) -> Iterator[str]:
    """Gives the server's URL. With a certificate, whose file also holds its key, that is an https:// one."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=functools.partial(server.serve_forever, 0.02), daemon=True).start()
        try:
            yield f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def self_signed(file: Path, name: str = "IP:127.0.0.1") -> Path:
    """As most guides make one, which marks it as an authority's."""
    line = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={file.stem} -keyout - -out -"
    command = ["openssl", *line.split(), "-addext", f"subjectAltName={name}"]
    file.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
    return file


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass

    def answer(self, status: int, body: bytes = b"", **headers: object) -> None:
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def body(self) -> bytes:
        return self.rfile.read(int(self.headers.get("Content-Length", 0)))


def relay(endpoint: str, status_for: Callable[[str, str], int | None]) -> type[Handler]:
    """Passes each request on, unless `status_for` its method and path gives a status to fail it with."""

    class Relay(Handler):
        def pass_on(self) -> None:
            body = self.body()
            if status := status_for(self.command, self.path):
                # As S3 does, it repeats what it was sent.
                self.answer(status, f"<Error><Code>Trouble</Code>{self.headers}</Error>".encode())
                return
            with contextlib.closing(http.client.HTTPConnection(endpoint.removeprefix("http://"))) as server:
                server.request(self.command, self.path, body, dict(self.headers))
                answer = server.getresponse()
                headers = {name.replace("-", "_"): value for name, value in answer.getheaders()}
                headers.pop("Transfer_Encoding", None)
                self.answer(answer.status, answer.read(), **headers)

        do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = pass_on

    return Relay
