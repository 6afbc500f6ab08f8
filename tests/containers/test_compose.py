"""The cluster of docker-compose.yml, with its default time-out, losing containers. Needs Docker and Compose."""

import json
import os
import socket
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BINARY = ROOT / "target/image/betwixt"
SLOW = ["--method", "brandes", "--no-reduce", "--simd", "scalar", "--threads", "1"]


def call(*words, check=True):
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, timeout=1200, check=False)
    assert done.returncode == 0 or not check, done.stderr
    return done.stdout if check else done


def compose(*words):
    has_plugin = call("docker", "compose", "version", check=False).returncode == 0
    return call(*(["docker", "compose"] if has_plugin else ["docker-compose"]), *words)


def eventually(find, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def status(*job):
    return json.loads(call(BINARY, "status", *job, "--json"))


def workers():
    """By their names, which are the ids of their containers."""
    return [worker["name"] for worker in status()["workers"]]


@pytest.fixture(scope="module", autouse=True)
def cluster():
    name, port = f"betwixt-test-{os.getpid()}", free_port()
    with pytest.MonkeyPatch.context() as patch:
        for variable, value in [("COMPOSE_PROJECT_NAME", name), ("BETWIXT_IMAGE", name), ("BETWIXT_PORT", port)]:
            patch.setenv(variable, str(value))
        patch.setenv("BETWIXT_COORDINATOR", f"127.0.0.1:{port}")
        try:
            assert "the same bytes as a local run" in call(ROOT / "deploy/try-compose.sh")
            patch.setenv("BETWIXT_TOKEN", (ROOT / ".env").read_text().split("BETWIXT_TOKEN=")[1].split()[0])
            yield name
        finally:
            print(compose("logs", "--no-color"))
            compose("down", "--volumes")
            call("docker", "image", "rm", name)


@pytest.fixture(scope="module")
def slow_job(tmp_path_factory):
    """A graph that takes one thread five seconds or more, and its scores."""
    graph, nodes = tmp_path_factory.mktemp("slow") / "slow.csv", 4000
    while True:
        call(BINARY, "generate", "barabasi-albert", f"--nodes={nodes}", "--attach=3", "--seed=1", "-o", graph)
        before = os.times().children_user
        scores = call(BINARY, "run", graph, *SLOW)
        seconds = os.times().children_user - before
        if seconds >= 5:
            return graph, scores
        nodes = round(nodes * min(4, (6 / max(seconds, 0.01)) ** 0.5))


def test_the_containers_are_healthy_unprivileged_and_published_on_loopback_only():
    def containers():
        return json.loads(call("docker", "inspect", *compose("ps", "-q").split()))

    assert len(containers()) == 4
    eventually(lambda: all(container["State"]["Health"]["Status"] == "healthy" for container in containers()))
    assert {container["Config"]["User"] for container in containers()} == {"65532:65532"}
    ports = [port for container in containers() for port in (container["HostConfig"]["PortBindings"] or {}).values()]
    assert [[binding["HostIp"] for binding in port] for port in ports] == [["127.0.0.1"]]


@pytest.mark.parametrize("fate", ["cut off", "removed"])
def test_a_job_survives_a_worker_that_is(fate, cluster, slow_job):
    graph, expected = slow_job
    # The first to join is process 0, which holds the sum.
    victim = eventually(lambda: len(names := workers()) == 3 and names)[0 if fate == "removed" else 1]
    job = call(BINARY, "submit", graph, *SLOW, "--detach").strip()
    saved = eventually(lambda: status(job)["saved"])
    if fate == "cut off":
        call("docker", "network", "disconnect", f"{cluster}_default", victim)
    else:
        call("docker", "rm", "--force", victim)
    struck = time.monotonic()
    eventually(lambda: victim not in workers())
    noticed = time.monotonic() - struck
    after = eventually(lambda: (now := status(job))["attempts"] > 1 and now)
    print(f"{fate}: noticed after {noticed:.1f} s, going on after {time.monotonic() - struck:.1f} s")
    assert noticed < 15
    assert after["progress"] >= saved
    assert call(BINARY, "result", job) == expected
    assert victim in status(job)["setback"]
    if fate == "cut off":
        call("docker", "network", "connect", f"{cluster}_default", victim)
        eventually(lambda: victim in workers())


def test_the_workers_scale_and_results_outlast_the_coordinators_container():
    job = call(BINARY, "submit", "jobs/town.toml", "--detach").strip()
    scores = call(BINARY, "result", job)
    compose("rm", "--stop", "--force", "coordinator")
    compose("up", "-d", "--scale", "worker=4")
    eventually(lambda: len(workers()) == 4)
    assert call(BINARY, "result", job) == scores


def test_the_example_of_roads_runs_on_its_schedule_in_its_time_zone(tmp_path):
    roads = eventually(
        lambda: next((job for job in status()["schedules"] if job["last_success"] and job["name"] == "roads"), None)
    )
    assert roads["next_run_local"].endswith((" CET", " CEST"))
    call("docker", "cp", compose("ps", "-q", "coordinator").strip() + ":/results/roads/latest.csv", tmp_path)
    local = call(BINARY, "run", "jobs/roads.toml", "-o", "-", "--report", tmp_path / "map.html")
    assert (tmp_path / "latest.csv").read_text() == local


def test_a_state_disk_that_is_really_full(cluster, slow_job):
    port = free_port()
    options = ["-d", "-e", "BETWIXT_TOKEN", "-p", f"127.0.0.1:{port}:7700", "--tmpfs", "/full:size=128k,uid=65532"]
    command = ["coordinator", "--listen", "0.0.0.0:7700", "--state", "/full", "--threads", "1"]
    container = call("docker", "run", *options, cluster, *command).strip()
    try:
        there = f"--coordinator=127.0.0.1:{port}"
        earlier = call(BINARY, "submit", "jobs/town.toml", "--detach", there).strip()
        scores = call(BINARY, "result", earlier, there)
        failed = call(BINARY, "submit", slow_job[0], there, check=False)
        assert failed.returncode == 1
        assert "its disk is too full" in failed.stderr
        assert call(BINARY, "result", earlier, there) == scores == call(BINARY, "submit", "jobs/town.toml", there)
    finally:
        call("docker", "rm", "--force", container)


def test_any_user_of_the_image_has_a_folder_for_temporary_files(cluster):
    line = f"docker run --rm --network none --user 1234 {cluster} generate grid --nodes 4 -o /tmp/grid.csv"
    assert call(*line.split(), check=False).returncode == 0
