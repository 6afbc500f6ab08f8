"""The HTTP API beside other people's programs: curl, nginx, Chromium, and a validator of OpenAPI."""

import json
import os
import shutil
import socket
import ssl
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from geopandas import GeoDataFrame
from openapi_schema_validator import OAS30Validator
from openapi_spec_validator import validate
from shapely import LineString

PATH = "a b\nb c\nc d\n"
# b and c each lie between two pairs.
PATH_SCORES = "node,betweenness\nb,2\nc,2\na,0\nd,0\n"
FORWARDING = "proxy_set_header X-Forwarded-For $remote_addr; proxy_set_header X-Forwarded-Proto $scheme;"


def curl(url, *options, key=None):
    """The status and the body."""
    authorization = ["-H", f"Authorization: Bearer {key}"] if key else []
    line = ["curl", "-sS", "--noproxy", "*", "-m", "120", "-w", "%{http_code}", *authorization, *options, url]
    shown = subprocess.run(line, capture_output=True, text=True, check=True).stdout
    return int(shown[-3:]), shown[:-3]


def scores(api, key, query, *options):
    """Submits, and fetches."""
    status, job = curl(f"{api}/jobs?{query}", *options, key=key)
    assert status == 201, job
    return curl(f"{api}/jobs/{json.loads(job)['id']}/result?wait=100", key=key)[1]


@pytest.fixture
def key(betwixt, port):
    Path("path.txt").write_text(PATH)
    return betwixt("token --api").strip()


@pytest.fixture
def api(port):
    return f"http://127.0.0.1:{port}/api/v1"


@pytest.fixture
def coordinator(port, start):
    return lambda *flags: start("coordinator", "--listen", f"127.0.0.1:{port}", "--threads=1", *flags)


@pytest.fixture
def certificate(betwixt, monkeypatch):
    """cert.pem and key.pem for 127.0.0.1, from an authority that curl and betwixt then trust."""
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    authority = "-subj /CN=authority -keyout ca-key.pem -out ca.pem"
    leaf = "-subj /CN=test -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca-key.pem"
    extensions = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    for line in [f"{request} {authority}", f"{request} {leaf} {extensions}"]:
        subprocess.run(line.split(), check=True, capture_output=True)
    for variable in ["SSL_CERT_FILE", "CURL_CA_BUNDLE"]:
        monkeypatch.setenv(variable, str(Path("ca.pem").resolve()))
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def site():
    """Starts a server on loopback for a dictionary of paths: text, or a place to redirect to in a list.

    Gives its URL, and the paths that it is asked for."""
    servers = []

    def serve(pages, scheme):
        asked = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                asked.append(self.path)
                page = pages.get(self.path.partition("?")[0])
                body = page.encode() if isinstance(page, str) else b""
                self.send_response({str: 200, list: 302}.get(type(page), 404))
                if isinstance(page, list):
                    self.send_header("Location", page[0])
                self.send_header("Content-Type", "text/html")
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        if scheme == "https":
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain("cert.pem", "key.pem")
            servers[-1].socket = context.wrap_socket(servers[-1].socket, server_side=True)
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"{scheme}://127.0.0.1:{servers[-1].server_port}", asked

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


def test_curl_alone_submits_follows_fetches_and_deletes_over_tls(betwixt, port, start, key, certificate):
    start("coordinator", "--listen", f"0.0.0.0:{port}", "--threads=1", "--tls-cert=cert.pem", "--tls-key=key.pem")
    api = f"https://127.0.0.1:{port}/api/v1"
    betwixt("generate road --nodes 400 --seed 1 -o roads.csv")
    status, job = curl(f"{api}/jobs?weighted=true&name=roads", "--data-binary", "@roads.csv", key=key)
    assert status == 201
    job = f"{api}/jobs/{json.loads(job)['id']}"
    assert json.loads(curl(f"{job}?wait=100", key=key)[1])["state"] == "done"
    assert curl(f"{job}/result", key=key) == (200, betwixt("run roads.csv --weighted"))
    assert curl(job.replace("https", "http"), "-X", "DELETE", key=key)[0] == 403
    assert [curl(job, "-X", "DELETE", key=key)[0] for _ in range(2)] == [204, 404]


def test_curl_sends_side_files_a_stream_and_the_files_of_a_shapefile(betwixt, coordinator, api, key):
    coordinator()
    Path("depots.txt").write_text("a\n")
    form = ["-F", "graph=@path.txt", "-F", "sources=@depots.txt", "-H", "Idempotency-Key: once"]
    for _ in range(2):
        assert scores(api, key, "", *form) == betwixt("run path.txt --sources depots.txt")
    assert json.loads(curl(f"{api}/jobs")[1])["total"] == 1

    Path("trips.csv").write_text("origin,destination,trips\na,d,5\n")
    form = ["-F", "graph=@path.txt", "-F", "demand=@trips.csv", "-F", "no-through=@depots.txt"]
    assert scores(api, key, "", *form) == "node,betweenness\nb,5\nc,5\na,0\nd,0\n"

    subprocess.run(["gzip", "-k", "path.txt"], check=True)
    assert scores(api, key, "", "-H", "Transfer-Encoding: chunked", "--data-binary", "@path.txt.gz") == PATH_SCORES

    lines = [LineString([(7 + step / 100, 46), (7 + (step + 1) / 100, 46)]) for step in range(3)]
    GeoDataFrame({"street": list("abc")}, geometry=lines, crs=4326).to_file("streets.shp")
    form = [word for extension in ["dbf", "shp", "shx", "prj"] for word in ["-F", f"graph=@streets.{extension}"]]
    assert scores(api, key, "edges=true", *form) == betwixt("run streets.shp --edges")


def test_urls_are_fetched_only_from_allowed_places_even_by_a_redirect(coordinator, api, key, certificate, site):
    other, asked_of_other = site({"/open/path.txt": PATH}, "https")
    pages = {
        "/open/path.txt": PATH,
        "/open/depots.txt": "a\n",
        "/open/large.txt": PATH * 100_000,
        "/closed/path.txt": PATH,
        "/open/moved": ["path.txt"],
        "/open/up": ["../closed/path.txt"],
        "/open/encoded": ["/open/..%2fclosed/path.txt"],
        "/open/away": [f"{other}/open/path.txt"],
    }
    allowed, asked = site(pages, "https")
    process = coordinator("--allow-url", f"{allowed}/open/", "--max-upload=1")

    def naming(**urls):
        return [word for name, url in urls.items() for word in ["--form-string", f"{name}={url}"]]

    assert scores(api, key, f"graph={allowed}/open/moved", "-X", "POST") == PATH_SCORES
    signed = naming(graph=f"{allowed}/open/path.txt?signature=s3cret", sources=f"{allowed}/open/depots.txt")
    assert scores(api, key, "", *signed) == "node,betweenness\nb,2\nc,1\na,0\nd,0\n"
    for url in [f"{allowed}/closed/path.txt", f"{other}/open/path.txt"]:
        assert curl(f"{api}/jobs", *naming(graph=url), key=key)[0] == 403
    for name in ["up", "encoded", "away"]:
        status, said = curl(f"{api}/jobs", *naming(graph=f"{allowed}/open/{name}"), key=key)
        assert (status, "is not allowed" in said) == (400, True), said
    assert curl(f"{api}/jobs", *naming(graph=f"{allowed}/open/large.txt"), key=key)[0] == 400
    assert asked_of_other == []
    assert [path for path in asked if "closed" in path] == []

    process.kill()
    stored = b"".join(file.read_bytes() for file in Path("betwixt-state").rglob("*") if file.is_file())
    assert b"s3cret" not in stored + process.stderr.read()


@pytest.fixture
def nginx(port):
    """Starts nginx on loopback, before the coordinator, with these directives. Gives its URL."""
    started = []

    def start(directives):
        with socket.create_server(("127.0.0.1", 0)) as free:
            address = free.getsockname()
        folders = "".join(f"{kind}_temp_path .;" for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
        location = f"location / {{ proxy_pass http://127.0.0.1:{port}; {directives} }}"
        Path("nginx.conf").write_text(
            f"daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}"
            f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{address[1]}; {location} }} }}"
        )
        program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
        assert program, "install nginx"
        started.append(subprocess.Popen([program, "-p", Path.cwd(), "-c", "nginx.conf", "-e", "stderr"]))
        while started[-1].poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(address) == 0:
                    return f"http://127.0.0.1:{address[1]}"
            time.sleep(0.05)
        pytest.fail("nginx has not started")

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    ("directives", "flags"),
    [
        ("", []),
        ("proxy_set_header Host $host;", []),
        ("proxy_http_version 1.1; proxy_set_header Host betwixt.example.invalid;", []),
        (f"proxy_http_version 1.1; {FORWARDING}", []),
        ("proxy_http_version 1.1;", ["--behind-proxy"]),
    ],
)
def test_behind_nginx_the_status_asks_for_the_password(betwixt, coordinator, key, nginx, directives, flags):
    coordinator(*flags)
    front = nginx(directives)
    status, head = curl(f"{front}/api/v1/status", "-i")
    assert (status, "www-authenticate: basic" in head.lower()) == (401, True)
    assert curl(f"{front}/", "-u", f"reader:{betwixt('token --page').strip()}")[0] == 200
    assert curl(f"{front}/health") == (200, "ok\n")
    assert scores(f"{front}/api/v1", key, "", "--data-binary", "@path.txt") == PATH_SCORES


def test_a_browser_writes_from_the_coordinators_page_and_from_no_other(coordinator, api, browser, site, monkeypatch):
    # With no token, nothing but the check of the origin stands in the way.
    monkeypatch.delenv("BETWIXT_TOKEN")
    coordinator()
    other, _ = site({"/": "<title>Another site</title>"}, "http")
    post = "fetch(arguments[0], {method: 'POST', mode: 'no-cors', body: arguments[1]}).finally(arguments[2])"
    for page, jobs in [(other, 0), (api.removesuffix("api/v1"), 1)]:
        browser.get(page)
        browser.execute_async_script(post, f"{api}/jobs", PATH)
        assert json.loads(curl(f"{api}/jobs")[1])["total"] == jobs
    browser.get("about:blank")
    browser.get_log("browser")


def test_the_description_is_valid_openapi_and_true_of_every_route(coordinator, port, api, key):
    Path("jobs").mkdir()
    Path("jobs/nightly.toml").write_text('graph = "../path.txt"\noutput = "out.csv"\nschedule = "0 0 1 1 *"\n')
    coordinator("--jobs=jobs")
    description = json.loads(curl(f"{api}/openapi.json")[1])
    validate(description)
    offered = {parameter["name"] for parameter in description["paths"]["/api/v1/jobs"]["post"]["parameters"]}
    assert {"weighted", "undirected", "sources", "priority"} <= offered
    assert not {"output", "cache", "webhook"} & offered

    def check(path, method, url, *options, key):
        """The status must be described, and the body fit its schema."""
        status, body = curl(url, "-X", method.upper(), "-H", "Accept: application/json", *options, key=key)
        response = description["paths"][path][method]["responses"][str(status)]
        if "$ref" in response:
            response = description["components"]["responses"][response["$ref"].rpartition("/")[2]]
        if content := response.get("content", {}).get("application/json"):
            OAS30Validator({**content["schema"], "components": description["components"]}).validate(json.loads(body))
        return status

    for _ in range(600):
        if curl(f"{api}/schedules/nightly")[0] == 200:
            break
        time.sleep(0.1)
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            job = json.loads(curl(f"{api}/jobs", "--data-binary", "@path.txt", key=key)[1])["id"]
            curl(f"{api}/jobs/{job}?wait=100")
            url = f"http://127.0.0.1:{port}" + path.format(id=job, name="nightly")
            url += "?node=b" if path.endswith("scores") else ""
            body = ["--data-binary", "@path.txt"] if "requestBody" in operation else []
            assert check(path, method, url, *body, key="wrong") == (200 if operation.get("security") == [] else 401)
            expected = {"submitJob": 201, "deleteJob": 204, "cancelJob": 409}.get(operation["operationId"], 200)
            assert check(path, method, url, *body, key=key) == expected, url
