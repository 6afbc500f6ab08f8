"""The coordinator's page in Chromium, its metrics in the parser of Prometheus, and both over TLS."""

import json
import ssl
import subprocess
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import HTTPSHandler, ProxyHandler, Request, build_opener

import pytest
from conftest import overflow, text
from prometheus_client.parser import text_string_to_metric_families
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture
def visit(betwixt, port, browser):
    """Opens the page with its password, and leaves it after the test, since it would go on asking."""
    yield lambda: browser.get(f"http://reader:{betwixt('token --page').strip()}@127.0.0.1:{port}/")
    browser.get("about:blank")
    browser.get_log("browser")


def press(browser, place, title):
    browser.find_element("xpath", f"//*[@id='{place}']//*[self::button or self::a][.='{title}']").click()


def submit_path(betwixt, flags=""):
    Path("path.txt").write_text("a b\nb c\n")
    return betwixt(f"submit path.txt --detach {flags}").strip()


def state_of(betwixt, job):
    return json.loads(betwixt(f"status {job} --json"))["state"]


def test_the_page_follows_workers_and_jobs(betwixt, port, start, browser, shows, visit):
    coordinator = start("coordinator", "--listen", f"0.0.0.0:{port}")
    Path("<i>star.csv").write_text("source,target\n" + "".join(f"{HOSTILE},{leaf}\n" for leaf in "abcd"))
    star = betwixt("submit <i>star.csv --detach --name <i>stars --owner <i>ops --priority 3").strip()
    visit()
    shows("#jobs", "<i>stars", "<i>star.csv", "priority 3", "<i>ops", "queued", "no worker is connected")

    start("worker", "--name", HOSTILE, "--threads", "1")
    shows("#workers", HOSTILE)
    # The centre of a star lies between all six pairs of its four leaves.
    shows("#top", f"{HOSTILE}\t6\na\t0")
    shows("#facts", star, "5 nodes, 4 edges", "by <i>ops")
    assert "reduce" not in text(browser, "main")
    browser.find_element("css selector", "#job summary").click()
    shows("#stages", "reduce", "global")

    betwixt("generate barabasi-albert --nodes 20000 --attach 3 --seed 1 -o large.csv")
    large = betwixt("submit large.csv --method brandes --no-reduce --simd scalar --detach").strip()
    shows("#jobs", "large.csv", "running", "finding shortest paths")
    shows("#workers", "busy", "large.csv")
    WebDriverWait(browser, 60, 0.05).until(
        lambda _: text(browser, "#jobs [data-title='Time left']").endswith((" s", " min", " h"))
    )
    betwixt(f"cancel {large}")
    shows("#job h2", "large.csv: cancelled")
    press(browser, "finished", "<i>stars")
    shows("#job h2", "<i>stars: done")
    betwixt("drain 1")
    shows("#workers", "drained", "can be stopped")
    assert not browser.find_elements("css selector", "img, i")
    assert browser.get_log("browser") == []

    coordinator.kill()
    shows("#overview", "does not answer")


def test_the_queue_and_the_finished_jobs_come_in_pages(betwixt, port, start, browser, shows, visit):
    def names(table):
        return browser.execute_script(f"return [...document.querySelectorAll('{table} a')].map(link => link.text)")

    start("coordinator", "--listen", f"0.0.0.0:{port}")
    jobs = [submit_path(betwixt, f"--name job{number} --owner team{number % 4}") for number in range(12)]
    visit()
    shows("#jobs-pages", "1\N{EN DASH}10 of 12")
    press(browser, "jobs-pages", "Next")
    assert names("#jobs") == ["job10", "job11"]

    for job in jobs:
        betwixt(f"cancel {job}")
    shows("#finished-pages", "1\N{EN DASH}10 of 12")
    assert names("#finished") == [f"job{number}" for number in range(11, 1, -1)]
    press(browser, "finished-pages", "Older")
    shows("#finished-pages", "11\N{EN DASH}12 of 12")
    assert names("#finished") == ["job1", "job0"]
    browser.find_element("id", "owner").send_keys("team2")
    WebDriverWait(browser, 60, 0.05).until(lambda _: names("#finished") == ["job10", "job6", "job2"])
    Select(browser.find_element("id", "outcome")).select_by_visible_text("Done")
    shows("#finished", "No finished job matches")


def test_a_download_has_the_bytes_of_a_run_and_a_refusal_is_shown(betwixt, port, start, browser, shows, visit):
    start("coordinator", "--listen", f"0.0.0.0:{port}", "--threads", "1")
    job = submit_path(betwixt)
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path.cwd())})
    visit()
    shows("#downloads", "CSV")
    for title, file in [("CSV", Path(f"path-{job}.csv")), ("Report", Path(f"path-{job}.html"))]:
        press(browser, "finished", title)
        WebDriverWait(browser, 60, 0.05).until(lambda _, file=file: file.exists() and file.stat().st_size)
    assert Path(f"path-{job}.csv").read_text() == betwixt("run path.txt")
    assert Path(f"path-{job}.html").read_text().startswith("<!doctype html>")
    press(browser, "downloads", "GeoPackage")
    shows("#download-note", "No GeoPackage")
    assert not list(Path().glob("*.gpkg"))


def test_cancelling_takes_the_api_key_which_is_kept_only_in_memory(betwixt, port, start, browser, shows, visit):
    def confirm(key):
        browser.find_element("id", "key").clear()
        browser.find_element("id", "key").send_keys(key, Keys.ENTER)

    start("coordinator", "--listen", f"127.0.0.1:{port}")
    jobs = [submit_path(betwixt, f"--name {name}") for name in ["first", "second", "third"]]
    visit()
    shows("#jobs", "third")
    press(browser, "jobs", "Cancel")
    press(browser, "cancel", "Cancel the job")
    shows("#cancel", "Cancel first", "needs the API key")
    confirm("guess")
    shows("#refusal", "the API key is wrong")
    confirm(betwixt("token --page").strip())
    shows("#refusal", "password cannot write")
    assert state_of(betwixt, jobs[0]) == "queued"
    confirm(betwixt("token --api").strip())
    shows("#finished", "first")

    press(browser, "jobs", "Cancel")
    press(browser, "cancel", "Cancel the job")
    shows("#finished", "second")
    stored = (
        "return [localStorage.length, sessionStorage.length, document.cookie, document.querySelector('#key').value]"
    )
    assert browser.execute_script(stored) == [0, 0, "", ""]

    browser.refresh()
    shows("#jobs", "third")
    press(browser, "jobs", "Cancel")
    press(browser, "cancel", "Cancel the job")
    shows("#cancel", "Cancel third", "needs the API key")
    press(browser, "cancel", "Keep it")
    assert [state_of(betwixt, job) for job in jobs] == ["cancelled", "cancelled", "queued"]


def test_with_no_token_cancelling_takes_no_key(betwixt, port, start, browser, shows, visit, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delenv("BETWIXT_TOKEN")
        start("coordinator", "--listen", f"127.0.0.1:{port}")
        submit_path(betwixt)
    browser.get(f"http://127.0.0.1:{port}/")
    shows("#jobs", "path.txt")
    press(browser, "jobs", "Cancel")
    press(browser, "cancel", "Cancel the job")
    shows("#finished", "path.txt", "cancelled")


def test_a_full_state_folder_is_shown(betwixt, port, start, shows, visit):
    Path("state/cache").mkdir(parents=True)
    Path("state/cache/ballast").write_bytes(bytes(range(256)) * 12_000)
    start("coordinator", "--listen", f"0.0.0.0:{port}", "--state", "state", "--max-state", "1")
    visit()
    shows("#alarm", "--max-state")


def test_the_page_fits_a_phone(betwixt, port, start, phone, shows, visit):
    start("coordinator", "--listen", f"0.0.0.0:{port}")
    worker = start("worker", "--name", "w" * 60, "--threads", "1")
    Path("long.txt").write_text(f"a {'b' * 80}\n{'b' * 80} c\n")
    betwixt(f"submit long.txt --name {'n' * 60} --owner {'o' * 40}")
    visit()
    shows("#top", "b" * 80)
    shows("#workers", "w" * 60)
    assert overflow(phone) == 0
    worker.kill()
    shows("#workers", "No worker")
    submit_path(betwixt, f"--name {'q' * 60}")
    shows("#jobs", "queued", "Cancel")
    assert overflow(phone) == 0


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
