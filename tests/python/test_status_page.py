"""The coordinator's page in Chromium, its metrics in the parser of Prometheus, and both over TLS."""

import json
import ssl
import subprocess
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import HTTPSHandler, ProxyHandler, Request, build_opener

from conftest import text
from prometheus_client.parser import text_string_to_metric_families
from selenium.webdriver.support.wait import WebDriverWait

HOSTILE = "<img src=x onerror=alert(1)>"


def test_the_page_follows_workers_and_jobs(betwixt, port, start, browser, shows):
    coordinator = start("coordinator", "--listen", f"0.0.0.0:{port}")
    Path("<i>star.csv").write_text("source,target\n" + "".join(f"{HOSTILE},{leaf}\n" for leaf in "abcd"))
    star = betwixt("submit <i>star.csv --detach").strip()
    browser.get(f"http://reader:{betwixt('token --page').strip()}@127.0.0.1:{port}/")
    shows("#jobs", star, "<i>star.csv", "queued", "no worker is connected")

    start("worker", "--name", HOSTILE, "--threads", "1")
    shows("#workers", HOSTILE)
    # The centre of a star lies between all six pairs of its four leaves.
    shows("#top", f"{HOSTILE}\t6\na\t0")
    shows("#stages", "reduce", "global")

    betwixt("generate barabasi-albert --nodes 150000 --attach 3 --seed 1 -o large.csv")
    large = betwixt("submit large.csv --method brandes --no-reduce --simd scalar --detach").strip()
    shows("#jobs tr:nth-child(2)", large, "running", "global")
    WebDriverWait(browser, 60, 0.05).until(
        lambda _: text(browser, "#jobs td:nth-child(6)").endswith((" s", " min", " h"))
    )
    browser.save_screenshot("page.png")
    betwixt(f"cancel {large}")
    shows("#job h2", "large.csv: cancelled")
    browser.find_element("link text", star).click()
    shows("#job h2", "<i>star.csv: done")
    assert not browser.find_elements("css selector", "img, i, form, button, input")
    assert browser.get_log("browser") == []

    coordinator.kill()
    shows("#overview", "does not answer")
    browser.get("about:blank")
    browser.get_log("browser")


def test_metrics_and_status_over_tls(betwixt, port, start):
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    subprocess.run([*certify.split(), "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"], check=True)
    start("coordinator", "--listen", f"0.0.0.0:{port}", "--threads=2", "--tls-cert=cert.pem", "--tls-key=key.pem")
    Path("path.txt").write_text("a b\nb c\n")
    betwixt("submit path.txt")
    opener = build_opener(ProxyHandler({}), HTTPSHandler(context=ssl.create_default_context(cafile="cert.pem")))
    password = betwixt("token --page").strip()

    def get(scheme, path, password):
        request = Request(f"{scheme}://127.0.0.1:{port}{path}", headers={"Authorization": f"Bearer {password}"})
        try:
            with opener.open(request, timeout=30) as response:
                return response.read().decode()
        except HTTPError as refusal:
            return refusal.code

    families = list(text_string_to_metric_families(get("https", "/metrics", password)))
    samples = {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}
    assert samples["betwixt_worker_threads",] == 2
    assert samples["betwixt_jobs_ended_total", "done"] == 1
    assert {family.type for family in families} == {"counter", "gauge"}
    assert json.loads(get("https", "/api/v1/status", password))["jobs"][0]["state"] == "done"
    assert [get("https", "/", "wrong"), get("http", "/", password), get("http", "/health", "")] == [401, 403, "ok\n"]
