"""The files of deploy/, as far as they can be checked with no systemd, Kubernetes or Slurm running."""

import os
import re
import shlex
import socket
import subprocess
from pathlib import Path

import kubernetes_validate
import yaml
from conftest import BINARY

DEPLOY = Path(__file__).parents[2] / "deploy"


def assert_is_understood(words):
    """--help comes last, so an unknown word before it is an error."""
    subprocess.run([BINARY, *words, "--help"], check=True, capture_output=True)


def test_the_scripts_pass_shellcheck():
    subprocess.run(["shellcheck", *DEPLOY.glob("*.sh"), *DEPLOY.glob("slurm/*")], check=True)


def test_systemd_accepts_the_units(tmp_path):
    units = list(DEPLOY.glob("systemd/*"))
    for unit in units:
        (tmp_path / unit.name).write_text(unit.read_text().replace("/usr/local/bin/betwixt", str(BINARY)))
        for command in re.findall("/usr/local/bin/betwixt (.*)", unit.read_text()):
            assert_is_understood(command.split())
    done = subprocess.run(["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, check=False)
    assert units
    assert (done.returncode, done.stderr) == (0, b"")


def test_no_service_can_hit_a_start_limit():
    for unit in DEPLOY.glob("systemd/*.service"):
        assert "\nStartLimitIntervalSec=0\n" in unit.read_text().partition("[Service]")[0], unit


def test_the_nightly_service_tries_four_times_and_no_more_after_a_success(betwixt, tmp_path):
    unit = (DEPLOY / "systemd/betwixt-nightly.service").read_text().replace("\\\n", " ")
    line = re.findall("^ExecStart=(.*)", unit, re.MULTILINE)[0].replace("$$", "$").replace("/etc/betwixt/", "")
    command = shlex.split(line.replace("/usr/local/bin/betwixt", str(BINARY)).replace("${CACHE_DIRECTORY}", "cache"))
    Path("nightly.toml").write_text("graph = 'g.csv'")
    # The graph comes during the fifth pause.
    Path("sleep").write_text("#!/bin/sh\necho $1 >>pauses\n[ $(wc -l <pauses) -lt 5 ] || echo a,b >g.csv\n")
    Path("sleep").chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    statuses = [subprocess.run(command, env=environment, capture_output=True, check=False).returncode for _ in range(2)]
    assert (statuses, Path("pauses").read_text().split()) == ([2, 0], ["60", "240", "960", "60", "240"])


def test_the_manifests_fit_the_schemas_of_kubernetes():
    resources = [each for file in DEPLOY.glob("kubernetes/*") for each in yaml.safe_load_all(file.read_text())]
    assert resources
    for resource in resources:
        kubernetes_validate.validate(resource, "1.34", strict=True)
        spec = resource.get("spec", {})
        spec = spec.get("jobTemplate", {"spec": spec})["spec"]
        for container in spec.get("template", {}).get("spec", {}).get("containers", []):
            assert_is_understood(container["args"])
            # A job sizes itself by the limit, and only what is requested is sure to be there.
            assert container["resources"]["requests"]["memory"] == container["resources"]["limits"]["memory"]


def test_the_job_file_of_the_cron_job_gives_a_history(betwixt, tmp_path):
    config = next(yaml.safe_load_all((DEPLOY / "kubernetes/nightly.yaml").read_text()))
    Path("nightly.toml").write_text(config["data"]["nightly.toml"].replace("/data", str(tmp_path)))
    Path("graph.csv").write_text("a,b\nb,c\n")
    betwixt("run nightly.toml --settle 0")
    assert Path("results/latest.csv").read_text() == "node,betweenness\nb,1\na,0\nc,0\n"


def test_the_slurm_script_runs_with_stand_ins_for_scontrol_and_srun(betwixt, tmp_path):
    stand_ins = {
        "scontrol": "echo 127.0.0.1; echo 127.0.0.2",
        "srun": 'while [[ $1 == --* ]]; do shift; done; SLURM_NODEID=1 "$@" & SLURM_NODEID=0 "$@" && wait $!',
    }
    for name, script in stand_ins.items():
        Path(name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        Path(name).chmod(0o755)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    slurm = {"SLURM_JOB_ID": "7", "SLURM_JOB_NODELIST": "node[1-2]", "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    betwixt("generate road --nodes 500 --seed 1 -o roads.csv")
    command = [DEPLOY / "slurm/betwixt.sbatch", "roads.csv", "--weighted", "-o", "all scores.csv"]
    subprocess.run(command, env={**slurm, "BETWIXT": str(BINARY), "PORT": str(port)}, check=True, timeout=120)
    assert Path("all scores.csv").read_text() == betwixt("run roads.csv --weighted")
    assert Path("betwixt-7/betwixt.checkpoint").exists()
