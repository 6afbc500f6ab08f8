"""Scheduled jobs on the coordinator's page, in Chromium."""

import json
import time
from pathlib import Path

from conftest import overflow
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

HOSTILE = "<img src=x onerror=alert(1)>&#"
JOB = "graph = '../graph.csv'\noutput = '../out/{date}-{time}.csv'\nsettle = 0\ntimezone = 'UTC'\n"


def deploy(name, text):
    Path("next").write_text(text)
    Path("next").replace(name)


def test_the_page_shows_runs_movers_and_a_score_over_time(betwixt, port, start, browser, shows):
    def schedule():
        return json.loads(betwixt("status --json"))["schedules"][0]

    def run_once(edges):
        """Gives the job a single time, and another if the coordinator was too busy to see the first."""
        deploy("graph.csv", "source,target\n" + "".join(f"{a},{b}\n" for a, b in edges))
        runs = schedule()["runs"][:1]
        while schedule()["runs"][:1] == runs:
            due = int(time.time()) + 2
            deploy("jobs/<b>50% & more.toml", JOB + time.strftime("schedule = '%S %M %H * * *'", time.gmtime(due)))
            time.sleep(due + 0.3 - time.time())
        WebDriverWait(browser, 60, 0.05).until(lambda _: schedule()["state"] != "running")

    def dots():
        script = "return [...document.querySelectorAll('#chart circle title')].map(title => title.textContent)"
        return [title.rsplit(": ", 1)[1] for title in browser.execute_script(script)]

    Path("jobs").mkdir()
    Path("jobs/<b>50% & more.toml").write_text(JOB)
    Path("jobs/typo.toml").write_text("graph = 'g.csv'\nshedule = '0 2 * * *'\n")
    start("coordinator", "--listen", f"127.0.0.1:{port}", "--threads", "1", "--jobs", "jobs")
    browser.get(f"http://127.0.0.1:{port}/")
    shows("#schedules", "<b>50% & more\tunscheduled", "typo\tbroken", "shedule")

    # The centre of a star lies between all pairs of its leaves: 3 pairs of three, and 6 of four.
    run_once([("hub", leaf) for leaf in ["a", "b", "old"]])
    shows("#history", "no two results", "The betweenness of hub in 1 run", "Next run: 20")
    run_once([(HOSTILE, leaf) for leaf in ["a", "b", "c", "hub"]])
    shows("#moves", "0 rose, 1 fell, 2 new, 1 gone")
    shows("#movers", "hub\tfell\t0\t-3\t1 → 2", f"{HOSTILE}\tnew\t6\t+6\t– → 1", "old\tgone")
    shows("#trend", f"{HOSTILE} in 1 run, now at rank 1")

    browser.find_element("link text", "hub").click()
    shows("#trend", "hub in 2 runs, now at rank 2")
    assert dots() == ["3, rank 1", "0, rank 2"]
    browser.find_element("css selector", "#ask input").send_keys(Keys.CONTROL, "a", Keys.NULL, "old", Keys.ENTER)
    shows("#trend", "old in 1 run, now gone")

    run_once([("a", "b")])
    shows("#fault", "graph.csv: the graph has shrunk", "--max-shrink")
    shows("#plan", "Next retry")
    shows("#runs tr:nth-child(2)", "failed")
    shows("#runs tr:nth-child(3)", "done", "out/20")
    browser.save_screenshot("history.png")
    browser.find_element("link text", "typo").click()
    shows("#history", "typo: broken", 'line 2: the key "shedule" is unknown', "No runs yet")
    assert not browser.find_elements("css selector", "img, b")
    assert browser.get_log("browser") == []
    browser.get("about:blank")


def test_a_schedule_says_when_it_runs_and_that_it_is_paused_and_fits_a_phone(betwixt, port, start, phone, shows):
    Path("jobs").mkdir()
    for name, cron in [("nightly", "30 2 * * *"), ("weekly", "0 6 * * 7"), ("odd", "*/7 3 1 1 *")]:
        Path(f"jobs/{name}.toml").write_text(f"{JOB}schedule = '{cron}'")
    start("coordinator", "--listen", f"127.0.0.1:{port}", "--jobs", "jobs")
    phone.get(f"http://127.0.0.1:{port}/")
    shows("#schedules", "every day at 02:30 (UTC)", "every Sunday at 06:00", "*/7 3 1 1 *")
    betwixt("schedule pause nightly")
    shows("#schedules", "paused", "Paused since")
    # A ring with a tail at b. A tree would need no worker.
    deploy("graph.csv", "source,target\na,b\nb,c\nc,d\nd,e\ne,a\nb,tail\n")
    betwixt("schedule run nightly --detach")
    shows("#schedules", "Held up: no worker is connected")
    start("worker", "--threads", "1")
    shows("#runs", "done", "by hand", "6 edges")
    shows("#trend", "b in 1 run")
    assert overflow(phone) == 0
    phone.get("about:blank")
