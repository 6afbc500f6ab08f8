"""https:// inputs, and the certificates and proxies that they and webhooks heed. Every server is on loopback."""

import base64
import contextlib
import http.client
import os
import select
import socket
import subprocess
from pathlib import Path

import geopandas
import pytest
import shapely
from conftest import BINARY
from storage_servers import Handler, self_signed, serving

PATH, PATH_SCORES = "a b\nb c\nc d\n", "node,betweenness\nb,2\nc,2\na,0\nd,0\n"
SECRET = "s3cret"


@pytest.fixture
def certificate(betwixt, tmp_path, monkeypatch):
    """The only one that is trusted."""
    for name in list(os.environ):
        if name.lower().endswith(("_proxy", "_ca_bundle", "ssl_cert_dir")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("SSL_CERT_FILE", str(self_signed(tmp_path / "ours.pem")))
    Path("g.txt").write_text(PATH)
    return tmp_path / "ours.pem"


def shown(status, *words, **variables):
    """All that a command prints, which ends with this status and shows no secret."""
    done = subprocess.run([BINARY, *words], env=os.environ | variables, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    assert SECRET not in done.stdout + done.stderr
    return done.stdout + done.stderr


class Guarded(Handler):
    def do_GET(self):
        password = "Basic " + base64.b64encode(f"ada:{SECRET}".encode()).decode()
        if self.headers["Authorization"] == password and self.path.endswith(f"?sig={SECRET}"):
            super().do_GET()
        else:
            self.answer(403, self.path.encode())


def test_a_password_and_a_signature_reach_the_server_and_no_message_record_or_report(certificate):
    Path("weights.txt").write_text("a 1\n")
    Path("strangers.txt").write_text("z\n")
    Path("bad.txt").write_text("a b 1\nb c -1\n")
    with serving(Guarded, certificate) as server:

        def url(name):
            return f"{server}/{name}?sig={SECRET}".replace("//", f"//ada:{SECRET}@")

        keys = {"graph": url("g.txt"), "node-weights": url("weights.txt"), "output": "out/{date}.csv"}
        keys |= {"report": "out/r.html", "stats": "out/s.json", "latest": "out/latest.csv"}
        Path("job.toml").write_text("".join(f"{key} = '{value}'\n" for key, value in keys.items()))
        shown(0, "run", "job.toml")
        assert f"{server}/g.txt" in shown(0, "info", "job.toml")
        assert f"{server}/bad.txt, line 2" in shown(2, "run", url("bad.txt"), "--weighted")
        assert f"{server}/strangers.txt, line 1" in shown(2, "run", "g.txt", "--sources", url("strangers.txt"))
        assert f"{server}/gone.txt: there is no such file" in shown(2, "run", "g.txt", "--targets", url("gone.txt"))
        assert "403" in shown(2, "run", url("g.txt") + "x")
        for key in ["--output", "--cache", "--hosts", "--coordinates", "--threads"]:
            shown(2, "run", "g.txt", "--report", "r.html", key, url("g.txt"))
    assert Path("out/latest.csv").read_text() == PATH_SCORES
    written = "".join(file.read_text() for file in Path("out").rglob("*") if file.is_file())
    assert f"{server}/weights.txt" in written and SECRET not in written


def test_redirects_are_followed_but_not_to_plain_http_and_the_password_stays_behind(certificate):
    passwords = []

    class Elsewhere(Handler):
        def do_GET(self):
            passwords.append(self.headers["Authorization"])
            super().do_GET()

    with serving(Elsewhere, certificate) as other, serving(Elsewhere) as plain:

        class Redirects(Handler):
            def do_GET(self):
                self.answer(302, Location={"/away": f"{other}/g.txt", "/plain": f"{plain}/g.txt"}.get(self.path, "/"))

        with serving(Redirects, certificate) as server:
            assert shown(0, "run", f"{server}/away".replace("//", f"//ada:{SECRET}@")) == PATH_SCORES
            assert "redirected to http://" in shown(2, "run", f"{server}/plain")
            assert "more than 10 times" in shown(2, "run", f"{server}/circle")
    assert passwords == [None]


def test_a_file_that_is_cut_short_is_fetched_again_and_never_scored(certificate):
    lengths = [len(PATH), 8, 8, 8, 8]

    class CutsShort(Handler):
        def do_GET(self):
            self.answer(200, PATH.encode()[: lengths.pop()], Content_Length=len(PATH))

    with serving(CutsShort, certificate) as server:
        assert "cannot be fetched" in shown(1, "run", f"{server}/g.txt")
        assert shown(0, "run", f"{server}/g.txt") == PATH_SCORES


def test_a_folder_is_read_from_its_index_page(certificate):
    for day, edges in enumerate(["a,b\nb,c\n", "c,d\n"]):
        Path(f"edges/day={day}").mkdir(parents=True)
        Path(f"edges/day={day}/part 0.csv").write_text(f"source,target\n{edges}")
    with serving(Handler, certificate) as server:
        for path in ["edges", "edges/", "edges/*/*.csv"]:
            assert shown(0, "run", f"{server}/{path}", "--quiet") == PATH_SCORES


@pytest.mark.parametrize("name", ["streets.shp", "streets.gpkg"])
def test_a_layer_comes_with_the_files_beside_it(certificate, betwixt, name):
    lines = [shapely.LineString([(500_000 + x, 5_000_000), (500_100 + x, 5_000_000)]) for x in [0, 100, 200]]
    geopandas.GeoDataFrame({"name": list("abc")}, geometry=lines, crs="EPSG:32632").to_file(name)
    with serving(Handler, certificate) as server:
        assert betwixt(f"run {server}/{name} --edges") == betwixt(f"run {name} --edges")


def test_only_a_trusted_certificate_for_the_servers_name_is_taken(certificate, tmp_path):
    misnamed = self_signed(tmp_path / "misnamed.pem", "DNS:other.invalid")
    with serving(Handler, misnamed) as server:
        assert "SSL_CERT_FILE" in shown(1, "run", f"{server}/g.txt")
        assert "not valid for name" in shown(1, "run", f"{server}/g.txt", SSL_CERT_FILE=str(misnamed))
        assert "no certificate can be read" in shown(1, "run", f"{server}/g.txt", SSL_CERT_FILE="gone.pem")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_webhook_goes_through_a_proxy_whenever_curl_does(certificate, scheme):
    calls = []

    class Hook(Handler):
        def do_POST(self):
            self.body()
            calls.append("proxy" if "://" in self.path else "hook")
            self.answer(200)

        def do_CONNECT(self):
            calls.append("proxy")
            host, port = self.path.split(":")
            with socket.create_connection((host, int(port))) as far, contextlib.suppress(OSError):
                self.answer(200)
                other = {far: self.connection, self.connection: far}
                while (ready := select.select(other, [], [], 30)[0]) and (data := ready[0].recv(65536)):
                    other[ready[0]].sendall(data)

    with serving(Hook, certificate if scheme == "https" else None) as hook, serving(Hook) as proxy:
        Path("job.toml").write_text(f"graph = 'g.txt'\nwebhook-on = 'success'\nwebhook = '{hook}/{SECRET}'\n")
        names = ["http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY", "ALL_PROXY"]
        cases = [{}, *({name: proxy} for name in names), {"all_proxy": proxy.removeprefix("http://")}]
        cases += [{"all_proxy": proxy, "no_proxy": hosts} for hosts in ["*", "127.0.0.1", "127.0.0.0/8", "a.invalid"]]
        cases += [{"all_proxy": proxy, "no_proxy": "a.invalid", "NO_PROXY": "*"}]
        for variables in cases:
            subprocess.run(["curl", "-qsS", "-d", "{}", hook], env=os.environ | variables, check=True)
            by_curl = calls.copy()
            calls.clear()
            assert shown(0, "run", "job.toml", **variables) == PATH_SCORES
            assert calls == by_curl, variables
            calls.clear()


def test_a_coordinator_follows_no_redirect_out_of_the_places_that_are_allowed(certificate, betwixt, port, start):
    asked = []
    targets = {"/open/in": "/open/g.txt", "/open/out": "/g.txt", "/open/up": "/open/%2e%2e/g.txt"}

    class Redirects(Handler):
        def do_GET(self):
            asked.append(self.path)
            if self.path in targets:
                self.answer(302, Location=targets[self.path])
            else:
                self.answer(200, PATH.encode())

    def status_of(url):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as coordinator:
            key = betwixt("token --api").strip()
            coordinator.request("POST", f"/api/v1/jobs?graph={url}", b"", {"Authorization": f"Bearer {key}"})
            return coordinator.getresponse().status

    with serving(Redirects, certificate) as server:
        start("coordinator", "--listen", f"127.0.0.1:{port}", "--state", "state", "--allow-url", f"{server}/open/")
        assert [status_of(server + path) // 100 for path in targets] == [2, 4, 4]
    assert asked == ["/open/in", "/open/g.txt", "/open/out", "/open/up"]
