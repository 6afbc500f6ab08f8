"""Tests beside other people's tools. They run the binary that BETWIXT names, by default target/debug/betwixt."""

import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

BINARY = Path(os.environ.get("BETWIXT", Path(__file__).parents[2] / "target/debug/betwixt")).resolve()


@pytest.fixture
def betwixt(tmp_path, monkeypatch):
    """Moves to an empty folder, and gives a function that runs a command line there and returns its output."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        done = subprocess.run([BINARY, *line.split()], capture_output=True, timeout=300, check=False)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return run


@pytest.fixture
def port(betwixt, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    monkeypatch.setenv("BETWIXT_COORDINATOR", f"127.0.0.1:{port}")
    monkeypatch.setenv("BETWIXT_TOKEN", betwixt("token").strip())
    return port


@pytest.fixture
def start():
    """Starts a process, which ends with the test, and waits for its first line."""
    started = []

    def start(*words):
        started.append(subprocess.Popen([BINARY, *words], stderr=subprocess.PIPE))
        started[-1].stderr.readline()
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def browser():
    options = webdriver.ChromeOptions()
    for flag in ["headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "window-size=1400,1200"]:
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.add_argument("--no-proxy-server")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = shutil.which("chromedriver")
    assert driver, "install chromium and chromium-driver"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "localhost,127.0.0.1")
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
            yield chromium


@pytest.fixture
def phone(browser):
    """The browser, with the screen of a phone."""
    screen = {"width": 390, "height": 760, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    yield browser
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def overflow(phone):
    """By how many pixels the page is wider than the phone."""
    return phone.execute_script("return document.documentElement.scrollWidth - screen.width")


def text(browser, selector):
    return browser.execute_script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)


@pytest.fixture
def shows(browser):
    """Waits until an element of the page holds all these words."""

    def shows(selector, *words):
        def has_all(_):
            return all(word in text(browser, selector) for word in words)

        WebDriverWait(browser, 60, 0.05).until(has_all, str(words))

    return shows
